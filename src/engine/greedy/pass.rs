//! One sweep of the greedy engine over a fixed order of the classes.
//!
//! Each class is decided once, from children that are already final, so no cost set goes stale
//! and no cycle can form. Workers wait for single children, not for each other's whole batches.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use bumpalo_herd::Herd;
use parking_lot::Mutex;

use super::Greedy;
use super::cost_set::{CostSet, Key, Merged, Merger};
use super::schedule::Schedule;
use super::table::Table;
use super::trie::Forest;
use crate::graph::rank::Ranking;
use crate::graph::{ClassId, Graph, NodeId, Selection};
use crate::graph::{Clock, Threads};

/// Trie nodes allowed: this many, and as many again per e-node. Sets that share nothing, as in a
/// random graph, are quadratic in any form.
const TRIE_ALLOWANCE: (usize, usize) = (4 << 20, 8);

/// The allowance is checked after this many classes, so at the same points on any number of threads.
const ROUND: usize = 1 << 14;

/// A worker is woken only for at least this many nodes.
const NODES_PER_WORKER: usize = 4096;

struct Shared<'a, K> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    /// The ranking's choices, which win ties.
    favourites: &'a Selection,
    costs: &'a Table,
    scores: &'a Table,
    score_all: bool,
    sets: Vec<OnceLock<CostSet<'a, K>>>,
}

#[repr(align(128))]
struct Worker<'a> {
    merger: Merger<'a>,
    best: Merged<'a>,
    trial: Merged<'a>,
}

/// Classes left over when time or memory runs out keep the ranking's choice.
pub(super) fn run<K: Key>(
    graph: &Graph,
    ranking: Ranking,
    score_all: bool,
    threads: Threads,
    clock: &Clock,
) -> Greedy {
    let classes = graph.class_count();
    let threads = threads.at_most(graph.node_count() / NODES_PER_WORKER);
    let tables = || {
        let sets = (0..classes).map(|_| OnceLock::new());
        (
            Table::new(classes, 0.0),
            Table::new(if score_all { graph.node_count() } else { 0 }, f64::NAN),
            sets.collect(),
        )
    };
    let herd = Herd::new();
    let (schedule, (costs, scores, sets)) =
        threads.join(|| Schedule::new(graph, &ranking.order), tables);
    let shared = Shared::<K> {
        graph,
        schedule: &schedule,
        favourites: &ranking.choice,
        costs: &costs,
        scores: &scores,
        score_all,
        sets,
    };
    let count = threads.count();
    let workers: Vec<_> = (0..count)
        .map(|_| {
            Mutex::new(Worker {
                merger: Merger::new(Forest::new(herd.get(), &costs, classes), &costs, classes),
                best: Merged::default(),
                trial: Merged::default(),
            })
        })
        .collect();

    let allowance = TRIE_ALLOWANCE.0 + TRIE_ALLOWANCE.1 * graph.node_count();
    let batch_size = (64 / count).max(4);
    let sweep = |visit: fn(&_, ClassId, &mut _)| {
        schedule.classes.chunks(ROUND).all(|round| {
            let next = AtomicUsize::new(0);
            let work = |index: usize| {
                let Some(mut guard) = workers.get(index).map(Mutex::lock) else {
                    return;
                };
                let worker = &mut *guard;
                while let Some(batch) = round
                    .chunks(batch_size)
                    .nth(next.fetch_add(1, Ordering::Relaxed))
                {
                    batch
                        .iter()
                        .for_each(|&class| visit(&shared, class, worker));
                }
            };
            threads.beside(|| work(0), work);
            let used: usize = workers.iter().map(|w| w.lock().merger.forest.fresh).sum();
            used <= allowance && !clock.should_stop()
        })
    };
    if sweep(Shared::decide) && score_all {
        sweep(Shared::score_late_nodes);
    }

    let mut choice = ranking.choice.clone();
    for (class, set) in graph.classes().zip(&shared.sets) {
        set.get().inspect(|set| choice.set(class, set.node));
    }
    drop((shared, workers));
    Greedy {
        selection: choice,
        scores: scores.into_vec(),
    }
}

impl<'a, K: Key> Shared<'a, K> {
    /// Gives a class the cheapest of its nodes whose children come earlier.
    fn decide(&self, class: ClassId, worker: &mut Worker<'a>) {
        let Worker {
            merger,
            best,
            trial,
            ..
        } = worker;
        let mut winner: Option<(NodeId, f64)> = None;
        for node in self.graph.nodes_of(class) {
            if self.schedule.is_forward(self.graph, node, class) {
                let score = self.graph.costs[node] + merger.merge(self.child_sets(node), trial);
                if self.score_all {
                    self.scores.set(node.index(), score);
                }
                if winner.is_none_or(|(_, least)| {
                    score < least || score == least && self.favourites.get(class) == Some(node)
                }) {
                    winner = Some((node, score));
                    std::mem::swap(best, trial);
                }
            }
        }
        let (node, _) = winner.expect("the ranking's own choice comes in time");
        self.costs.set(class.index(), self.graph.costs[node]);
        self.sets[class].get_or_init(|| merger.finish(class, node, best));
    }

    /// Scores the nodes that `decide` had to skip, now that every set is known.
    fn score_late_nodes(&self, class: ClassId, worker: &mut Worker<'a>) {
        let Worker { merger, trial, .. } = worker;
        for node in self.graph.nodes_of(class) {
            if self.scores.get(node.index()).is_nan() {
                let sets = self.child_sets(node);
                let score = if sets.clone().any(|set| merger.contains(set, class)) {
                    f64::INFINITY
                } else {
                    self.graph.costs[node] + merger.merge(sets, trial)
                };
                self.scores.set(node.index(), score);
            }
        }
    }

    #[inline]
    fn child_sets(&self, node: NodeId) -> impl Iterator<Item = &CostSet<'a, K>> + Clone {
        self.graph
            .children(node)
            .iter()
            .map(|&child| self.set(child))
    }

    /// Waits for another worker if need be. That takes microseconds, too short to sleep.
    #[inline]
    fn set(&self, class: ClassId) -> &CostSet<'a, K> {
        let mut spins = 0u32;
        loop {
            if let Some(set) = self.sets[class].get() {
                return set;
            }
            spins = spins.saturating_add(1);
            if spins < 256 {
                std::hint::spin_loop();
            } else {
                std::thread::yield_now();
            }
        }
    }
}
