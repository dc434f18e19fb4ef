//! The schedule: how many steps each round has.
//!
//! Rounds make up *cycles*, each longer than the last. In each cycle the ascent cools once. A run
//! first takes the steps of its [`Length`], with no regard to the clock or the threads, so that a
//! seed gives one result. Further rounds are *extra*, and go on until the time limit.

use std::time::Duration;

use crate::meters::Clock;
use crate::tuning::Tuning;

/// Only after this fraction of the time limit does the clock shorten a round that is not extra. So
/// a limit of 1.5 times a run's time changes nothing in that run.
const UNHURRIED: f64 = 2.0 / 3.0;

/// The fraction of the time left that is planned for, as the speed varies.
const PLANNED: f64 = 0.9;

#[derive(Clone, Copy)]
pub(crate) enum Length {
    /// By the graph's size, and by the gap that those steps leave.
    Usual,
    /// These steps, and more for as long as the gap is large, unless the graph is large too.
    AtLeast(f64),
    Steps(f64),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Round {
    /// Counted from 0 in the whole run.
    pub number: usize,
    /// For all methods and parts together. With none, it only waits for a method's own threads.
    pub steps: f64,
    pub begins_cycle: bool,
    /// The rounds left in its cycle, itself included, and all that the cycle has.
    pub left: usize,
    pub in_cycle: usize,
    /// The length of its cycle, against that of the first.
    pub scale: f64,
    pub is_extra: bool,
}

#[derive(Clone, Copy)]
enum LongCycle {
    Never,
    Whole,
    /// It grows with the gap, up to this many times a whole one.
    ByGap(f64),
}

pub(super) struct Schedule {
    /// The steps of the run's length that no cycle has taken yet.
    left: f64,
    /// A large gap at the end of those steps earns short cycles, for as long as each narrows it.
    may_add_cycle: bool,
    /// Or it earns one long cycle.
    long_cycle: LongCycle,
    /// When the present cycle began.
    earlier_gap: f64,
    first_cycle: f64,
    /// The steps of the present cycle.
    cycle: f64,
    /// It is to end with the time limit.
    is_last: bool,
    next: Round,
    /// The steps and the seconds of recent rounds.
    pace: (f64, f64),
}

impl Schedule {
    pub fn new(tuning: &Tuning, size: usize, has_regions: bool, length: Length) -> Self {
        let (first_cycle, usual) = (tuning.first_cycle.on(size) as f64, tuning.usual_steps(size));
        let is_large = size > tuning.large_size;
        let left = match length {
            Length::Usual if has_regions => usual.min(tuning.run_in_regions.on(size) as f64),
            Length::Usual => usual,
            Length::AtLeast(steps) | Length::Steps(steps) => steps,
        };
        Self {
            left,
            may_add_cycle: !matches!(length, Length::Steps(_)),
            long_cycle: match length {
                Length::Usual if has_regions => LongCycle::ByGap(usual / left),
                Length::Usual if is_large => LongCycle::Whole,
                Length::AtLeast(_) if !is_large => LongCycle::Whole,
                _ => LongCycle::Never,
            },
            earlier_gap: f64::INFINITY,
            first_cycle,
            cycle: first_cycle / tuning.growth,
            is_last: false,
            next: Round::default(),
            pace: (0.0, 0.0),
        }
    }

    /// Whether the steps of the run's length are over.
    pub fn is_spent(&self) -> bool {
        self.next.is_extra || self.left == 0.0 && self.next.left == 0
    }

    /// The next round, for open parts of this `size` and `gap`. It is extra if the schedule is spent.
    pub fn round(&mut self, tuning: &Tuning, size: usize, gap: f64, clock: &Clock) -> Round {
        let may_hurry = self.is_spent() || clock.fraction_used() > UNHURRIED;
        let affordable = match self.pace {
            (steps, seconds) if may_hurry && seconds > 0.0 => {
                PLANNED * steps / seconds * clock.time_for_work().as_secs_f64()
            }
            _ => f64::INFINITY,
        };
        if self.next.left == 0 && !self.is_last {
            self.begin_cycle(tuning, size, affordable);
            self.earlier_gap = gap;
        }
        let round = &mut self.next;
        if self.is_last || affordable < round.steps * round.left as f64 {
            // A round that is cut off while it is hot is wasted, so the last one shrinks to fit.
            round.left = (affordable / round.steps).round().max(1.0) as usize;
            round.steps = round.steps.min(affordable / round.left as f64);
        }
        *round
    }

    fn begin_cycle(&mut self, tuning: &Tuning, size: usize, affordable: f64) {
        let is_extra = self.is_spent();
        let left = if is_extra { affordable } else { self.left };
        self.cycle *= tuning.growth;
        // It takes all that is left if the rest would be too little for a longer one.
        if left < self.cycle * (1.0 + tuning.growth) {
            (self.cycle, self.is_last) = (left, is_extra);
        }
        if self.next.number == 0 {
            self.first_cycle = self.cycle;
        }
        self.left = (self.left - self.cycle).max(0.0);
        let rounds = (self.cycle / tuning.longest_round.on(size) as f64) as usize;
        let rounds = rounds.max(tuning.rounds);
        self.next = Round {
            number: self.next.number,
            steps: self.cycle / rounds as f64,
            begins_cycle: true,
            left: rounds,
            in_cycle: rounds,
            scale: self.cycle / self.first_cycle,
            is_extra,
        };
    }

    /// Takes in that the round has taken this `time`, and left this `gap`.
    pub fn end_round(&mut self, tuning: &Tuning, time: Duration, gap: f64) {
        let round = &mut self.next;
        let (steps, seconds) = self.pace;
        self.pace = (
            steps / 2.0 + round.steps,
            seconds / 2.0 + time.as_secs_f64(),
        );
        (round.number, round.left, round.begins_cycle) = (round.number + 1, round.left - 1, false);
        if self.is_spent() && self.may_add_cycle {
            let next = tuning.growth * self.cycle;
            let is_short = next < tuning.added_cycle;
            if tuning.large_gap < gap && gap < self.earlier_gap * (1.0 - tuning.least_narrowing) {
                self.left = match self.long_cycle {
                    _ if is_short => next,
                    LongCycle::Never => 0.0,
                    LongCycle::Whole => next,
                    LongCycle::ByGap(most) => next * most * (gap / tuning.huge_gap).min(1.0),
                };
            }
            self.may_add_cycle = is_short && self.left > 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cancel;
    use crate::tuning::USUAL;

    /// The steps of each cycle of the usual length, if every round narrows the gap by so much.
    fn cycles(size: usize, mut gap: f64, gain: f64) -> Vec<f64> {
        let (mut schedule, mut cycles) = (
            Schedule::new(&USUAL, size, false, Length::Usual),
            Vec::new(),
        );
        // The rounds seem far too slow for this limit, but little of it has passed.
        let clock = Clock::new(Some(Duration::from_secs(3600)), &Cancel::default());
        while !schedule.is_spent() {
            let round = schedule.round(&USUAL, size, gap, &clock);
            gap -= gain;
            cycles.extend(round.begins_cycle.then_some(0.0));
            *cycles.last_mut().unwrap() += round.steps;
            schedule.end_round(&USUAL, Duration::from_secs(10_000), gap);
        }
        cycles
    }

    #[test]
    fn the_cycles_grow_and_add_up_to_the_usual_steps() {
        for size in [40, 30_000, 3_000_000] {
            let cycles = cycles(size, 0.0, 0.0);
            assert!(cycles.is_sorted(), "{cycles:?}");
            assert!((cycles.iter().sum::<f64>() / USUAL.usual_steps(size) - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_large_gap_that_narrows_earns_short_cycles_or_one_on_a_large_graph() {
        let added = |size, gain| cycles(size, 0.2, gain).len() - cycles(size, 0.01, gain).len();
        let sizes = [1500, 50_000, 3_000_000];
        assert_eq!(sizes.map(|size| added(size, 2e-3)), [2, 0, 1]);
        assert_eq!(sizes.map(|size| added(size, 1e-5)), [0, 0, 0]);
    }
}
