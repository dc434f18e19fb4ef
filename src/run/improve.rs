//! Search and bound in rounds. Each feeds the other: the bound rules out nodes that cannot beat
//! the incumbent, and on what is left both do better.

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::Settings;
use crate::Stage;
use crate::engine::bound::{Bound, bound};
use crate::engine::reduce::THOROUGH;
use crate::engine::search::{Chain, Schedule, Topology, anneal, area_flow, combine};
use crate::graph::{Graph, Threads};
use crate::run::incumbent::Incumbent;
use crate::run::monitor::Monitor;
use crate::run::monitor::Step;

/// Without a time limit, the chains are the same on any number of threads, and so is the result.
const FIXED_CHAINS: usize = 4;

/// The bound is run again while it has had less than one step in this many.
const BOUND_SHARE: usize = 6;

/// The graph is narrowed once the bound rules out one node in this many.
const NARROWING_SHARE: usize = 50;

// Steps: so many, and so many more for each node and edge.

/// Without a time limit the search gets the lesser of these. Small graphs repay more effort.
const SMALL_SEARCH: (usize, usize) = (400_000, 1200);
const LARGE_SEARCH: (usize, usize) = (40_000_000, 40);
/// Enough for LM-cut to finish on most small graphs.
const FIRST_PASS: (usize, usize) = (10_000_000, 20);
/// What the bound may take before it must leave the search its share.
const FREE_NARROWING: (usize, usize) = (20_000_000, 20);

/// What narrowing counts as, for each node.
const NARROWING_STEPS: usize = 20;

/// The share of the time left that a round may plan for, as its speed varies.
const ROUND_SHARE: f64 = 0.8;

/// Even with no time left, a round moves.
const LEAST_ROUND: usize = 1000;

fn steps((fixed, each): (usize, usize), size: usize) -> usize {
    fixed + each * size
}

/// When to stop, short of a proof.
#[derive(Clone, Copy)]
pub(crate) enum Budget {
    /// After a number of steps that scales with the graph.
    Work,
    /// At the time limit.
    Time,
}

impl Budget {
    pub fn of(settings: &Settings) -> Self {
        settings.time_limit.map_or(Self::Work, |_| Self::Time)
    }
}

pub(crate) struct Improver<'a> {
    pub input: &'a Graph,
    pub threads: Threads,
    pub monitor: &'a Monitor,
}

/// The steps spent and left.
struct Spending {
    rng: Rng,
    chains: usize,
    /// The nodes and edges of the graph at the start.
    size: usize,
    allowed: usize,
    on_search: usize,
    on_bound: usize,
    schedule: Schedule,
    budget: Budget,
    passes: u64,
    /// What a pass of the bound may take. It doubles when a pass runs out.
    per_pass: usize,
    /// A chain's steps per second in the last round, when the clock decides.
    speed: Option<f64>,
}

impl Improver<'_> {
    pub fn run(&self, best: &mut Incumbent, budget: Budget, seed: u64) {
        let size = best.core().node_count() + best.core().edge_count();
        let (chains, allowed) = match budget {
            Budget::Work => (
                FIXED_CHAINS,
                steps(SMALL_SEARCH, size).min(steps(LARGE_SEARCH, size)),
            ),
            Budget::Time => (self.threads.count().max(2), usize::MAX),
        };
        let mut spending = Spending {
            rng: Rng::with_seed(seed),
            chains,
            size,
            allowed,
            on_search: 0,
            on_bound: 0,
            schedule: Schedule::new(size),
            budget,
            passes: 0,
            per_pass: steps(FIRST_PASS, size),
            speed: None,
        };
        // The first reductions were quick. The bound gains much from finishing them.
        if size < THOROUGH && !best.is_proved() && self.monitor.has_time_for(Step::FULL_REDUCTION) {
            self.monitor
                .stage(Stage::Bound, || best.narrow(self.input, |_| true));
        }
        while !best.is_proved() && self.monitor.has_time_for(Step::SEARCH_SET_UP) {
            let reduction = best.reduction.clone();
            let topology = self
                .monitor
                .stage(Stage::Search, || Topology::new(&reduction.core, &best.term));
            if spending.passes == 0 {
                self.start(&topology, best);
            }
            let Some(keep) = self.rounds(&topology, best, &mut spending) else {
                return;
            };
            drop(topology);
            self.monitor
                .stage(Stage::Bound, || best.narrow(self.input, |node| keep[node]));
            spending.on_bound += NARROWING_STEPS * keep.len();
            best.publish(Stage::Bound, self.monitor);
        }
    }

    fn start(&self, topology: &Topology, best: &mut Incumbent) {
        self.monitor.stage(Stage::Search, || {
            if let Some(term) = area_flow(topology, || !self.monitor.has_time_for(Step::AREA_FLOW))
            {
                best.offer(combine(topology, best.term.clone(), term));
            }
        });
        best.publish(Stage::Search, self.monitor);
    }

    /// Works on one graph until the run is over, or until it can say which few nodes to keep.
    fn rounds(
        &self,
        topology: &Topology,
        best: &mut Incumbent,
        spending: &mut Spending,
    ) -> Option<Vec<bool>> {
        let mut with_node = vec![f64::NEG_INFINITY; topology.graph.node_count()];
        let mut passed = self.lm_cut(topology, best.cost, spending.passes, spending.per_pass);
        loop {
            if let Some(found) = passed {
                spending.passes += 1;
                spending.on_bound += found.work;
                if found.work >= spending.per_pass {
                    spending.per_pass = spending.per_pass.saturating_mul(2);
                }
                with_node
                    .iter_mut()
                    .zip(found.with_node)
                    .for_each(|(old, new)| *old = old.max(new));
                best.raise(found.value);
                best.publish(Stage::Bound, self.monitor);
            }
            if best.is_proved() || self.monitor.clock.should_stop() {
                return None;
            }

            let threshold = best.precision.threshold(best.cost);
            let mut keep: Vec<bool> = with_node.iter().map(|&bound| bound <= threshold).collect();
            best.term.nodes().iter().for_each(|&node| keep[node] = true);
            let ruled_out = keep.iter().filter(|&&kept| !kept).count();
            // Narrowing again and again must not starve the search.
            let affordable =
                spending.on_bound < steps(FREE_NARROWING, spending.size) + spending.on_search / 2;
            if ruled_out * NARROWING_SHARE > keep.len()
                && affordable
                && self.monitor.has_time_for(Step::NARROWING)
            {
                return Some(keep);
            }
            if spending.on_search >= spending.allowed {
                return None;
            }
            passed = self.search(topology, best, spending);
        }
    }

    fn lm_cut(&self, topology: &Topology, cost: f64, pass: u64, work: usize) -> Option<Bound> {
        let stop = || !self.monitor.has_time_for(Step::BOUND_WRAP_UP);
        let find = || bound(topology.graph, &topology.parents, cost, work, pass, stop);
        self.monitor
            .has_time_for(Step::BOUND_SET_UP)
            .then(|| self.monitor.stage(Stage::Bound, find))?
    }

    /// One round of annealing, and beside it a pass of the bound if that is due.
    fn search(
        &self,
        topology: &Topology,
        best: &mut Incumbent,
        spending: &mut Spending,
    ) -> Option<Bound> {
        let (count, began) = (spending.chains, Instant::now());
        let work = spending.next_work(best.term.nodes().len(), self.monitor.clock.remaining());
        let chain = |index| Chain {
            index,
            count,
            work,
            seed: spending.rng.u64(..),
        };
        let chains: Vec<Chain> = (0..count).map(chain).collect();
        spending.on_search += work * count;

        let is_due = spending.on_bound * BOUND_SHARE < spending.on_search;
        let walk = |&chain| {
            anneal(topology, &best.term, chain, || {
                self.monitor.clock.should_stop()
            })
        };
        let merge = |old, new| combine(topology, old, new);
        let (found, passed) = self.threads.join(
            || {
                self.monitor.stage(Stage::Search, || {
                    let found = self.threads.map(&chains, walk);
                    let mut found: Vec<_> = found.into_iter().flatten().collect();
                    found.push(best.term.clone());
                    // Pairwise in a fixed pattern, so that the threads do not matter.
                    while found.len() > 1 {
                        found = self.threads.map(found.chunks(2), |pair| {
                            pair[1..].iter().cloned().fold(pair[0].clone(), merge)
                        });
                    }
                    found.pop()
                })
            },
            || {
                is_due
                    .then(|| self.lm_cut(topology, best.cost, spending.passes, spending.per_pass))?
            },
        );
        if found.is_some_and(|term| best.offer(term)) {
            best.publish(Stage::Search, self.monitor);
        }
        if matches!(spending.budget, Budget::Time) {
            spending.speed = Some(work as f64 / began.elapsed().as_secs_f64());
        }
        passed
    }
}

impl Spending {
    /// The steps for each chain of the next round. A round that the clock cuts off while it is hot
    /// is wasted, so the last ones are sized to end in time.
    fn next_work(&mut self, active: usize, remaining: Option<Duration>) -> usize {
        let left = (self.allowed - self.on_search).div_ceil(self.chains);
        let in_time = self.speed.zip(remaining).map_or(f64::MAX, |(speed, time)| {
            ROUND_SHARE * speed * time.as_secs_f64()
        });
        self.schedule
            .next_round(active, left)
            .min(in_time as usize)
            .max(LEAST_ROUND)
    }
}
