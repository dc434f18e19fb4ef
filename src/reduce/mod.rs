//! Reductions that keep the optimal DAG cost, and their inverse.

mod dominance;
mod prerequisites;
mod simplify;

use crate::graph::{ClassId, Graph, NodeId, Parents, Selection};
use crate::ground::Grounding;
use crate::scc::Components;
use crate::verify::sum;
use prerequisites::Prerequisites;

/// A smaller problem with the same optimum, and the way back to the graph that it came from.
#[derive(Clone)]
pub(crate) struct Reduction {
    /// Every class is reachable and has a finite term. Children are sorted and distinct.
    pub core: Graph,
    /// For each core node, the input node that it stands for.
    pub origin: Vec<NodeId>,
    /// The choices of input classes that the core no longer has.
    pub settled: Selection,
    /// What every extraction pays beyond its cost in the core.
    pub offset: f64,
}

/// What one round of the rules leaves of a graph.
struct Round {
    graph: Graph,
    /// For each node, the node of the graph before the round.
    origin: Vec<NodeId>,
    /// Nodes of the graph before the round: the choice of each class that went.
    settled: Vec<NodeId>,
    offset: f64,
    /// For each node, whether it belongs to the selection that is being carried along.
    carried: Vec<bool>,
}

/// How much work (nodes and edges visited) may go into rounds that gain little.
#[derive(Clone, Copy)]
pub(crate) struct Patience(usize);

impl Patience {
    pub const QUICK: Self = Self(20_000);
    pub const THOROUGH: Self = Self(1_000_000);
}

impl Reduction {
    /// Fails with a root that has no finite term.
    pub fn new(input: &Graph, patience: Patience) -> Result<Self, ClassId> {
        let carried = vec![false; input.node_count()];
        let first = round(input, |node| input.costs[node].is_finite(), &carried)?;
        let mut reduction = Self {
            core: first.graph,
            origin: first.origin,
            settled: Selection::of(input, first.settled),
            offset: first.offset,
        };
        reduction.iterate(input, size(input), first.carried, patience);
        Ok(reduction)
    }

    /// Drops the core nodes that `keep` refuses, but none of `incumbent`, and reduces again.
    /// Returns the incumbent in the new core, where it costs no more, and what the offset gained.
    pub fn narrow(
        &mut self,
        input: &Graph,
        keep: impl Fn(NodeId) -> bool,
        incumbent: &[NodeId],
        patience: Patience,
    ) -> (Selection, f64) {
        let earlier = std::mem::take(&mut self.offset);
        let mut carried = vec![false; self.core.node_count()];
        incumbent.iter().for_each(|&node| carried[node] = true);
        let before = size(&self.core);
        if let Ok(next) = round(&self.core, |node| carried[node] || keep(node), &carried) {
            carried = self.absorb(input, next);
            carried = self.iterate(input, before, carried, patience);
        }
        let moved = self.offset;
        self.offset += earlier;
        (
            Selection::of(&self.core, self.core.nodes().filter(|&node| carried[node])),
            moved,
        )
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
    /// quadratic, so only rounds that shrink the graph by a good share are free.
    fn iterate(
        &mut self,
        input: &Graph,
        mut before: usize,
        mut carried: Vec<bool>,
        Patience(mut patience): Patience,
    ) -> Vec<bool> {
        loop {
            let now = size(&self.core);
            if now == before || now == 0 {
                return carried;
            }
            if now > before - before / 4 {
                let Some(left) = patience.checked_sub(now) else {
                    return carried;
                };
                patience = left;
            }
            before = now;
            match round(&self.core, |_| true, &carried) {
                Ok(next) => carried = self.absorb(input, next),
                Err(_) => return carried,
            }
        }
    }

    fn absorb(&mut self, input: &Graph, round: Round) -> Vec<bool> {
        for node in round.settled.iter().map(|&node| self.origin[node]) {
            self.settled.set(input.class_of(node), node);
        }
        self.origin = round.origin.iter().map(|&node| self.origin[node]).collect();
        self.core = round.graph;
        self.offset = sum([self.offset, round.offset]);
        round.carried
    }
}

fn size(graph: &Graph) -> usize {
    graph.node_count() + graph.edge_count()
}

fn round(
    graph: &Graph,
    allowed: impl Fn(NodeId) -> bool,
    carried: &[bool],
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

    let facts = simplify::Facts {
        required: prerequisites.required(graph, &alive),
        components: Components::new(graph, |node| alive[node]),
        alive,
        free,
        monotone: least >= 0.0,
    };
    Ok(simplify::simplify(graph, &facts, carried))
}
