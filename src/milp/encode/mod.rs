//! Turns a graph and an extraction of it into a MILP and a start.
//!
//! The columns have the paper's letters: `s` selects a node, `a` activates a class, `l` is a
//! class's level and `o` is the opposite of `s`. `n` counts the nodes, and constraints and
//! carries have further letters. The `s` columns come first, in node order.

mod classic;
mod costs;
mod cuts;
mod distance;
mod levels;
#[cfg(test)]
mod tests;
mod tight;

use eboost_formats::{Model, Rows};

pub(crate) use costs::Scale;

use crate::Formulation;
use crate::constraints::Constraints;
use crate::engine::bound::Row;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId, Selection};
use crate::model::{Activity, ModelBuilder};

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub formulation: Formulation,
    /// Added to the objective where it is moderate, so that a solver's log shows the true cost.
    pub offset: f64,
    /// Without levels the tight model allows cycles, and needs [`Encoding::cycle_cuts`].
    pub levels: bool,
    /// Goes into the fingerprint.
    pub salt: u64,
    pub constraints: &'a Constraints,
    /// Gives a faster model, whose solutions more often break a constraint by a little.
    pub is_coarse: bool,
    /// Sets of nodes of which a solution may not have all.
    pub forbidden: &'a [Vec<NodeId>],
    /// Terms from which a solution must differ, and in how many nodes each way.
    pub others: (&'a [Term], usize),
}

impl<'a> Options<'a> {
    pub fn new(formulation: Formulation, constraints: &'a Constraints) -> Self {
        Self {
            formulation,
            offset: 0.0,
            levels: true,
            salt: 0,
            constraints,
            is_coarse: false,
            forbidden: &[],
            others: (&[], 1),
        }
    }
}

pub(crate) struct Encoding {
    pub model: Model,
    /// The incumbent, with a value for every column.
    pub start: Vec<f64>,
    /// For each `s` column, the node that it selects.
    pub nodes: Vec<NodeId>,
    pub scale: Scale,
    /// A warning for each constraint that a solution may break by a little. Bounds still hold.
    pub roundings: Vec<&'static str>,
    /// The nodes of the model, numbered as their columns.
    graph: Graph,
    activity: Vec<Activity>,
}

/// `keep` says which nodes may be chosen, beside those of `incumbent`. Every extraction must
/// satisfy the `known` rows.
pub(crate) fn encode(
    graph: &Graph,
    keep: &[bool],
    known: &[Row],
    incumbent: &Term,
    options: Options,
) -> Encoding {
    let chosen = graph.node_mask(incumbent.nodes().iter().copied());
    let kept = |node: NodeId| keep[node] || chosen[node];
    let sub = Subgraph::new(graph, |node| {
        (kept(node) || options.formulation == Formulation::Classic)
            && graph.costs[node].is_finite()
            && !graph.children(node).contains(&graph.class_of(node))
    });
    let mut place = vec![None; graph.node_count()];
    for node in sub.graph.nodes() {
        place[sub.origin[node]] = Some(node);
    }
    let placed = |nodes: &[NodeId]| nodes.iter().filter_map(|&node| place[node]).collect();
    let incumbent: Vec<_> = placed(incumbent.nodes());
    let kept: Vec<_> = sub.origin.iter().map(|&node| kept(node)).collect();

    let (costs, scale) = costs::scaled(&sub.graph, &kept, &incumbent, options.offset);
    let mut builder = ModelBuilder::new(&sub.graph, &costs, &incumbent);
    builder.is_coarse = options.is_coarse;
    match options.formulation {
        Formulation::Classic => classic::formulate(&mut builder, &kept),
        Formulation::Tight => {
            tight::formulate(&mut builder, &sub.components, options.levels);
            tight::add_known_rows(&mut builder, known, &place);
        }
    }
    if scale.negative || options.formulation == Formulation::Tight || options.others.1 > 1 {
        builder.forbid_unused_classes();
    }
    let constraints = options.constraints.of(graph, &sub.graph, &sub.origin);
    let roundings = constraints.add_rows(&mut builder);
    distance::add(&mut builder, options, placed);
    Encoding {
        model: Model::new(builder.columns, builder.rows, scale.offset, options.salt),
        start: builder.start,
        activity: builder.activity,
        scale,
        roundings,
        nodes: sub.origin,
        graph: sub.graph,
    }
}

impl Encoding {
    /// What a point chooses in `graph`, the graph that was encoded. It is not verified.
    pub fn selection(&self, graph: &Graph, point: &[f64]) -> Selection {
        let chosen = std::iter::zip(&self.nodes, point).filter(|&(_, &value)| value > 0.5);
        Selection::of(graph, chosen.map(|(&node, _)| node))
    }

    /// A solver's dual bound as a safe bound on the graph's own cost, without the offset.
    pub fn bound(&self, dual: f64) -> f64 {
        self.scale.bound(dual)
    }

    /// Rows that every extraction satisfies and `point` does not. For an integer point of the
    /// model there is one exactly when its choices have a cycle; a fractional one may yield some.
    pub fn cycle_cuts(&self, point: &[f64]) -> Rows {
        cuts::separate(&self.graph, &self.activity, point)
    }
}
