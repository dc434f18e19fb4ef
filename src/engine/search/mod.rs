//! Local search on a reduced graph: area-flow starts, annealing, and merging of the results.

mod anneal;
mod flow;
mod levels;
mod merge;
mod moves;
mod schedule;
mod state;

use fastrand::Rng;

use crate::graph::rank::{Ranking, depth_value};
use crate::graph::scc::Components;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, NodeId, Parents};
use anneal::Annealer;
pub(crate) use flow::area_flow;
use moves::Mover;
pub(crate) use schedule::Schedule;

/// A large extraction is cooled in regions of about this many nodes, which fit in the cache.
const REGION: usize = 4000;

/// What the search knows of a graph, shared by all threads.
pub(crate) struct Topology<'a> {
    pub graph: &'a Graph,
    pub parents: Parents,
    components: Components,
    /// Each class comes after the children of at least one of its nodes.
    order: Vec<ClassId>,
    /// Costs in units of `rough_unit`, small enough to add up in f32.
    rough_costs: Vec<f32>,
    rough_unit: f64,
}

impl<'a> Topology<'a> {
    /// `term` gives the scale of the costs that matter.
    pub fn new(graph: &'a Graph, term: &Term) -> Self {
        let parents = Parents::new(graph);
        let components = Components::new(graph, |_| true);
        let depth = |node, values: &[f64]| depth_value(graph, node, values);
        let order = Ranking::new(graph, &parents, &components, depth).order;
        let costs = costs_in_use(graph, term.nodes());
        let rough_unit = costs[costs.len() / 2];
        let rough = |cost: &f64| (cost / rough_unit).clamp(-1e20, 1e20) as f32;
        let rough_costs = graph.costs.iter().map(rough).collect();
        Self {
            graph,
            parents,
            components,
            order,
            rough_costs,
            rough_unit,
        }
    }
}

/// One thread's part in a round of annealing.
#[derive(Clone, Copy)]
pub(crate) struct Chain {
    pub index: usize,
    pub count: usize,
    pub work: usize,
    pub seed: u64,
}

/// Anneals from `start`. A small extraction is walked whole by every chain. A large one is cut
/// into regions, which the chains share out.
pub(crate) fn anneal(
    topology: &Topology,
    start: &Term,
    chain: Chain,
    stop: impl Fn() -> bool,
) -> Vec<Term> {
    let graph = topology.graph;
    let mut rng = Rng::with_seed(chain.seed);
    let mut annealer = Annealer::new(Mover::new(topology, start.nodes(), rng.u64(..)));
    let nodes = start.nodes();
    let shares = (nodes.len() / REGION).clamp(1, chain.count);
    let share = &nodes[slice(nodes.len(), chain.index % shares, shares)];
    let regions = (share.len() / REGION).max(1);
    for region in (0..regions).map(|index| &share[slice(share.len(), index, regions)]) {
        if !annealer.cool(
            region,
            schedule::temperatures(&costs_in_use(graph, region), &mut rng),
            chain.work / regions,
            &stop,
        ) {
            break;
        }
    }
    annealer
        .finish()
        .iter()
        .filter_map(|found| verify(graph, found).ok())
        .collect()
}

fn slice(len: usize, index: usize, count: usize) -> std::ops::Range<usize> {
    len * index / count..len * (index + 1) / count
}

/// An extraction no dearer than either, with the better of each of their independent parts.
pub(crate) fn combine(topology: &Topology, old: Term, new: Term) -> Term {
    let graph = topology.graph;
    let (base, other) = if new.dag_cost(graph) <= old.dag_cost(graph) {
        (new, old)
    } else {
        (old, new)
    };
    let merged = merge::merge(topology, &base, &other);
    match verify(graph, &merged) {
        Ok(term) if term.dag_cost(graph) <= base.dag_cost(graph) => term,
        _ => base,
    }
}

/// The sizes of the costs of some nodes, sorted and never empty: the scale of a typical move.
fn costs_in_use(graph: &Graph, nodes: &[NodeId]) -> Vec<f64> {
    let sample = nodes.iter().step_by(nodes.len() / 1024 + 1);
    let mut costs: Vec<f64> = sample
        .map(|&node| graph.costs[node].abs())
        .filter(|&cost| cost > 0.0)
        .collect();
    if costs.is_empty() {
        costs.push(
            graph
                .costs
                .iter()
                .map(|cost| cost.abs())
                .find(|&cost| cost > 0.0)
                .unwrap_or(1.0),
        );
    }
    costs.sort_by(f64::total_cmp);
    costs
}
