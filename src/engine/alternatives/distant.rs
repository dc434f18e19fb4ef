//! Terms that differ in several nodes: each walks away from all the others by the cheapest steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::nearest::{best_switches, near, scan_work};
use super::pool::Pool;
use crate::engine::search::{Explorer, Topology};
use crate::engine::view::View;
use crate::graph::NodeId;
use crate::graph::distance::{Distance, Distances};
use crate::graph::rank::Rank;
use crate::graph::verify::Term;
use crate::tuning::Work;
use crate::tuning::search::TIE_NOISE;

/// A walk picks among so many of the first term's best switches, by the nodes in which
/// terms must differ.
const SWITCHES: Work = Work::new(100, 6);

/// The walks for each term that is wanted, of which the cheapest is taken, and the most if all fail.
const WALKS: usize = 2;
const MOST_WALKS: usize = 12;

/// A walk gets the steps of a scan, and so many more for each node in which terms must differ.
const WORK_PER_NODE: usize = 20_000;

struct Walker<'a> {
    view: View<'a>,
    explorer: Explorer<'a>,
    others: Distances,
    differ: usize,
    toll: f64,
    /// The step at which the present walk gives up.
    until: usize,
    rng: Rng,
    /// How the present term stands to the others, and how it would after the pending switch.
    now: Vec<Distance>,
    next: Vec<Distance>,
}

pub(super) fn fill(view: View, pool: &mut Pool, seed: u64, stop: &dyn Fn() -> bool) {
    let (graph, first) = (view.graph, pool.terms[0].clone());
    if pool.differ > first.nodes().len() {
        pool.is_exhausted = true;
        return;
    }
    let topology = Topology::new(graph, &first, view.constraints);
    let mut walker = Walker {
        view,
        explorer: Explorer::new(&topology, &first, seed, stop),
        others: pool.distances(graph),
        differ: pool.differ,
        toll: TIE_NOISE * topology.rough_unit,
        until: 0,
        rng: Rng::with_seed(seed),
        now: Vec::new(),
        next: Vec::new(),
    };
    let best = best_switches(
        graph,
        &mut walker.explorer,
        &first,
        SWITCHES.on(pool.differ),
        stop,
    );
    while !pool.is_full() {
        let walks = (0..MOST_WALKS).take_while(|_| !stop()).filter_map(|walk| {
            let start = if walk == 0 {
                0
            } else {
                walker.rng.usize(..pool.terms.len())
            };
            walker.walk(&pool.terms[start], &best)
        });
        let Some(term) = walks.take(WALKS).min_by_key(|term| term.exact_cost(graph)) else {
            return;
        };
        walker.others.add(&term);
        pool.insert(graph, term);
    }
}

impl Walker<'_> {
    /// Tries `switches` first, and all that there are if those do not lead far enough.
    fn walk(&mut self, start: &Term, switches: &[NodeId]) -> Option<Term> {
        self.explorer.jump(start);
        self.until =
            self.explorer.work() + scan_work(self.view.graph) + WORK_PER_NODE * self.differ;
        self.now = self.others.of(start);
        self.descend(switches.to_vec());
        while self.shortfall(&self.now) > 0 {
            let (graph, before) = (self.view.graph, self.shortfall(&self.now));
            let term = self.explorer.term()?;
            self.descend(
                term.nodes()
                    .iter()
                    .flat_map(|&node| graph.nodes_of(graph.class_of(node)))
                    .collect(),
            );
            if self.shortfall(&self.now) == before {
                return None;
            }
        }
        self.polish(switches);
        self.explorer.term().filter(|term| self.view.admits(term))
    }

    /// Takes the switch that costs least for the distance that it gains, while one gains any. Prices
    /// mostly rise as it goes, so only the best is worked out again.
    fn descend(&mut self, mut switches: Vec<NodeId>) {
        let mut queue = BinaryHeap::new();
        while self.shortfall(&self.now) > 0 {
            for node in switches.drain(..) {
                queue.extend(
                    self.price(node)
                        .map(|price| Reverse((price, self.rng.u32(..), node))),
                );
            }
            let Some(Reverse((old, tie, node))) = queue.pop() else {
                return;
            };
            match self.price(node) {
                Some(price) if price > old => queue.push(Reverse((price, tie, node))),
                Some(_) if self.commit() => {
                    switches.extend(near(self.view, &self.explorer.changes))
                }
                _ => {}
            }
        }
    }

    /// Takes the switches that gain, and keep the distance.
    fn polish(&mut self, switches: &[NodeId]) {
        for &node in switches {
            if self.explorer.work() <= self.until
                && self
                    .explorer
                    .try_switch(node)
                    .is_some_and(|change| change < 0.0)
                && self.shortfall_after() == 0
            {
                self.commit();
            }
        }
    }

    fn price(&mut self, node: NodeId) -> Option<i64> {
        if self.explorer.work() > self.until {
            return None;
        }
        let change = self.explorer.try_switch(node)?;
        let gain = self
            .shortfall(&self.now)
            .checked_sub(self.shortfall_after())
            .filter(|&gain| gain > 0)?;
        Some(((change + self.toll) / gain as f64).key())
    }

    fn shortfall(&self, distances: &[Distance]) -> usize {
        distances
            .iter()
            .map(|distance| distance.shortfall(self.differ))
            .sum()
    }

    fn shortfall_after(&mut self) -> usize {
        self.explorer.list_changes();
        self.next.clone_from(&self.now);
        self.others
            .change(&mut self.next, self.explorer.changes.iter().copied());
        self.shortfall(&self.next)
    }

    fn commit(&mut self) -> bool {
        let is_valid = self.explorer.commit();
        if is_valid {
            std::mem::swap(&mut self.now, &mut self.next);
        }
        is_valid
    }
}
