//! The rule that shares steps among the methods: by what each has lately gained for its steps.

use super::Round;
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Gains {
    records: Vec<Record>,
    /// The fraction of its weight that a method claims even if it gains nothing.
    least_share: f64,
}

/// One method's.
#[derive(Default)]
struct Record {
    name: &'static str,
    /// Both sums fade, so that they tell mostly of the last cycle.
    gain: f64,
    steps: f64,
    /// Against that of the method that gains most. Fixed for a cycle, because
    /// the ascent's gain only shows at the end of one.
    share: f64,
    /// The steps that it was last given, and those that it has taken beyond what it was given.
    given: f64,
    debt: f64,
    is_resting: bool,
    /// Its last turn gained nothing.
    has_stalled: bool,
    /// It has left most of those steps unused.
    is_sated: bool,
}

impl Gains {
    fn record(&self, name: &str) -> Option<&Record> {
        self.records.iter().find(|record| record.name == name)
    }

    /// A method's claim to the steps. One of little `weight` claims as much as any if it gains most,
    /// unless it has no use for more.
    pub fn claim(&self, name: &str, weight: f64) -> f64 {
        let Some(record) = self.record(name).filter(|_| weight > 0.0) else {
            return weight;
        };
        let room = if record.is_sated {
            0.0
        } else {
            (1.0 - weight).max(0.0)
        };
        let earned = record.share * (weight + room * record.share);
        earned.max(weight * self.least_share)
    }

    /// Some methods cannot do less than several turns' work at once. They pay that back in the middle of
    /// the cycle, where the reduced costs are the poorest guide.
    pub fn is_resting(&self, name: &str) -> bool {
        self.record(name).is_some_and(|record| record.is_resting)
    }

    pub fn has_stalled(&self, name: &str) -> bool {
        self.record(name).is_some_and(|record| record.has_stalled)
    }

    pub fn begin_round(&mut self, tuning: &Tuning, round: Round) {
        let rate = |record: &Record| record.gain / record.steps;
        let best = self.records.iter().map(rate).fold(0.0, f64::max);
        // In the first cycles any method gains much, so those say little of the next.
        self.least_share = tuning.least_share.max(round.scale.cbrt().recip().min(1.0));
        let fading = 1.0 - 2.0 / round.in_cycle.max(3) as f64;
        for record in &mut self.records {
            if round.begins_cycle {
                // If the best rate is 0 or has overflowed, this is NaN, and all shares are the least.
                let against_best = (rate(record) / best).sqrt();
                (record.share, record.debt) = (against_best.max(0.0), 0.0);
            }
            record.gain *= fading;
            record.steps *= fading;
            record.is_resting = record.debt > record.given && round.left > 1;
            if record.is_resting {
                record.debt -= record.given;
            }
        }
    }

    /// Takes in a round in which a method was `given` some steps, and has `taken` these.
    pub fn add(&mut self, name: &'static str, given: f64, taken: f64, gain: f64) {
        let known = self.records.iter().position(|record| record.name == name);
        let at = known.unwrap_or_else(|| {
            self.records.push(Record {
                name,
                ..Record::default()
            });
            self.records.len() - 1
        });
        let record = &mut self.records[at];
        record.gain += gain;
        record.has_stalled = gain == 0.0;
        record.steps += taken;
        (record.given, record.is_sated) = (given, taken < given / 2.0);
        record.debt = (record.debt + taken - given).max(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuning::USUAL;

    fn round(begins_cycle: bool) -> Round {
        Round {
            begins_cycle,
            left: 2,
            in_cycle: 4,
            scale: 1000.0,
            ..Round::default()
        }
    }

    #[test]
    fn a_method_that_has_stalled_gets_few_steps_until_it_gains_again() {
        let mut gains = Gains::default();
        for (stalled, gaining) in [("a", "b"), ("b", "a")] {
            for _ in 0..12 {
                gains.begin_round(&USUAL, round(false));
                gains.add(stalled, 10.0, 10.0, 0.0);
                gains.add(gaining, 10.0, 10.0, 1.0);
            }
            gains.begin_round(&USUAL, round(true));
            assert_eq!(
                [stalled, gaining].map(|name| gains.claim(name, 1.0)),
                [USUAL.least_share, 1.0]
            );
        }
    }

    #[test]
    fn a_method_that_overspends_rests_until_it_has_paid() {
        let mut gains = Gains::default();
        gains.add("a", 10.0, 35.0, 0.0);
        let rests = [(); 3].map(|()| {
            gains.begin_round(&USUAL, round(false));
            gains.is_resting("a")
        });
        assert_eq!(rests, [true, true, false]);
    }
}
