//! An e-graph together with what is asked of it: the roots, and the nodes that are ruled out.

mod flaw;
mod no_term;
mod roots;

use hashbrown::HashMap;

pub(crate) use self::flaw::Describer;
use crate::graph::Graph;
use crate::message::quoted;
use crate::{EGraph, Error, Settings};

pub(crate) struct Problem<'a> {
    pub egraph: &'a EGraph,
    /// The e-graph's own graph with its roots, and with excluded ops at infinite cost.
    pub graph: Graph,
    pub warnings: Vec<String>,
}

const EXPORT_IN_FULL: &str = "export it in full with `egglog --to-json --max-functions N \
    --max-calls-per-function N` and a large N";

impl<'a> Problem<'a> {
    pub fn new(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        let mut problem = Self::without_roots(egraph, settings);
        problem.graph.roots = roots::resolve(egraph, settings, &mut problem.warnings)?;
        Ok(problem)
    }

    /// For what can describe a graph that has no roots.
    pub fn without_roots(egraph: &'a EGraph, settings: &Settings) -> Self {
        let mut problem = Self {
            egraph,
            graph: egraph.graph.clone(),
            warnings: Vec::new(),
        };
        let nodes = egraph.graph.nodes();
        let placeholders = nodes.filter(|&node| egraph.is_placeholder(node)).count();
        if placeholders > 0 {
            problem.warnings.push(format!(
                "the export was truncated (\"[...]\" nodes: {placeholders}), so cheaper terms may \
                 be missing; {EXPORT_IN_FULL}"
            ));
        }
        problem.exclude(&settings.exclude_ops);
        problem
    }

    pub fn describer(&self) -> Describer<'_> {
        Describer {
            egraph: self.egraph,
            graph: &self.graph,
        }
    }

    fn exclude(&mut self, ops: &[String]) {
        if ops.is_empty() {
            return;
        }
        let mut found: HashMap<&str, bool> = ops.iter().map(|op| (op.as_str(), false)).collect();
        for node in self.graph.nodes() {
            if let Some(found) = found.get_mut(self.egraph.op(node)) {
                *found = true;
                self.graph.costs[node] = f64::INFINITY;
            }
        }
        for op in ops {
            if found.remove(op.as_str()) == Some(false) {
                self.warnings
                    .push(format!("no node has the excluded op {}", quoted(op)));
            }
        }
    }
}
