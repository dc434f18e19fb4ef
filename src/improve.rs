//! Search and bound in rounds. Each feeds the other: the bound rules out nodes that cannot beat
//! the incumbent, and on what is left both do better.

use std::time::{Duration, Instant};

use fastrand::Rng;
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::Settings;
use crate::bound::{Bound, bound};
use crate::graph::Graph;
use crate::incumbent::Incumbent;
use crate::monitor::{Monitor, Stage};
use crate::reduce::THOROUGH;
use crate::search::{Lane, Terrain, anneal, area_flow, combine};

/// Without a time limit, the lanes are the same on any number of threads, and so is the result.
const FIXED_LANES: usize = 4;

/// The steps of annealing for each node of the incumbent in the first round, and their growth.
const FIRST_EFFORT: f64 = 1000.0;
const GROWTH: f64 = 1.5;

/// The bound is redrawn while it has had less than one step in this many.
const BOUND_SHARE: usize = 6;

/// The graph is narrowed once the bound rules out one node in this many.
const NARROWING_SHARE: usize = 50;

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
    pub pool: &'a ThreadPool,
    pub monitor: &'a Monitor,
}

/// The steps spent and left.
struct Ledger {
    rng: Rng,
    lanes: usize,
    /// The nodes and edges of the graph at the start.
    size: usize,
    allowed: usize,
    on_search: usize,
    on_bound: usize,
    effort: f64,
    draws: u64,
    /// What a draw of the bound may take. It doubles when a draw runs out.
    per_draw: usize,
    /// A lane's steps per second in the last round, when the clock decides.
    speed: Option<f64>,
}

impl Improver<'_> {
    pub fn run(&self, best: &mut Incumbent, budget: Budget, seed: u64) {
        let size = best.core().node_count() + best.core().edge_count();
        let (lanes, allowed) = match budget {
            Budget::Work => (
                FIXED_LANES,
                (400_000 + 1200 * size).min(40_000_000 + 40 * size),
            ),
            Budget::Time => (self.pool.current_num_threads().max(2), usize::MAX),
        };
        let mut ledger = Ledger {
            rng: Rng::with_seed(seed),
            lanes,
            size,
            allowed,
            on_search: 0,
            on_bound: 0,
            effort: FIRST_EFFORT,
            draws: 0,
            per_draw: 10_000_000 + 20 * size,
            speed: None,
        };
        // The first reductions were quick. The bound gains much from finishing them.
        if size < THOROUGH && !best.is_proved() && self.monitor.has_time_for(10.0) {
            self.monitor
                .stage(Stage::Bound, || best.narrow(self.input, |_| true));
        }
        while !best.is_proved() && self.monitor.has_time_for(0.5) {
            let reduction = best.reduction.clone();
            let terrain = self
                .monitor
                .stage(Stage::Search, || Terrain::new(&reduction.core, &best.term));
            if ledger.draws == 0 {
                self.seed(&terrain, best);
            }
            let Some(keep) = self.rounds(&terrain, best, &mut ledger) else {
                return;
            };
            drop(terrain);
            self.monitor
                .stage(Stage::Bound, || best.narrow(self.input, |node| keep[node]));
            ledger.on_bound += 20 * keep.len();
            best.publish(Stage::Bound, self.monitor);
        }
    }

    fn seed(&self, terrain: &Terrain, best: &mut Incumbent) {
        self.monitor.stage(Stage::Search, || {
            if let Some(term) = area_flow(terrain, || !self.monitor.has_time_for(0.2)) {
                best.offer(combine(terrain, best.term.clone(), term));
            }
        });
        best.publish(Stage::Search, self.monitor);
    }

    /// Works on one graph until the run is over, or until it can say which few nodes to keep.
    fn rounds(
        &self,
        terrain: &Terrain,
        best: &mut Incumbent,
        ledger: &mut Ledger,
    ) -> Option<Vec<bool>> {
        let mut with_node = vec![f64::NEG_INFINITY; terrain.graph.node_count()];
        let mut drawn = self.draw_bound(terrain, best.cost, ledger.draws, ledger.per_draw);
        loop {
            if let Some(found) = drawn {
                ledger.draws += 1;
                ledger.on_bound += found.work;
                if found.work >= ledger.per_draw {
                    ledger.per_draw = ledger.per_draw.saturating_mul(2);
                }
                with_node
                    .iter_mut()
                    .zip(found.with_node)
                    .for_each(|(old, new)| *old = old.max(new));
                best.raise(found.value);
                best.publish(Stage::Bound, self.monitor);
            }
            if best.is_proved() || self.monitor.should_stop() {
                return None;
            }

            let threshold = best.precision.threshold(best.cost);
            let mut keep: Vec<bool> = with_node.iter().map(|&bound| bound <= threshold).collect();
            best.term.nodes().iter().for_each(|&node| keep[node] = true);
            let ruled_out = keep.iter().filter(|&&kept| !kept).count();
            // Narrowing again and again must not starve the search.
            let affordable = ledger.on_bound < 20_000_000 + 20 * ledger.size + ledger.on_search / 2;
            if ruled_out * NARROWING_SHARE > keep.len()
                && affordable
                && self.monitor.has_time_for(3.0)
            {
                return Some(keep);
            }
            if ledger.on_search >= ledger.allowed {
                return None;
            }
            drawn = self.search(terrain, best, ledger);
        }
    }

    fn draw_bound(&self, terrain: &Terrain, cost: f64, draw: u64, work: usize) -> Option<Bound> {
        let stop = || !self.monitor.has_time_for(0.1);
        let find = || bound(terrain.graph, &terrain.parents, cost, work, draw, stop);
        self.monitor
            .has_time_for(0.4)
            .then(|| self.monitor.stage(Stage::Bound, find))?
    }

    /// One round of annealing, and beside it a draw of the bound if that is due.
    fn search(
        &self,
        terrain: &Terrain,
        best: &mut Incumbent,
        ledger: &mut Ledger,
    ) -> Option<Bound> {
        let (count, began) = (ledger.lanes, Instant::now());
        let work = ledger.next_work(best.term.nodes().len(), self.monitor.remaining());
        let lane = |index| Lane {
            index,
            count,
            work,
            seed: ledger.rng.u64(..),
        };
        let lanes: Vec<Lane> = (0..count).map(lane).collect();
        ledger.on_search += work * count;

        let is_due = ledger.on_bound * BOUND_SHARE < ledger.on_search;
        let walk = |&lane| anneal(terrain, &best.term, lane, || self.monitor.should_stop());
        let merge = |old, new| combine(terrain, old, new);
        let (found, drawn) = self.pool.join(
            || {
                self.monitor.stage(Stage::Search, || {
                    let mut found: Vec<_> = lanes.par_iter().flat_map_iter(walk).collect();
                    found.push(best.term.clone());
                    // Pairwise in a fixed pattern, which rayon's own `reduce` does not promise.
                    while found.len() > 1 {
                        found = found
                            .into_par_iter()
                            .chunks(2)
                            .filter_map(|pair| pair.into_iter().reduce(merge))
                            .collect();
                    }
                    found.pop()
                })
            },
            || {
                is_due
                    .then(|| self.draw_bound(terrain, best.cost, ledger.draws, ledger.per_draw))?
            },
        );
        if found.is_some_and(|term| best.offer(term)) {
            best.publish(Stage::Search, self.monitor);
        }
        if ledger.allowed == usize::MAX {
            ledger.speed = Some(work as f64 / began.elapsed().as_secs_f64());
        }
        drawn
    }
}

impl Ledger {
    /// The steps for each lane of the next round. A round that the clock cuts off while it is hot
    /// is wasted, so the last ones are sized to end in time.
    fn next_work(&mut self, active: usize, remaining: Option<Duration>) -> usize {
        let wanted = ((active as f64 * self.effort) as usize).max(4 * self.size);
        self.effort *= GROWTH;
        let left = (self.allowed - self.on_search).div_ceil(self.lanes);
        let in_time = self
            .speed
            .zip(remaining)
            .map_or(f64::MAX, |(speed, time)| 0.8 * speed * time.as_secs_f64());
        // Past this length, more restarts do better than slower cooling.
        let longest = 20_000_000 + 20_000 * active;
        let work = if left / 2 < wanted { left } else { wanted };
        work.min(longest).min(in_time as usize).max(1000)
    }
}
