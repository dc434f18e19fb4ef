//! Reductions that keep the optimal DAG cost, and their inverse.

mod dominance;
mod draft;
mod facts;
mod prerequisites;
mod simplify;
mod witnesses;

use crate::graph::assemble::Piece;
use crate::graph::exact::Exact;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, NodeId, Selection, Threads};
use crate::tuning::Tuning;
use crate::tuning::work::NODES_PER_THREAD;
use draft::Draft;
use facts::Facts;
use witnesses::Witnesses;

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

/// A reduction whose core is yet to be put together, which other work need not wait for.
pub(crate) struct Rounds {
    draft: Draft,
    pub settled: Selection,
    fixed: Vec<f64>,
}

/// Before there is any extraction, rounds that gain little may visit this many nodes and edges.
const FIRST_PATIENCE: usize = 10_000;

impl Reduction {
    /// Fails with a root that has no finite term.
    pub fn new(input: &Graph, tuning: &Tuning, threads: Threads) -> Result<Self, ClassId> {
        Ok(Rounds::new(input, tuning, threads)?.0.finish())
    }

    /// Reduces the part of `input` that has the nodes that `keep` accepts and those of
    /// `incumbent`. Returns the incumbent in the core too, where it costs no more.
    pub fn around(
        input: &Graph,
        keep: impl Fn(NodeId) -> bool,
        incumbent: &Term,
        tuning: &Tuning,
    ) -> (Self, Term) {
        let mut carried = input.node_mask(incumbent.nodes().iter().copied());
        let kept = Vec::from_iter(input.nodes().map(|node| carried[node] || keep(node)));
        let sorted = Subgraph::new(input, |node| kept[node]);
        let reduction = Rounds::run(
            input,
            &sorted,
            &mut carried,
            tuning.patience,
            tuning,
            Threads::ONE,
        )
        .expect("the incumbent is a finite term")
        .finish();
        let core = &reduction.core;
        let chosen = core.nodes().filter(|&node| carried[reduction.origin[node]]);
        let selection = Selection::of(core, chosen);
        let term =
            verify(core, &selection).expect("a node is only replaced by one that needs less");
        (reduction, term)
    }
}

impl Rounds {
    /// Also gives the input as the first round sorted it, which is far quicker to walk. Fails with a
    /// root that has no finite term.
    pub fn new(
        input: &Graph,
        tuning: &Tuning,
        threads: Threads,
    ) -> Result<(Self, Subgraph), ClassId> {
        let threads = threads_for(input, threads);
        let sorted = Subgraph::on(input, |node| input.costs[node].is_finite(), threads);
        Ok((
            Self::run(input, &sorted, &mut [], FIRST_PATIENCE, tuning, threads)?,
            sorted,
        ))
    }

    /// Whether the rules have left nothing to choose.
    pub fn has_settled_all(&self) -> bool {
        self.draft.size == 0
    }

    /// Marks the input nodes of the core and the settled ones, among others that those never need.
    /// The greedy engine takes them with all their edges, so that theta keeps the paper's meaning.
    pub fn kept(&self, input: &Graph) -> Vec<bool> {
        let open = self.draft.origin.iter().copied();
        input.node_mask(open.chain(self.settled.nodes()))
    }

    pub fn finish(self) -> Reduction {
        let Piece {
            graph: core,
            origin,
        } = self.draft.core();
        Reduction {
            core,
            origin,
            settled: self.settled,
            offset: self.fixed.iter().copied().collect(),
            rewards: self.fixed.iter().map(|cost| (-cost).max(0.0)).sum(),
        }
    }

    /// Runs rounds to a fixed point. Some graphs yield one class a round, which would be
    /// quadratic, so rounds after one that gained little use up `patience`.
    ///
    /// `carried` marks input nodes, or is empty. A node that replaces a marked one gets marked.
    fn run(
        input: &Graph,
        sorted: &Subgraph,
        carried: &mut [bool],
        mut patience: usize,
        tuning: &Tuning,
        threads: Threads,
    ) -> Result<Self, ClassId> {
        let (mut settled, mut fixed) = (Selection::empty(input), Vec::new());
        // For a graph whose origins are nodes of the input.
        let mut round = |sub: &Subgraph| {
            let threads = threads_for(&sub.graph, threads);
            let facts = Facts::new(sub, tuning, threads)?;
            let is_carried = |node| !carried.is_empty() && carried[node];
            let (draft, findings) = simplify::simplify(sub, &facts, is_carried, threads);
            for found in findings {
                for node in found.settled {
                    settled.set(input.class_of(node), node);
                }
                found.carried.iter().for_each(|&node| carried[node] = true);
                fixed.extend(found.fixed);
            }
            Ok(draft)
        };
        let mut draft = round(sorted).map_err(|root: usize| input.roots[root])?;
        let mut before = input.size();
        loop {
            let now = draft.size;
            let price = if now > before / 2 { now } else { 0 };
            if now == before || now == 0 || price > patience {
                return Ok(Self {
                    draft,
                    settled,
                    fixed,
                });
            }
            (before, patience) = (now, patience - price);
            let Draft { graph, origin, .. } = draft;
            let threads = threads_for(&graph, threads);
            let sub = Subgraph::traced(&graph, |_| true, |node| origin[node], threads);
            drop((graph, origin));
            draft = round(&sub).expect("a round leaves every root a finite term");
        }
    }
}

/// The nodes that `keep` accepts, less those that the roots reach and that have no finite term of such nodes.
pub(crate) fn usable(graph: &Graph, keep: impl Fn(NodeId) -> bool) -> Vec<bool> {
    let mut usable = Vec::from_iter(
        graph
            .nodes()
            .map(|node| keep(node) && graph.costs[node].is_finite()),
    );
    let sub = Subgraph::new(graph, |node| usable[node]);
    let witnesses = Witnesses::new(&sub, |_| true);
    for node in sub.graph.nodes() {
        usable[sub.origin[node]] = witnesses.can_use(&sub.graph, node);
    }
    usable
}

fn threads_for<'a>(graph: &Graph, threads: Threads<'a>) -> Threads<'a> {
    threads.at_most(graph.node_count() / NODES_PER_THREAD)
}
