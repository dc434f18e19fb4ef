//! Reductions that keep the optimal DAG cost, and their inverse.

mod dominance;
mod prerequisites;
mod simplify;

use crate::graph::exact::Exact;
use crate::graph::ground::Grounding;
use crate::graph::precision::Decimals;
use crate::graph::scc::Components;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, NodeId, Parents, Selection, Threads};
use prerequisites::Prerequisites;

/// A smaller problem with the same optimum, and the way back to the graph that it came from.
pub(crate) struct Reduction {
    /// Every class is reachable and has a finite term. Children are sorted and distinct.
    pub core: Graph,
    /// For each core node, the input node that it stands for.
    pub origin: Vec<NodeId>,
    /// The choices of input classes that were left with one node. It may name more than are needed.
    pub settled: Selection,
    /// What every extraction pays beyond its cost in the core.
    pub offset: Exact,
    /// The size of the negative costs in the offset.
    pub rewards: f64,
}

/// What one round of the rules leaves of a graph.
struct Round {
    graph: Graph,
    /// For each node, the node of the graph before the round.
    origin: Vec<NodeId>,
    /// Nodes of the graph before the round: the choice of each class that went.
    settled: Vec<NodeId>,
    /// The costs that every extraction pays beyond those of `graph`.
    fixed: Vec<f64>,
    /// For each node, whether it belongs to the selection that is being carried along.
    carried: Vec<bool>,
}

/// The nodes and edges that may be visited in rounds that gain little: before there is any
/// extraction, and when one is being narrowed down.
const QUICK: usize = 10_000;
pub(crate) const THOROUGH: usize = 500_000;

/// Starting a thread takes longer than a smaller graph does.
const NODES_PER_THREAD: usize = 50_000;

impl Reduction {
    /// Fails with a root that has no finite term.
    pub fn new(input: &Graph, threads: Threads) -> Result<Self, ClassId> {
        let carried = vec![false; input.node_count()];
        let allowed = |node: NodeId| input.costs[node].is_finite();
        Ok(Self::run(input, allowed, &carried, QUICK, threads)?.0)
    }

    /// Reduces the part of `input` that has the nodes that `keep` accepts and those of
    /// `incumbent`. Returns the incumbent in the core too, where it costs no more.
    pub fn around(input: &Graph, keep: impl Fn(NodeId) -> bool, incumbent: &Term) -> (Self, Term) {
        let mut carried = vec![false; input.node_count()];
        incumbent
            .nodes()
            .iter()
            .for_each(|&node| carried[node] = true);
        let (reduction, carried) = Self::run(
            input,
            |node| carried[node] || keep(node),
            &carried,
            THOROUGH,
            Threads::ONE,
        )
        .expect("the incumbent is a finite term");
        let core = &reduction.core;
        let selection = Selection::of(core, core.nodes().filter(|&node| carried[node]));
        let term =
            verify(core, &selection).expect("a node is only replaced by one that needs less");
        (reduction, term)
    }

    /// One reduction that does this one and then `next`, a reduction of its core.
    pub fn then(&self, input: &Graph, next: Self) -> Self {
        Self {
            settled: self.restore(input, next.settled.nodes()),
            origin: next.origin.iter().map(|&node| self.origin[node]).collect(),
            offset: next.offset.plus(&self.offset),
            rewards: self.rewards + next.rewards,
            core: next.core,
        }
    }

    /// The input graph's selection for some core nodes.
    pub fn restore(&self, input: &Graph, nodes: impl IntoIterator<Item = NodeId>) -> Selection {
        let mut selection = self.settled.clone();
        for node in nodes.into_iter().map(|node| self.origin[node]) {
            selection.set(input.class_of(node), node);
        }
        selection
    }

    /// The core's share of a selection of the input graph that uses only nodes that are left.
    pub fn project(&self, input: &Graph, selection: &Selection) -> Selection {
        let chosen = |&node: &NodeId| {
            selection.get(input.class_of(self.origin[node])) == Some(self.origin[node])
        };
        Selection::of(&self.core, self.core.nodes().filter(chosen))
    }

    /// Runs rounds to a fixed point. Some graphs yield one class a round, which would be
    /// quadratic, so rounds after one that gained little use up `patience`.
    fn run(
        input: &Graph,
        allowed: impl Fn(NodeId) -> bool,
        carried: &[bool],
        mut patience: usize,
        threads: Threads,
    ) -> Result<(Self, Vec<bool>), ClassId> {
        let Round {
            graph: mut core,
            mut origin,
            settled,
            mut fixed,
            mut carried,
        } = round(input, allowed, carried, threads)?;
        let mut settled = Selection::of(input, settled);
        let mut before = size(input);
        loop {
            let now = size(&core);
            let price = if now > before / 2 { now } else { 0 };
            if now == before || now == 0 || price > patience {
                return Ok((
                    Self {
                        core,
                        origin,
                        settled,
                        offset: fixed.iter().copied().collect(),
                        rewards: fixed.iter().map(|cost| (-cost).max(0.0)).sum(),
                    },
                    carried,
                ));
            }
            (before, patience) = (now, patience - price);
            let next = round(&core, |_| true, &carried, threads)?;
            for node in next.settled.iter().map(|&node| origin[node]) {
                settled.set(input.class_of(node), node);
            }
            origin = next.origin.iter().map(|&node| origin[node]).collect();
            (core, carried) = (next.graph, next.carried);
            fixed.extend(next.fixed);
        }
    }
}

/// Classes that every extraction contains.
pub(crate) fn required(graph: &Graph) -> Vec<bool> {
    let parents = Parents::new(graph);
    let grounding = Grounding::new(graph, &parents, |_| true);
    Prerequisites::new(graph, &parents, &grounding).required(graph, &grounding.usable)
}

fn size(graph: &Graph) -> usize {
    graph.node_count() + graph.edge_count()
}

fn round(
    graph: &Graph,
    allowed: impl Fn(NodeId) -> bool,
    carried: &[bool],
    threads: Threads,
) -> Result<Round, ClassId> {
    let parents = Parents::new(graph);
    let grounding = Grounding::new(graph, &parents, allowed);
    if let Some(&root) = graph
        .roots
        .iter()
        .find(|&&root| grounding.witness.get(root).is_none())
    {
        return Err(root);
    }
    let prerequisites = Prerequisites::new(graph, &parents, &grounding);
    let mut alive = grounding.usable;
    prerequisites.drop_circular(graph, &mut alive);

    let least = graph
        .nodes()
        .filter(|&node| alive[node])
        .map(|node| graph.costs[node]);
    let least = least.fold(f64::INFINITY, f64::min);
    let free = if least == 0.0 {
        Grounding::new(graph, &parents, |node| {
            alive[node] && graph.costs[node] == 0.0
        })
        .witness
    } else {
        Selection::empty(graph)
    };
    drop(parents);
    for node in free.nodes() {
        graph
            .nodes_of(graph.class_of(node))
            .for_each(|other| alive[other] = other == node);
    }

    let (required, components) = threads
        .at_most(1 + graph.node_count() / NODES_PER_THREAD)
        .join(
            || prerequisites.required(graph, &alive),
            || Components::new(graph, |node| alive[node]),
        );
    let facts = simplify::Facts {
        required,
        components,
        alive,
        free,
        monotone: least >= 0.0,
        decimals: Decimals::of(&graph.costs),
    };
    Ok(simplify::simplify(graph, &facts, carried))
}
