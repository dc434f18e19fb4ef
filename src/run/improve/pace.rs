//! How many steps the search and the bound get: in all, and in each round.
//!
//! Without a time limit nothing here looks at the clock or the threads, so a seed gives one result.

use std::time::Duration;

use crate::engine::bound::Allowance;
use crate::engine::part::Part;
use crate::engine::partition::Partition;

// Steps: so many, and so many more for each node and edge. Without a time limit each stage gets
// the lesser of its two, as small graphs repay more effort.
const SMALL_SEARCH: (usize, usize) = (100_000, 1200);
const LARGE_SEARCH: (usize, usize) = (30_000_000, 70);
const SMALL_BOUND: (usize, usize) = (100_000, 4000);
const LARGE_BOUND: (usize, usize) = (60_000_000, 105);

/// A run under a limit on delay gets these shares of the steps that its relaxed run took, so that it
/// is quick where that was, and some more. The bound has little to add by then.
const SHARE_OF_RELAXED: Steps = Steps {
    search: 1.1,
    bound: 0.4,
};
const AFTER_RELAXED: (usize, usize) = (1_000_000, 25);

/// On a large graph the budget follows the gains. A round that takes this share off the cost earns
/// another, until the search has had this many times its budget.
const RICH_GAIN: f64 = 0.0015;
const MOST_BUDGETS: f64 = 2.2;

/// And once the bound has ended, a round that gains less than this is the last.
const POOR_GAIN: f64 = 0.0002;

/// The chains of a lone part without a time limit. So that more cores have work, each is split
/// into this many shorter ones, of at least this effort and these steps. They do as well.
const CHAINS: usize = 2;
const SPLIT: f64 = 4.0;
const LEAST_EFFORT: f64 = 5.0;
const LEAST_STEPS: f64 = 20_000.0;

/// The lanes of a lone part's bound: without a time limit, and at most. The sweeps between their
/// turns are on one thread, so further lanes gain little.
const LANES: usize = 4;
const MOST_LANES: usize = 8;

/// The nodes and edges that the chains of a part may hold together, unless there is only one.
const CHAIN_MEMORY: usize = 4_000_000;

/// A node of the incumbent repays as many steps as this many nodes and edges of the graph.
const ACTIVE_WEIGHT: usize = 50;

/// A chain's steps for each unit of its part's weight: at first, their growth, and at most. Past
/// that, more restarts do better than slower cooling.
const FIRST_EFFORT: f64 = 20.0;
const GROWTH: f64 = 1.5;
const MOST_EFFORT: f64 = 400.0;

/// In regions, gains are local and come by chance: short runs and new borders do best.
const REGION_EFFORT: (f64, f64) = (24.0, 48.0);
const EFFORT_PER_RUN: f64 = 6.0;

/// What is left after some rounds takes wider changes. So under a time limit, regions and runs grow
/// by up to this factor, while each thread has so many regions.
const MOST_WIDENING: f64 = 8.0;
const REGIONS_PER_THREAD: usize = 2;

/// The share of the time left that is planned for, as the speed varies.
const PLANNED: f64 = 0.9;

/// The bound ends after this share of what is left, so that the search can use its reduced costs.
const BOUND_AHEAD: f64 = 0.85;

/// While the search still gains, a cycle of the bound takes no more than this share of what is
/// left, and waits until the search has had this many times the bound's time.
const BOUND_BESIDE_GAINS: f64 = 0.5;
const SEARCH_LEAD: f64 = 2.0;

/// An amount for each of the two stages.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Steps {
    pub search: f64,
    pub bound: f64,
}

/// A part's share of a round.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub chains: usize,
    /// For each chain, or for all the regions together.
    pub search: usize,
    /// The runs of the annealer that those steps are spread over.
    pub runs: usize,
    /// The size of the regions, against the usual.
    pub region_scale: f64,
    pub bound: Allowance,
}

pub(super) struct Pace {
    /// Without a time limit, the budget. With one, an estimate.
    left: Steps,
    /// The steps that rich gains can still earn the search.
    reserve: f64,
    pub taken: Steps,
    effort: f64,
    /// The steps of the bound that take as long as one of the search.
    exchange: f64,
    /// The last round's steps of the search for each second.
    speed: Option<f64>,
    /// The seconds that tasks have taken, if there is a time limit.
    busy: Steps,
    is_gaining: bool,
}

fn steps((fixed, each): (usize, usize), size: usize) -> f64 {
    (fixed + each * size) as f64
}

fn weight(part: &Part) -> f64 {
    part.size().max(ACTIVE_WEIGHT * part.term.nodes().len()) as f64
}

/// Into how many to split each of a part's `chains` of `steps`, if it has this `share` of the weight.
fn split(part: &Part, steps: f64, chains: usize, share: f64) -> usize {
    let shortest = LEAST_STEPS.max(LEAST_EFFORT * weight(part));
    let wanted = (SPLIT * share).round().min(steps / shortest) as usize;
    wanted.min(CHAIN_MEMORY / part.size() / chains).max(1)
}

impl Pace {
    /// Under a limit on delay, the budget follows the steps that the `relaxed` run has taken.
    pub fn new(size: usize, relaxed: Option<Steps>) -> Self {
        let mut left = Steps {
            search: steps(SMALL_SEARCH, size).min(steps(LARGE_SEARCH, size)),
            bound: steps(SMALL_BOUND, size).min(steps(LARGE_BOUND, size)),
        };
        if let Some(relaxed) = relaxed {
            let follow = |own: f64, taken: f64, share: f64| {
                own.min(taken * share + steps(AFTER_RELAXED, size))
            };
            left.search = follow(left.search, relaxed.search, SHARE_OF_RELAXED.search);
            left.bound = follow(left.bound, relaxed.bound, SHARE_OF_RELAXED.bound);
        }
        Self {
            left,
            taken: Steps::default(),
            reserve: relaxed.map_or(left.search * (MOST_BUDGETS - 1.0), |_| 0.0),
            effort: FIRST_EFFORT,
            exchange: 1.0,
            speed: None,
            busy: Steps::default(),
            is_gaining: true,
        }
    }

    /// The length of a first cycle of the bound, for each node and edge.
    pub fn first_cycle(&self, size: usize) -> f64 {
        self.left.bound / size.max(1) as f64
    }

    pub fn is_spent(&self) -> bool {
        self.left.search <= 0.0
    }

    /// Shares out the next round. With a time limit, `timed` has what is left of it, and the threads.
    pub fn plan(
        &mut self,
        parts: &mut [&mut Part],
        timed: Option<(Duration, usize)>,
    ) -> Vec<Share> {
        if let Some((time, _)) = timed {
            let in_time = |speed: f64| speed * PLANNED * time.as_secs_f64();
            self.left.search = self.speed.map_or(f64::MAX, in_time);
        }
        let total: f64 = parts.iter().map(|part| weight(part)).sum();
        let lanes = |part: &Part| {
            let all = timed.map_or(LANES, |(_, threads)| threads / 2);
            ((all as f64 * weight(part) / total).round() as usize).clamp(1, MOST_LANES)
        };
        let chains = |part: &Part| {
            let beside_bound =
                |threads: usize| threads - lanes(part) * usize::from(!part.dual.cycle.is_resting());
            let all = timed.map_or(CHAINS, |(_, threads)| beside_bound(threads));
            let wanted = (all as f64 * weight(part) / total) as usize;
            wanted
                .min(if part.has_regions() {
                    1
                } else {
                    CHAIN_MEMORY / part.size()
                })
                .max(1)
        };
        let effort = |part: &Part| match part.has_regions() {
            true => self.effort.clamp(REGION_EFFORT.0, REGION_EFFORT.1),
            false => self.effort,
        };
        let wanted = parts
            .iter()
            .map(|part| effort(part) * weight(part) * chains(part) as f64);
        let wanted: f64 = wanted.sum();
        // A round that is cut off while it is hot is wasted, so the last takes what is left.
        let is_last = self.left.search < GROWTH * wanted;
        let scale = if is_last {
            self.left.search / wanted
        } else {
            1.0
        };
        let rounds = (self.left.search / wanted * BOUND_AHEAD).floor().max(1.0);
        let shares = parts.iter_mut().map(|part| {
            let search = scale * effort(part) * weight(part);
            let work = match timed {
                Some(_) => search * self.exchange,
                None => self.left.bound * weight(part) / total / rounds,
            };
            if timed.is_some() {
                let left = work * rounds / part.size() as f64;
                self.repeat(part, left);
            }
            let threads = timed
                .filter(|_| part.has_regions())
                .map_or(1, |(_, threads)| threads.max(2) - 1);
            let widening = timed.map_or(1.0, |_| {
                (self.effort / REGION_EFFORT.1).clamp(1.0, MOST_WIDENING)
            });
            let room =
                Partition::count(part.graph.node_count()) / (REGIONS_PER_THREAD * (threads + 1));
            let split = match timed.is_some() || part.has_regions() {
                true => 1,
                false => split(part, search, chains(part), weight(part) / total),
            };
            Share {
                region_scale: widening.min(room.max(1) as f64),
                chains: chains(part) * split,
                search: search as usize / split,
                runs: if part.has_regions() {
                    (scale * effort(part) / (EFFORT_PER_RUN * widening)).max(1.0) as usize
                } else {
                    1
                },
                bound: Allowance {
                    work: work as usize,
                    left: (work * rounds) as usize,
                    threads,
                    lanes: lanes(part),
                },
            }
        });
        let shares: Vec<Share> = shares.collect();
        self.left.bound -= self.left.bound / rounds;
        self.left.search = if is_last {
            0.0
        } else {
            self.left.search - wanted
        };
        self.effort = (self.effort * GROWTH).min(MOST_EFFORT);
        shares
    }

    fn repeat(&self, part: &mut Part, left: f64) {
        if !self.is_gaining {
            part.dual.cycle.repeat(left);
        } else if self.busy.search > SEARCH_LEAD * self.busy.bound {
            part.dual.cycle.repeat(left * BOUND_BESIDE_GAINS);
        }
    }

    /// Without a time limit: adapts the budget to the share of the cost that a round has gained
    /// with its `steps`.
    pub fn adapt(&mut self, parts: &[Part], steps: Steps, gain: f64) {
        if !parts.iter().any(Part::has_regions) {
            return;
        }
        if gain >= RICH_GAIN && self.is_spent() && self.reserve > 0.0 {
            self.left.search = steps.search.min(self.reserve);
            self.reserve -= steps.search;
        } else if gain < POOR_GAIN
            && parts
                .iter()
                .all(|part| part.dual.cycle.is_resting() || part.is_proved())
        {
            self.left.search = 0.0;
        }
    }

    /// With a time limit: learns from a round's `steps`, the seconds that its tasks were `busy`, and its `time`.
    pub fn learn(&mut self, steps: Steps, busy: Steps, time: Duration, gained: bool) {
        self.speed = Some(steps.search.max(1.0) / time.as_secs_f64().max(f64::EPSILON));
        let exchange = (steps.bound / busy.bound) / (steps.search / busy.search);
        if exchange.is_normal() {
            self.exchange = (self.exchange * exchange).sqrt();
        }
        self.busy.search += busy.search;
        self.busy.bound += busy.bound;
        self.is_gaining = gained;
    }
}
