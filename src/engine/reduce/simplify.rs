//! Rewrites a graph class by class, children first: drops edges that say nothing, folds private
//! children into their user, and settles classes that are left with no choice.

use super::dominance::ClassBuffer;
use super::draft::Draft;
use super::facts::Facts;
use crate::graph::assemble::{Assembly, Piece};
use crate::graph::precision::add_exactly;
use crate::graph::subgraph::Subgraph;
use crate::graph::{ClassId, Graph, NodeId, Threads};

/// Folding copies a child's children, so a long spine of wide nodes would be quadratic.
const MAX_FOLDED_ARITY: usize = 8;

/// The classes that a thread rewrites at a time, before private ones move to their users.
const CLASSES_PER_PIECE: usize = 4096;

/// The classes in the order in which they are rewritten. A class with one user is in that user's
/// piece, so no piece needs another.
struct Plan {
    order: Vec<ClassId>,
    /// Where each piece starts in `order`, and the last one ends.
    starts: Vec<u32>,
    /// The inverse of `order`.
    place: Vec<ClassId>,
}

/// What a piece leaves beside its classes. It names nodes by their origins.
#[derive(Default)]
pub(super) struct Findings {
    roots: Vec<ClassId>,
    /// The choice of each class that went.
    pub settled: Vec<NodeId>,
    /// The costs that every extraction pays beyond those of the draft.
    pub fixed: Vec<f64>,
    /// The nodes that now belong to the selection that is being carried along.
    pub carried: Vec<NodeId>,
}

pub(super) fn simplify(
    Subgraph { graph, origin, .. }: &Subgraph,
    facts: &Facts,
    carried: impl Fn(NodeId) -> bool + Sync,
    threads: Threads,
) -> (Draft, Vec<Findings>) {
    let plan = Plan::new(graph, facts);
    let rewrite = |at: usize, piece: &mut Piece| {
        let places = plan.starts[at]..plan.starts[at + 1];
        let rewriter = Rewriter {
            graph,
            origin,
            facts,
            place: &plan.place,
            first: places.start,
            skipped: places.start - piece.graph.class_count() as u32,
            foldable: vec![false; places.len()],
            piece,
        };
        rewriter.rewrite(
            &plan.order[places.start as usize..places.end as usize],
            &carried,
        )
    };
    // The classes of `next` are places in the plan. A folded class keeps its edges there, and
    // its user gets a copy of them.
    let edges = graph.edge_count() + MAX_FOLDED_ARITY * plan.order.len();
    let empty = Piece::with_capacity(plan.order.len(), graph.node_count(), edges);
    let assembly = Assembly::new(empty, threads);
    let findings = threads.map(0..plan.starts.len() - 1, |at| {
        assembly.add(at, |piece| rewrite(at, piece))
    });
    let mut next = assembly.finish();
    for found in &findings {
        next.graph.roots.extend(&found.roots);
    }
    (Draft::new(next), findings)
}

impl Plan {
    fn new(graph: &Graph, facts: &Facts) -> Self {
        let sorted = facts.components.order();
        let pieces = sorted.len().div_ceil(CLASSES_PER_PIECE);
        // First each class's piece, and then its place.
        let mut place = vec![ClassId(u32::MAX); graph.class_count()];
        let mut starts = vec![0; pieces + 1];
        for (at, &class) in sorted.iter().enumerate().rev() {
            let piece = match facts.users[class].only_class() {
                Some(user) if place[user].0 != u32::MAX => place[user],
                _ => ClassId((at / CLASSES_PER_PIECE) as u32),
            };
            place[class] = piece;
            starts[piece] += 1;
        }
        (0..pieces).for_each(|piece| starts[piece + 1] += starts[piece]);
        let mut order = vec![ClassId(0); sorted.len()];
        for &class in sorted.iter().rev() {
            let end = &mut starts[place[class]];
            *end -= 1;
            (order[*end as usize], place[class]) = (class, ClassId(*end));
        }
        Self {
            order,
            starts,
            place,
        }
    }
}

struct Rewriter<'a> {
    graph: &'a Graph,
    origin: &'a [NodeId],
    facts: &'a Facts,
    place: &'a [ClassId],
    piece: &'a mut Piece,
    /// The first place of the piece, and how many places come before those of its graph.
    first: u32,
    skipped: u32,
    /// From the first place on.
    foldable: Vec<bool>,
}

impl Rewriter<'_> {
    fn rewrite(mut self, classes: &[ClassId], carried: impl Fn(NodeId) -> bool) -> Findings {
        let (graph, facts, place) = (self.graph, self.facts, self.place);
        let mut found = Findings::default();
        let (mut buffer, mut children) = (ClassBuffer::default(), Vec::new());
        for (at, &class) in classes.iter().enumerate() {
            buffer.clear();
            for node in graph.nodes_of(class).filter(|&node| facts.alive[node]) {
                children.clear();
                for &child in graph.children(node) {
                    if facts.binds(class, child) {
                        children.push(place[child]);
                    }
                }
                let cost = self.fold(graph.costs[node], &mut children);
                if !children.contains(&place[class]) {
                    let origin = self.origin[node];
                    buffer.push(origin, cost, carried(origin), &children);
                }
            }
            buffer.drop_dominated(facts.monotone);

            let mut root = facts.required[class];
            if let [only] = &buffer.nodes[..] {
                let arity = buffer.children(only).len();
                // Right whether or not the class goes: it has no other node.
                found.settled.push(only.origin);
                if facts.free.get(class).is_some() {
                    root = false;
                } else if root && arity == 0 && facts.components.size_of(class) == 1 {
                    found.fixed.push(only.cost);
                    root = false;
                } else if !root {
                    self.foldable[at] = match facts.users[class] {
                        users if users.is_one_node() => arity <= MAX_FOLDED_ARITY,
                        users => users.only_class().is_some() && arity <= 1,
                    };
                }
            }
            if root {
                found.roots.push(place[class]);
            }
            for node in &buffer.nodes {
                let children = buffer.children(node).iter().copied();
                self.piece.push(node.origin, node.cost, children);
                if node.carried {
                    found.carried.push(node.origin);
                }
            }
            self.piece.graph.close_class();
        }
        found
    }

    /// The one node of a class that can be folded.
    #[inline]
    fn foldable(&self, class: ClassId) -> Option<NodeId> {
        let is_foldable = self.foldable.get(class.0.wrapping_sub(self.first) as usize);
        let only = || (self.piece.graph).node_range(ClassId(class.0 - self.skipped));
        (is_foldable == Some(&true)).then(|| NodeId(only().start))
    }

    /// Replaces each foldable child by its own children and pays for it. Leaves the distinct
    /// `children` sorted, and returns the new cost.
    #[inline]
    fn fold(&self, cost: f64, children: &mut Vec<ClassId>) -> f64 {
        let next = &self.piece.graph;
        sort(children);
        let mut folded = children.iter().filter_map(|&child| self.foldable(child));
        let add = |total, node: NodeId| add_exactly(total, next.costs[node], self.facts.decimals);
        let first = folded.next().and_then(|node| add(cost, node));
        let Some(total) = first.and_then(|total| folded.try_fold(total, add)) else {
            return cost;
        };
        for at in (0..children.len()).rev() {
            if let Some(node) = self.foldable(children[at]) {
                children.swap_remove(at);
                children.extend(next.children(node));
            }
        }
        sort(children);
        children.dedup();
        total
    }
}

#[inline]
fn sort(classes: &mut [ClassId]) {
    match classes {
        [a, b] => (*a, *b) = ((*a).min(*b), (*a).max(*b)),
        _ => classes.sort_unstable(),
    }
}

impl Facts {
    /// Whether an edge can cost something or close a cycle.
    #[inline]
    fn binds(&self, class: ClassId, child: ClassId) -> bool {
        let paid_anyway = self.required[child] && !self.components.together(class, child);
        !paid_anyway && self.free.get(child).is_none()
    }
}
