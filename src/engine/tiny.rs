//! Branch and bound on a graph so small that a set of its classes is one word.
//!
//! On a few dozen nodes it is done before the reductions would be. It gives up on anything else.

use crate::graph::precision::Decimals;
use crate::graph::{ClassId, Graph, NodeId, Selection};

type Set = u64;

const MOST_NODES: usize = 128;

/// The nodes that it tries before it gives up: about the time that the other stages need.
const PATIENCE: usize = 4000;

/// In units of the last decimal place. No sum of a term's costs overflows.
const MOST_COST: f64 = (1u64 << 50) as f64;

#[derive(Clone, Copy)]
struct Candidate {
    node: NodeId,
    cost: u64,
    children: Set,
    /// The classes that every term of its children has.
    below: Set,
}

/// The rest of a depth-first walk: a node's children that are still to visit, and then its parent's.
#[derive(Clone, Copy)]
struct Walk<'a> {
    children: Set,
    /// The classes on the way to them. Only these can close a cycle.
    path: Set,
    then: Option<&'a Walk<'a>>,
}

struct Search<'a> {
    /// Class by class, and where each class's begin.
    candidates: &'a [Candidate],
    first: [u8; Set::BITS as usize + 1],
    /// Each class's least cost.
    floors: [u64; Set::BITS as usize],
    choices: [NodeId; Set::BITS as usize],
    best: Option<(u64, Set, [NodeId; Set::BITS as usize])>,
    patience: usize,
}

pub(crate) fn fits(graph: &Graph) -> bool {
    graph.class_count() <= Set::BITS as usize && graph.node_count() <= MOST_NODES
}

/// An optimal selection. `None` if the graph is too large or too hard, has no term, or has a cost
/// that is negative or no short decimal.
pub(crate) fn cheapest(graph: &Graph) -> Option<Selection> {
    if !fits(graph) {
        return None;
    }
    let (mut candidates, first) = candidates(graph)?;
    let range = |class: usize| usize::from(first[class])..usize::from(first[class + 1]);

    // The greatest fixed point. A class with no finite term keeps every class.
    let mut required = [Set::MAX; Set::BITS as usize];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for class in 0..graph.class_count() {
            let mut common = Set::MAX;
            for candidate in &mut candidates[range(class)] {
                candidate.below = union(candidate.children, &required);
                common &= candidate.below | 1 << class;
            }
            changed |= std::mem::replace(&mut required[class], common) != common;
        }
    }
    let mut floors = [0; Set::BITS as usize];
    for (class, floor) in floors[..graph.class_count()].iter_mut().enumerate() {
        let own = candidates[range(class)].iter();
        let viable = own.filter(|candidate| candidate.below >> class & 1 == 0);
        *floor = viable.map(|candidate| candidate.cost).min().unwrap_or(0);
    }
    for class in 0..graph.class_count() {
        candidates[range(class)].sort_by_key(|node| node.cost + total(node.below, &floors));
    }

    let roots = set_of(&graph.roots);
    let (needed, then) = (union(roots, &required), None);
    let mut search = Search {
        candidates: &candidates,
        first,
        floors,
        choices: [NodeId(0); Set::BITS as usize],
        best: None,
        patience: PATIENCE,
    };
    let walk = Walk {
        children: roots,
        path: 0,
        then,
    };
    search.visit(walk, 0, needed, total(needed, &floors))?;
    let (_, classes, choices) = search.best?;
    Some(Selection::of(graph, members(classes).map(|at| choices[at])))
}

/// The nodes for which their class has none that is no dearer and needs no more.
fn candidates(graph: &Graph) -> Option<(Vec<Candidate>, [u8; Set::BITS as usize + 1])> {
    let decimals = Decimals::of(&graph.costs)?;
    let mut all: Vec<Candidate> = Vec::with_capacity(graph.node_count());
    let mut first = [0; Set::BITS as usize + 1];
    for class in graph.classes() {
        let start = all.len();
        for node in graph.nodes_of(class) {
            if graph.costs[node] == f64::INFINITY {
                continue;
            }
            let cost = Some(decimals.whole(graph.costs[node]));
            let new = Candidate {
                node,
                cost: cost.filter(|cost| (0.0..MOST_COST).contains(cost))? as u64,
                children: set_of(graph.children(node)),
                below: 0,
            };
            if !all[start..].iter().any(|old| old.dominates(&new)) {
                all.extract_if(start.., |old| new.dominates(old)).count();
                all.push(new);
            }
        }
        first[class.index() + 1] = all.len() as u8;
    }
    Some((all, first))
}

impl Candidate {
    fn dominates(&self, other: &Self) -> bool {
        self.cost <= other.cost && self.children & !other.children == 0
    }
}

impl Search<'_> {
    /// Tries every way to finish the walk. `bound` pays the `chosen` classes' nodes, and the floors
    /// of the other `needed` ones. `None` when patience runs out. It recurses once for each class.
    fn visit(&mut self, mut walk: Walk, chosen: Set, needed: Set, bound: u64) -> Option<()> {
        while walk.children & !chosen == 0 {
            let Some(&then) = walk.then else {
                self.best = Some((bound, chosen, self.choices));
                return Some(());
            };
            walk = then;
        }
        let class = (walk.children & !chosen).trailing_zeros() as usize;
        let path = walk.path | 1 << class;
        let range = usize::from(self.first[class])..usize::from(self.first[class + 1]);
        for candidate in &self.candidates[range] {
            self.patience = self.patience.checked_sub(1)?;
            if candidate.below & path != 0 {
                continue;
            }
            let more = total(candidate.below & !needed, &self.floors);
            let bound = bound + (candidate.cost - self.floors[class]) + more;
            if self.best.as_ref().is_none_or(|best| bound < best.0) {
                self.choices[class] = candidate.node;
                let next = Walk {
                    children: candidate.children,
                    path,
                    then: Some(&walk),
                };
                self.visit(next, chosen | 1 << class, needed | candidate.below, bound)?;
            }
        }
        Some(())
    }
}

fn set_of(classes: &[ClassId]) -> Set {
    classes.iter().fold(0, |set, class| set | 1 << class.0)
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        least
    })
}

fn union(classes: Set, sets: &[Set]) -> Set {
    members(classes).fold(0, |all, class| all | sets[class])
}

fn total(classes: Set, costs: &[u64]) -> u64 {
    members(classes).map(|class| costs[class]).sum()
}
