//! An e-graph together with what is asked of it: the roots, the nodes that are ruled out, and
//! the constraints.

mod budget;
mod delay;
mod flaw;
mod nearest;
mod no_term;
mod ops;
mod roots;
mod starts;
mod stock;

use std::borrow::Cow;

pub(crate) use self::flaw::Describer;
pub(crate) use self::starts::Fitted;
use crate::constraints::Constraints;
use crate::graph::{Graph, Selection};
use crate::input::egglog::{self, EXPORT_IN_FULL, Exporter};
use crate::{EGraph, Error, OpTable, Settings};

pub(crate) struct Problem<'a> {
    pub egraph: &'a EGraph,
    /// The e-graph's own graph with its roots, at the costs of the run. What may not be chosen
    /// costs infinity.
    pub graph: Cow<'a, Graph>,
    pub constraints: Constraints,
    /// Under a limit on delay, choices that meet it.
    pub fastest: Option<Selection>,
    pub warnings: Vec<String>,
}

impl<'a> Problem<'a> {
    pub fn new(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        let mut problem = Self::priced(egraph, settings);
        if !settings.roots.is_empty() || egraph.graph.roots.is_empty() {
            problem.graph.to_mut().roots = roots::resolve(egraph, settings, &mut problem.warnings)?;
        }
        problem.set_limit(settings)?;
        problem.set_budgets(settings)?;
        Ok(problem)
    }

    /// For what can describe a graph that has no roots.
    pub fn without_roots(egraph: &'a EGraph, settings: &Settings) -> Self {
        let mut problem = Self::priced(egraph, settings);
        problem.graph.to_mut().roots.clear();
        problem
    }

    /// The graph is copied only if its costs may change.
    fn priced(egraph: &'a EGraph, settings: &Settings) -> Self {
        let mut graph = Cow::Borrowed(&egraph.graph);
        let cut = egglog::describe_cut(egraph);
        let cut =
            cut.map(|cut| format!("{cut}, so cheaper terms may be missing; {EXPORT_IN_FULL}"));
        let mut warnings = Vec::from_iter(cut);
        if settings.costs.iter().len() > 0 || Exporter::of(egraph) == Some(Exporter::Stock) {
            warnings.extend(price(egraph, &settings.costs, graph.to_mut()));
        }
        let excluded = settings.exclude_ops.iter();
        let excluded = excluded.map(|op| (op.as_str(), f64::INFINITY));
        let exclude = |node, cost| graph.to_mut().costs[node] = cost;
        let missing = ops::for_each_node(egraph, excluded, exclude);
        warnings.extend(ops::warning(egraph, "excluded", &missing));
        Self {
            egraph,
            graph,
            constraints: Constraints::NONE,
            fastest: None,
            warnings,
        }
    }

    /// Forbids the nodes that no term on time has.
    pub fn forbid_late_nodes(&mut self) {
        let Some(timing) = self.constraints.timing() else {
            return;
        };
        let graph = self.graph.to_mut();
        for node in graph.nodes() {
            if !timing.can_be_on_time(graph, node) {
                graph.costs[node] = f64::INFINITY;
            }
        }
    }

    pub fn describer(&self) -> Describer<'_> {
        Describer {
            egraph: self.egraph,
            graph: &self.graph,
        }
    }
}

impl EGraph {
    /// Returns a copy of the e-graph with the costs that a run with this table would use.
    ///
    /// The [writers](crate::export) show the costs of the e-graph that they are given, so pass them
    /// this copy after a run with [`Settings::costs`]. For a graph exported by egglog, the copy
    /// also has the costs of `set-cost`, and forbids the rows of functions.
    pub fn with_costs(&self, costs: &OpTable) -> Self {
        let mut priced = self.clone();
        price(self, costs, &mut priced.graph);
        priced
    }
}

/// Gives `graph`, which is the e-graph's own, the costs of a run. Returns the warnings.
fn price(egraph: &EGraph, table: &OpTable, graph: &mut Graph) -> Vec<String> {
    let mut warnings = Vec::new();
    if Exporter::of(egraph) == Some(Exporter::Stock) {
        stock::forbid_function_rows(egraph, graph);
        warnings.extend(egglog::apply_set_costs(egraph, graph));
        warnings.extend(stock::caveats(egraph, table));
    }
    let missing = ops::for_each_node(egraph, table.iter(), |node, cost| {
        if graph.costs[node].is_finite() {
            graph.costs[node] = cost;
        }
    });
    warnings.extend(ops::warning(egraph, "cost table's", &missing));
    warnings
}
