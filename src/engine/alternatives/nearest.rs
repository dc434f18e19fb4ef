//! Distinct terms, cheapest first: each that is taken offers all that lies one switch from it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::pool::Pool;
use crate::engine::search::{Explorer, Topology};
use crate::engine::view::View;
use crate::graph::rank::Rank;
use crate::graph::verify::{Term, verify};
use crate::graph::{Graph, NodeId};
use crate::tuning::Work;

/// Only the first term tries every switch. The others try so many of its best beyond the pool's
/// size, and the switches near their own changes.
const SPARE_SWITCHES: usize = 32;

/// The steps for trying every switch, which can be quadratic.
const SCAN_WORK: Work = Work::new(200_000, 40);

/// While too few have been found, it gets this many times as long, and so does checking them.
const MOST_SCANS: usize = 2;

/// The steps for the switches of each further term, by the terms that the pool holds.
/// They count only once there are enough offers.
const TERM_WORK: Work = Work::new(20_000, 200);

/// Of a changed class's users, so many count as near.
const NEAR_USERS: usize = 16;

/// A term that is one switch from a term that was taken.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    /// Of its cost, less the first term's.
    key: i64,
    parent: usize,
    changes: Vec<(NodeId, bool)>,
}

struct Taken {
    term: Term,
    excess: f64,
    hash: u128,
}

struct Frontier<'a> {
    graph: &'a Graph,
    explorer: Explorer<'a>,
    taken: Vec<Taken>,
    offers: BinaryHeap<Reverse<Offer>>,
    seen: HashSet<u128>,
    /// The keys of the cheapest offers ever made, as many as the pool holds. No dearer one matters.
    cheapest: BinaryHeap<i64>,
    size: usize,
}

pub(super) fn scan_work(graph: &Graph) -> usize {
    SCAN_WORK.on(graph.size())
}

/// The `count` cheapest valid switches of the explorer's `term`.
pub(super) fn best_switches(
    graph: &Graph,
    explorer: &mut Explorer,
    term: &Term,
    count: usize,
    stop: &dyn Fn() -> bool,
) -> Vec<NodeId> {
    let (began, mut switches) = (explorer.work(), Vec::new());
    let scans = |explorer: &Explorer| (explorer.work() - began) / scan_work(graph);
    // From both ends, where the switches that change little are, as the steps may not suffice.
    let (lower, upper) = term.nodes().split_at(term.nodes().len() / 2);
    let ends = upper
        .iter()
        .rev()
        .enumerate()
        .flat_map(|(at, top)| lower.get(at).into_iter().chain([top]));
    for node in ends.flat_map(|&node| graph.nodes_of(graph.class_of(node))) {
        let allowed = if switches.len() < count {
            MOST_SCANS
        } else {
            1
        };
        if scans(explorer) >= allowed {
            break;
        }
        switches.extend(explorer.try_switch(node).map(|change| (change.key(), node)));
    }
    switches.sort_unstable();
    let mut best = Vec::new();
    for (_, node) in switches {
        if best.len() == count || scans(explorer) >= 2 * MOST_SCANS || stop() {
            break;
        }
        if explorer.try_switch(node).is_some() && explorer.is_valid() {
            best.push(node);
        }
    }
    best
}

/// The switches that a change may have made cheaper: in its own classes, and of their users.
pub(super) fn near<'a>(
    view: View<'a>,
    changes: &'a [(NodeId, bool)],
) -> impl Iterator<Item = NodeId> + 'a {
    let gained = changes.iter().filter(|(_, is_gained)| *is_gained);
    gained.flat_map(move |&(node, _)| {
        let class = view.graph.class_of(node);
        view.graph
            .nodes_of(class)
            .chain(view.parents.of(class).iter().copied().take(NEAR_USERS))
    })
}

fn hash(nodes: impl Iterator<Item = NodeId>) -> u128 {
    nodes.fold(0, |all, node| all ^ xxh3_128(&node.0.to_le_bytes()))
}

pub(super) fn fill(view: View, pool: &mut Pool, seed: u64, stop: &dyn Fn() -> bool) {
    let (graph, first, base) = (view.graph, pool.terms[0].clone(), pool.costs[0].clone());
    let topology = Topology::new(graph, &first, view.constraints);
    let mut frontier = Frontier {
        graph,
        explorer: Explorer::new(&topology, &first, seed, stop),
        taken: Vec::new(),
        offers: BinaryHeap::new(),
        seen: pool
            .terms
            .iter()
            .map(|term| hash(term.nodes().iter().copied()))
            .collect(),
        cheapest: BinaryHeap::new(),
        size: pool.size,
    };
    let best = best_switches(
        graph,
        &mut frontier.explorer,
        &first,
        pool.size.saturating_add(SPARE_SWITCHES),
        stop,
    );
    let excess = |term: &Term| term.exact_cost(graph).minus(&base).nearest();
    let first_nodes = first.selection(graph);
    let mut switches = Vec::new();
    let mut take = |frontier: &mut Frontier, term: &Term| {
        let own = term
            .nodes()
            .iter()
            .filter(|&&node| first_nodes.get(graph.class_of(node)) != Some(node));
        let own = Vec::from_iter(own.map(|&node| (node, true)));
        switches.clone_from(&best);
        switches.extend(near(view, &own));
        frontier.take(term.clone(), excess(term), &switches);
    };
    pool.terms
        .iter()
        .take_while(|_| !stop())
        .for_each(|term| take(&mut frontier, term));
    while let Some(term) = frontier.next().filter(|_| !stop()) {
        if pool
            .threshold()
            .is_some_and(|threshold| term.exact_cost(graph) >= *threshold)
        {
            return;
        }
        if view.admits(&term) {
            take(&mut frontier, &term);
            pool.insert(graph, term);
        }
    }
}

impl Frontier<'_> {
    fn take(&mut self, term: Term, excess: f64, switches: &[NodeId]) {
        self.explorer.jump(&term);
        self.taken.push(Taken {
            hash: hash(term.nodes().iter().copied()),
            term,
            excess,
        });
        let (is_first, mut until) = (
            self.taken.len() == 1,
            self.explorer.work() + TERM_WORK.fixed,
        );
        let end = until + MOST_SCANS * scan_work(self.graph);
        for (at, &node) in switches.iter().enumerate() {
            if self.explorer.work() > end && !is_first {
                break;
            }
            until += if at < self.size {
                TERM_WORK.per_element
            } else {
                0
            };
            // With enough ties on offer, no more are needed.
            let is_enough =
                self.cheapest.len() >= self.size && self.cheapest.peek() <= Some(&excess.key());
            if !is_first
                && (is_enough || self.explorer.work() > until && self.cheapest.len() >= self.size)
            {
                break;
            }
            self.offer(node);
        }
    }

    /// Offers a switch of the term that was taken last.
    fn offer(&mut self, node: NodeId) {
        let parent = self.taken.len() - 1;
        let Some(change) = self.explorer.try_switch(node) else {
            return;
        };
        let key = (self.taken[parent].excess + change).key();
        if self.cheapest.len() >= self.size && self.cheapest.peek() <= Some(&key) {
            return;
        }
        self.explorer.list_changes();
        let hash =
            self.taken[parent].hash ^ hash(self.explorer.changes.iter().map(|&(node, _)| node));
        if !self.seen.contains(&hash) && self.explorer.is_valid() {
            self.seen.insert(hash);
            self.offers.push(Reverse(Offer {
                key,
                parent,
                changes: self.explorer.changes.clone(),
            }));
            self.cheapest.push(key);
            if self.cheapest.len() > self.size {
                self.cheapest.pop();
            }
        }
    }

    fn next(&mut self) -> Option<Term> {
        let Reverse(Offer {
            parent, changes, ..
        }) = self.offers.pop()?;
        let mut selection = self.taken[parent].term.selection(self.graph);
        for (node, _) in changes.into_iter().filter(|(_, is_gained)| *is_gained) {
            selection.set(self.graph.class_of(node), node);
        }
        verify(self.graph, &selection).ok()
    }
}
