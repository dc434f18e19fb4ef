//! The schedule under a time limit. It turns seconds into steps at the speed of the last round.

use std::time::Duration;

use super::plan::{
    Allotment, Effort, Fit, Load, MOST_REGION_EFFORT, PerStage, Schedule, Spent, Steps,
};
use crate::engine::bound::Allowance;
use crate::engine::partition::Partition;

/// The fraction of the time left that is planned for, as the speed varies.
const PLANNED: f64 = 0.9;

/// What is left after some rounds takes wider changes. So regions and runs grow by up to this
/// factor, while each thread has so many regions.
const MOST_WIDENING: f64 = 8.0;
const REGIONS_PER_THREAD: usize = 2;

/// The search counts as gaining while a round closes this fraction of the gap.
const LEAST_GAIN: f64 = 0.1;

/// While the search still gains, a cycle of the bound takes no more than this fraction of what is
/// left, and waits until the search has had this many times the bound's time.
const BOUND_BESIDE_GAINS: f64 = 0.5;
const SEARCH_LEAD: u32 = 2;

/// A part with constraints is not reduced, so its bound has more to do. It gets this many times the
/// usual steps and lanes.
const CONSTRAINED_BOUND: f64 = 2.0;

pub(in crate::run::improve) struct ByTime {
    /// For all further rounds.
    pub left: Duration,
    pub threads: usize,
    /// The last round's steps of the search for each second.
    speed: Option<f64>,
    /// The steps of the bound that take as long as one of the search.
    exchange: f64,
    busy: PerStage<Duration>,
    is_gaining: bool,
}

impl ByTime {
    pub fn new() -> Self {
        Self {
            left: Duration::ZERO,
            threads: 1,
            speed: None,
            exchange: 1.0,
            busy: PerStage::default(),
            is_gaining: true,
        }
    }

    /// What a new cycle of the bound may take, if the bound has `left`.
    fn next_cycle(&self, left: f64) -> Option<f64> {
        if !self.is_gaining {
            return Some(left);
        }
        (self.busy.search > SEARCH_LEAD * self.busy.bound).then_some(left * BOUND_BESIDE_GAINS)
    }
}

impl Schedule for ByTime {
    fn plan(&mut self, loads: &[Load], effort: Effort) -> Vec<Allotment> {
        let in_time = |speed: f64| speed * PLANNED * self.left.as_secs_f64();
        let left = Steps(self.speed.map_or(f64::MAX, in_time));
        let total: f64 = loads.iter().map(|load| load.weight).sum();
        let lanes = |load: &Load| load.lanes(self.threads / 2, total);
        let factor = |load: &Load| {
            if load.has_constraints {
                CONSTRAINED_BOUND
            } else {
                1.0
            }
        };
        let chains = |load: &Load| {
            let for_bound = if load.is_resting { 0 } else { lanes(load) };
            load.chains(self.threads - for_bound, total)
        };
        let fit = Fit::new(loads, chains, effort, left);
        let widening = (effort.0 / MOST_REGION_EFFORT).clamp(1.0, MOST_WIDENING);
        let allot = |load: &Load| {
            let work = fit.search(load).0 * self.exchange * factor(load);
            let threads = if load.has_regions {
                self.threads.max(2) - 1
            } else {
                1
            };
            let room = Partition::count(load.nodes) / (REGIONS_PER_THREAD * (threads + 1));
            Allotment {
                effort,
                chains: chains(load),
                search: fit.search(load),
                runs: fit.runs(load, widening),
                region_scale: widening.min(room.max(1) as f64),
                bound: Allowance {
                    work: work as usize,
                    left: (work * fit.rounds) as usize,
                    threads,
                    lanes: (lanes(load) as f64 * factor(load)).round() as usize,
                },
                next_cycle: self.next_cycle(work * fit.rounds / load.size as f64),
            }
        };
        loads.iter().map(allot).collect()
    }

    fn learn(
        &mut self,
        _: &[Load],
        Spent {
            work,
            busy,
            elapsed,
            gain,
            gap,
        }: &Spent,
    ) {
        self.speed = Some(work.search.0.max(1.0) / elapsed.as_secs_f64().max(f64::EPSILON));
        let speed = |Steps(steps), time: Duration| steps / time.as_secs_f64();
        let exchange = speed(work.bound, busy.bound) / speed(work.search, busy.search);
        if exchange.is_normal() {
            let is_first = self.busy.bound.is_zero();
            self.exchange = if is_first {
                exchange
            } else {
                (self.exchange * exchange).sqrt()
            };
        }
        self.busy.search += busy.search;
        self.busy.bound += busy.bound;
        self.is_gaining = *gain > LEAST_GAIN * gap;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    /// After a second in which the search took a million steps, and the bound four million.
    fn after_a_round(gain: f64) -> ByTime {
        let mut schedule = ByTime::new();
        let spent = Spent {
            work: PerStage {
                search: Steps(1e6),
                bound: Steps(4e6),
            },
            busy: PerStage {
                search: SECOND,
                bound: SECOND,
            },
            elapsed: SECOND,
            gain,
            gap: 0.02,
        };
        schedule.learn(&[], &spent);
        schedule
    }

    fn plan(schedule: &mut ByTime, left: Duration) -> Allotment {
        schedule.left = left;
        schedule.plan(&[Load::example(100_000)], Effort::FIRST)[0]
    }

    #[test]
    fn the_last_round_shrinks_to_the_time_that_is_left() {
        let mut schedule = after_a_round(0.0);
        assert_eq!(plan(&mut schedule, 100 * SECOND).search, Steps(2e6));
        let last = plan(&mut schedule, SECOND / 2).search;
        assert!(Steps(4e5) < last && last < Steps(5e5));
    }

    #[test]
    fn a_bound_with_faster_steps_gets_more_of_them() {
        let allotment = plan(&mut after_a_round(0.0), 100 * SECOND);
        assert_eq!(allotment.bound.work as f64, 4.0 * allotment.search.0);
    }

    #[test]
    fn a_new_cycle_waits_while_the_search_gains() {
        let [stuck, gaining] = [0.0, 0.01].map(|gain| plan(&mut after_a_round(gain), 100 * SECOND));
        assert!(stuck.next_cycle.is_some() && gaining.next_cycle.is_none());
    }
}
