//! The rule that shares steps among the methods: by what each has lately gained for its steps.

use super::Round;
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Gains(Vec<Record>);

/// One method's.
#[derive(Default)]
struct Record {
    name: &'static str,
    /// Both sums fade, so that they tell mostly of the last cycle.
    gain: f64,
    steps: f64,
    /// Fixed for a cycle, because the ascent's gain only shows at the end of one.
    share: f64,
    /// The steps that it was last given, and those that it has taken beyond what it was given.
    given: f64,
    debt: f64,
    is_resting: bool,
}

impl Gains {
    fn record(&self, name: &str) -> Option<&Record> {
        self.0.iter().find(|record| record.name == name)
    }

    /// Against that of the method that gains most. A method that has had no steps counts as such.
    pub fn share(&self, name: &str) -> f64 {
        self.record(name).map_or(1.0, |record| record.share)
    }

    /// Some methods cannot do less than several turns' work at once. They pay that back in the middle of
    /// the cycle, where the reduced costs are the poorest guide.
    pub fn is_resting(&self, name: &str) -> bool {
        self.record(name).is_some_and(|record| record.is_resting)
    }

    pub fn begin_round(&mut self, tuning: &Tuning, round: Round) {
        let rate = |record: &Record| record.gain / record.steps;
        let best = self.0.iter().map(rate).fold(0.0, f64::max);
        // In the first cycles any method gains much, so those say little of the next.
        let least_share = tuning.least_share.max(round.scale.cbrt().recip().min(1.0));
        let fading = 1.0 - 2.0 / round.in_cycle.max(3) as f64;
        for record in &mut self.0 {
            if round.begins_cycle {
                // If the best rate is 0 or has overflowed, this is NaN, and all shares are 1.
                let against_best = (rate(record) / best).sqrt().min(1.0);
                (record.share, record.debt) = (against_best.max(least_share), 0.0);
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
        let known = self.0.iter().position(|record| record.name == name);
        let at = known.unwrap_or_else(|| {
            self.0.push(Record {
                name,
                share: 1.0,
                ..Record::default()
            });
            self.0.len() - 1
        });
        let record = &mut self.0[at];
        record.gain += gain;
        record.steps += taken;
        record.given = given;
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
                [stalled, gaining].map(|name| gains.share(name)),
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
