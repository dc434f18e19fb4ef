//! What the annealer looks up about its graph.

use crate::constraints::Constraints;
use crate::engine::view::View;
use crate::graph::rank::{Ranking, depth_value};
use crate::graph::scc::Components;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, Indexed, Parents};
use crate::tuning::search::COST_SAMPLE;

/// Rough costs stay this far below the largest f32, so that they can be added up.
const ROUGH_LIMIT: f64 = 1e20;

pub(crate) struct Topology<'a> {
    pub graph: &'a Graph,
    term: &'a Term,
    constraints: &'a Constraints,
    pub parents: Parents,
    pub components: Components,
    /// Each class comes after the children of at least one of its nodes.
    pub order: Vec<ClassId>,
    /// The sizes of the start's costs, sorted and never empty: the scale of a typical move.
    pub costs_in_use: Vec<f64>,
    /// Costs in units of `rough_unit`.
    pub rough_costs: Vec<f32>,
    pub rough_unit: f64,
}

impl<'a> Topology<'a> {
    pub fn new(graph: &'a Graph, term: &'a Term, constraints: &'a Constraints) -> Self {
        let parents = Parents::new(graph);
        let components = Components::new(graph, |_| true);
        let depth = |node, values: &[f64]| depth_value(graph, node, values);
        let indexed = Indexed {
            graph,
            parents: &parents,
            components: &components,
        };
        let order = Ranking::new(indexed, depth).order;
        let sample = term
            .nodes()
            .iter()
            .step_by(term.nodes().len() / COST_SAMPLE + 1);
        let mut costs: Vec<f64> = sample
            .map(|&node| graph.costs[node].abs())
            .filter(|&cost| cost > 0.0)
            .collect();
        if costs.is_empty() {
            let any = graph
                .costs
                .iter()
                .map(|cost| cost.abs())
                .find(|&cost| cost > 0.0);
            costs.push(any.unwrap_or(1.0));
        }
        costs.sort_by(f64::total_cmp);
        let rough_unit = costs[costs.len() / 2];
        let rough = |cost: &f64| (cost / rough_unit).clamp(-ROUGH_LIMIT, ROUGH_LIMIT) as f32;
        Self {
            graph,
            term,
            constraints,
            parents,
            components,
            order,
            costs_in_use: costs,
            rough_costs: graph.costs.iter().map(rough).collect(),
            rough_unit,
        }
    }

    pub fn view(&self) -> View<'_> {
        View {
            graph: self.graph,
            parents: &self.parents,
            components: &self.components,
            term: self.term,
            constraints: self.constraints,
        }
    }
}
