//! The schedule without a time limit. It sees neither the clock nor the threads, so a seed gives
//! one result.

use super::plan::{Allotment, CHAIN_MEMORY, Effort, Fit, Load, Schedule, Spent, Steps, Work};
use crate::engine::bound::Allowance;

// Steps: so many, and so many more for each node and edge. Each stage gets the lesser of its two,
// as small graphs repay more effort.
const SMALL_SEARCH: (usize, usize) = (100_000, 1200);
const LARGE_SEARCH: (usize, usize) = (30_000_000, 70);
const SMALL_BOUND: (usize, usize) = (100_000, 4000);
const LARGE_BOUND: (usize, usize) = (60_000_000, 140);

/// A graph of more than this size is too large for one cycle of the bound to converge. If that
/// leaves such a gap, the run goes on with a second cycle, and with these multiples of its steps
/// and of the size of its regions.
const LARGE_SIZE: usize = 200_000;
const LARGE_GAP: f64 = 0.04;
const SECOND_SEARCH: f64 = 1.0;
const SECOND_BOUND: f64 = 3.75;
const SECOND_REGION_SCALE: f64 = 3.0;

/// A run that follows another counts so many more steps than that took.
const MORE_AFTER: (usize, usize) = (1_000_000, 25);

/// On a large graph the steps follow the gains. A round that takes this fraction off the cost earns
/// another, until the search has had this many times its steps. Once the bound has ended, a round
/// that gains less is the last.
const LEAST_GAIN: f64 = 0.0002;
const MOST_EXTENSION: f64 = 5.0;

/// The chains of a lone part. So that more cores have work, each is split into this many shorter
/// ones, of at least this effort and these steps. They do as well.
const CHAINS: usize = 2;
const SPLIT: f64 = 4.0;
const LEAST_EFFORT: f64 = 5.0;
const LEAST_STEPS: f64 = 20_000.0;

/// The lanes of a lone part's bound.
const LANES: usize = 4;

/// How many steps a run gets.
#[derive(Clone, Copy)]
pub(crate) enum Length {
    Usual,
    /// These multiples, for the search and for the bound, of what an earlier run took. So it is quick
    /// where that was. No more than the usual steps count.
    After(Work, (f64, f64)),
}

pub(in crate::run::improve) struct BySteps {
    left: Work,
    /// What gains can still earn the search.
    reserve: Steps,
    /// What a large gap can still earn.
    second_cycle: Option<Work>,
    /// That cycle begins with the next round.
    begins_cycle: bool,
    region_scale: f64,
}

impl BySteps {
    pub fn new(loads: &[Load], length: Length) -> Self {
        let size: usize = loads.iter().map(|load| load.size).sum();
        let steps = |(fixed, each): (usize, usize)| (fixed + each * size) as f64;
        let search = steps(SMALL_SEARCH).min(steps(LARGE_SEARCH));
        let bound = steps(SMALL_BOUND).min(steps(LARGE_BOUND));
        let work = |search, bound| Work {
            search: Steps(search),
            bound: Steps(bound),
        };
        if let Length::After(earlier, factors) = length {
            let after = |Steps(taken), usual: f64, factor: f64| {
                factor * usual.min(taken + steps(MORE_AFTER))
            };
            let search = after(earlier.search, search, factors.0);
            let bound = after(earlier.bound, bound, factors.1);
            return Self::exactly(work(search, bound));
        }
        Self {
            reserve: Steps((MOST_EXTENSION - 1.0) * search),
            second_cycle: (size > LARGE_SIZE)
                .then_some(work(SECOND_SEARCH * search, SECOND_BOUND * bound)),
            ..Self::exactly(work(search, bound))
        }
    }

    /// With no more steps, whatever happens.
    pub fn exactly(left: Work) -> Self {
        Self {
            left,
            reserve: Steps(0.0),
            second_cycle: None,
            begins_cycle: false,
            region_scale: 1.0,
        }
    }

    pub fn left(&self) -> Work {
        self.left
    }

    pub fn is_spent(&self) -> bool {
        self.left.search <= Steps(0.0)
    }
}

impl Schedule for BySteps {
    fn plan(&mut self, loads: &[Load], effort: Effort) -> Vec<Allotment> {
        let total: f64 = loads.iter().map(|load| load.weight).sum();
        let chains = |load: &Load| load.chains(CHAINS, total);
        let fit = Fit::new(loads, chains, effort, self.left.search);
        let allot = |load: &Load| {
            let search = fit.search(load);
            let split = split(load, search, chains(load), total);
            let work = self.left.bound.0 * load.weight / total / fit.rounds;
            Allotment {
                effort,
                chains: chains(load) * split,
                search: Steps(search.0 / split as f64),
                runs: fit.runs(load, 1.0),
                region_scale: self.region_scale,
                bound: Allowance {
                    work: work as usize,
                    left: (work * fit.rounds) as usize,
                    threads: 1,
                    lanes: load.lanes(LANES, total),
                },
                next_cycle: self
                    .begins_cycle
                    .then_some(work * fit.rounds / load.size as f64),
            }
        };
        let allotments = loads.iter().map(allot).collect();
        self.left.bound.0 -= self.left.bound.0 / fit.rounds;
        self.left.search = fit.rest;
        self.begins_cycle = false;
        allotments
    }

    fn learn(&mut self, loads: &[Load], spent: &Spent) {
        let is_large = loads.iter().any(|load| load.has_regions);
        let is_resting = loads.iter().all(|load| load.is_resting);
        let is_gaining = spent.gain >= LEAST_GAIN;
        if is_large && is_resting && !is_gaining {
            self.left.search = Steps(0.0);
        }
        if !self.is_spent() {
            return;
        }
        if spent.gap > LARGE_GAP
            && let Some(more) = self.second_cycle.take()
        {
            self.left = more;
            self.region_scale = SECOND_REGION_SCALE;
            self.begins_cycle = true;
        } else if is_large && is_gaining && self.reserve > Steps(0.0) {
            self.left.search = Steps(spent.work.search.0.min(self.reserve.0));
            self.reserve.0 -= spent.work.search.0;
        }
    }
}

/// Into how many to split each of a part's `chains` of so many steps.
fn split(load: &Load, Steps(steps): Steps, chains: usize, total: f64) -> usize {
    if load.has_regions || load.is_wide {
        return 1;
    }
    let shortest = LEAST_STEPS.max(LEAST_EFFORT * load.weight);
    let wanted = (SPLIT * (load.weight / total))
        .round()
        .min(steps / shortest) as usize;
    wanted.min(CHAIN_MEMORY / load.size / chains).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps that all rounds get together, if each gains so much.
    fn total(loads: &[Load], length: Length, gain: f64) -> Work {
        let mut schedule = BySteps::new(loads, length);
        let (mut effort, mut total) = (Effort::FIRST, Work::default());
        while !schedule.is_spent() {
            let mut spent = Spent {
                gain,
                ..Spent::default()
            };
            for allotment in schedule.plan(loads, effort) {
                spent.work.search.0 += allotment.search.0 * allotment.chains as f64;
                total.bound.0 += allotment.bound.work as f64;
            }
            total.search.0 += spent.work.search.0;
            schedule.learn(loads, &spent);
            effort = effort.next();
        }
        total
    }

    #[test]
    fn the_rounds_add_up_to_the_steps_of_the_run() {
        let loads = [30_000, 5000, 40].map(Load::example);
        let (given, all) = (
            total(&loads, Length::Usual, 0.0),
            BySteps::new(&loads, Length::Usual).left(),
        );
        assert!((given.search.0 / all.search.0 - 1.0).abs() < 1e-6);
        assert!((given.bound.0 / all.bound.0 - 1.0).abs() < 1e-6);
    }

    #[test]
    fn a_large_part_goes_on_while_it_gains_but_not_for_ever() {
        let loads = [Load {
            has_regions: true,
            ..Load::example(3_000_000)
        }];
        let [poor, rich] = [0.0, 0.1].map(|gain| total(&loads, Length::Usual, gain).search.0);
        assert!(poor < rich && rich <= 1.001 * MOST_EXTENSION * poor);
    }

    #[test]
    fn a_large_gap_on_a_large_graph_earns_one_more_cycle() {
        let cycles = |size, gap, has_regions| {
            let loads = [Load {
                is_resting: true,
                has_regions,
                ..Load::example(size)
            }];
            let mut schedule = BySteps::new(&loads, Length::Usual);
            let mut count = 0;
            while !schedule.is_spent() {
                count += schedule.plan(&loads, Effort::FIRST)[0]
                    .next_cycle
                    .iter()
                    .count();
                schedule.learn(
                    &loads,
                    &Spent {
                        gap,
                        ..Spent::default()
                    },
                );
            }
            count
        };
        assert_eq!(cycles(500_000, 0.2, false), 1);
        assert_eq!(cycles(500_000, 0.01, false), 0);
        assert_eq!(cycles(50_000, 0.2, false), 0);
        // Here the search ends early, as it does after a good starting term.
        assert_eq!(cycles(3_000_000, 0.2, true), 1);
    }

    #[test]
    fn a_relaxation_that_was_quick_makes_the_rest_quick() {
        let loads = [Load::example(30_000)];
        let quick = total(&loads, Length::After(Work::default(), (1.0, 1.0)), 0.0);
        assert!(10.0 * quick.search.0 < total(&loads, Length::Usual, 0.0).search.0);
    }
}
