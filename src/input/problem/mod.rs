//! An e-graph together with what is asked of it: the roots, the nodes that are ruled out, and
//! the constraints.

mod budget;
mod constants;
mod delay;
mod flaw;
mod near_miss;
mod nearest;
mod no_term;
mod ops;
mod roots;
mod scopes;
mod starts;

use std::borrow::Cow;

pub(crate) use self::flaw::Describer;
pub(crate) use self::starts::Fitted;
use crate::constraints::Constraints;
use crate::graph::scopes::Weights;
use crate::graph::{Graph, NodeId, Selection};
use crate::input::delays::Delay;
use crate::input::digits::{self, DIGITS};
use crate::input::egglog::{self, EXPORT_IN_FULL};
use crate::{EGraph, Error, OpTable, Settings, Warning, WarningKind};

pub(crate) struct Problem<'a> {
    pub egraph: &'a EGraph,
    /// The e-graph's own graph with its roots, at the costs of the run. What may not be chosen
    /// costs infinity.
    pub graph: Cow<'a, Graph>,
    pub constraints: Constraints,
    pub weights: Weights,
    /// Under a limit on delay, choices that meet it.
    pub fastest: Option<Selection>,
    pub warnings: Vec<Warning>,
    /// The nodes that are forbidden so that a folded constant stays.
    rivals: Vec<NodeId>,
}

impl<'a> Problem<'a> {
    pub fn new(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        let Some(front) = &settings.front else {
            return Self::build(egraph, settings, true);
        };
        let mut settings = settings.clone();
        settings.measure(front);
        Self::build(egraph, &settings, true)
    }

    /// For checking a term from any source, which is valid even if it computes a constant.
    pub fn without_constants(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        Self::build(egraph, settings, false)
    }

    /// For what can describe a graph that has no roots.
    pub fn without_roots(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        let mut problem = Self::priced(egraph, settings)?;
        problem.graph.to_mut().roots.clear();
        Ok(problem)
    }

    fn build(
        egraph: &'a EGraph,
        settings: &Settings,
        keeps_constants: bool,
    ) -> Result<Self, Error> {
        let mut problem = Self::priced(egraph, settings)?;
        if !settings.roots.is_empty() || egraph.graph.roots.is_empty() {
            problem.graph.to_mut().roots = roots::resolve(egraph, settings, &mut problem.warnings)?;
        }
        let (mut delays, amounts) = (problem.delays(settings)?, problem.amounts(settings)?);
        if keeps_constants {
            problem.rivals = problem.rivals_of_constants(settings, &delays, &amounts);
        }
        for &node in &problem.rivals {
            problem.graph.to_mut().costs[node] = f64::INFINITY;
            if let Some(delay) = delays.get_mut(node.index()) {
                *delay = Delay::NEVER;
            }
        }
        problem.set_limit(settings, &delays)?;
        problem.set_budgets(settings, &amounts)?;
        Ok(problem)
    }

    /// Every call that takes settings starts here. The graph is copied only if its costs change.
    fn priced(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        let cut = egglog::describe_cut(egraph).map(|cut| {
            let text = format!("{cut}, so cheaper terms may be missing; {EXPORT_IN_FULL}");
            WarningKind::Graph.says(text)
        });
        let mut problem = Self {
            egraph,
            graph: Cow::Borrowed(&egraph.graph),
            constraints: Constraints::NONE,
            weights: Weights::default(),
            fastest: None,
            warnings: Vec::from_iter(cut),
            rivals: Vec::new(),
        };
        problem.refuse_near_misses(settings)?;
        problem.set_weights(settings)?;

        let (graph, warnings) = (&mut problem.graph, &mut problem.warnings);
        let missing = price(egraph, &settings.costs, |node, cost| {
            graph.to_mut().costs[node] = cost;
        });
        warnings.extend(ops::warning(egraph, settings, "cost table's", missing));
        let excluded = settings.exclude_ops.iter();
        let excluded = excluded.map(|op| (op.as_str(), f64::INFINITY));
        let exclude = |node, cost| graph.to_mut().costs[node] = cost;
        let missing = ops::for_each_node(egraph, excluded, exclude);
        warnings.extend(ops::warning(egraph, settings, "excluded", missing));
        let is_allowed = |node: NodeId| graph.costs[node].is_finite();
        warnings.extend(egglog::ambiguities(egraph, is_allowed));
        Ok(problem)
    }

    fn choosable(&self) -> impl Iterator<Item = NodeId> + Clone {
        let graph = &self.graph;
        graph.nodes().filter(|&node| graph.costs[node].is_finite())
    }

    /// Refuses a limit that floats cannot hold the sums of `amounts` against.
    fn check_digits(
        &self,
        what: &str,
        limit: f64,
        amounts: impl Iterator<Item = f64> + Clone,
    ) -> Result<(), Error> {
        if !digits::is_undecidable(limit, amounts) {
            return Ok(());
        }
        Err(self.egraph.fault(format!(
            "{what} is about {limit:.3e}, and deciding which terms are within it takes more than \
             the {DIGITS} digits that a float holds; use a larger unit, and round to it"
        )))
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
    /// this copy after a run with [`Settings::costs`].
    pub fn with_costs(&self, costs: &OpTable) -> Self {
        let mut priced = self.clone();
        price(self, costs, |node, cost| priced.graph.costs[node] = cost);
        if costs.iter().len() > 0 {
            priced.keys.without_cost = 0;
        }
        priced
    }
}

/// Passes `set` each node whose cost the table replaces. Returns the ops that no node has.
fn price<'t>(
    egraph: &EGraph,
    table: &'t OpTable,
    mut set: impl FnMut(NodeId, f64),
) -> Vec<&'t str> {
    ops::for_each_node(egraph, table.iter(), |node, cost| {
        if egraph.graph.costs[node].is_finite() {
            set(node, cost);
        }
    })
}
