//! Gathers named values into a solution.

use super::ReadError;
use crate::model::{Column, Fingerprint};
use crate::solution::{Obstacle, Solution, Status};

/// From here up, solvers mean infinity.
const INFINITY: f64 = 1e20;

#[derive(Default)]
pub(super) struct Point {
    values: Vec<(u32, f64)>,
    fingerprint: Option<Fingerprint>,
    /// Whether some name shows that the values are not those of one model from this crate.
    foreign: bool,
}

impl Point {
    pub fn add(&mut self, name: &str, value: f64) {
        let mut letters = name.chars();
        match (letters.next(), letters.as_str().parse()) {
            // A row: CBC can list them among the columns.
            (Some('c'), Ok(_)) => {}
            (Some(letter), Ok(index)) if Column::is_letter(letter) => {
                if value != 0.0 {
                    self.values.push((index, value));
                }
            }
            _ => match Fingerprint::from_column_name(name) {
                Some(own) => self.foreign |= *self.fingerprint.get_or_insert(own) != own,
                None => self.foreign = true,
            },
        }
    }

    /// For a format that marks its own end.
    pub fn finish(self, status: Status, bound: Option<f64>) -> Solution {
        if !matches!(status, Status::Optimal | Status::Feasible) {
            return without_point(status);
        }
        Solution {
            status,
            fingerprint: self.fingerprint.filter(|_| !self.foreign),
            values: self.values,
            bound: bound.and_then(self::bound),
            obstacle: None,
        }
    }

    /// For a format that just stops. The fixed column comes last, so its absence shows a cut.
    pub fn finish_list(self, status: Status, bound: Option<f64>) -> Result<Solution, ReadError> {
        let cut = self.fingerprint.is_none() && !self.foreign;
        let solution = self.finish(status, bound);
        if cut && solution.has_point() {
            return Err(ReadError::CutShort);
        }
        Ok(solution)
    }
}

pub(super) fn without_point(status: Status) -> Solution {
    Solution {
        status,
        fingerprint: None,
        values: Vec::new(),
        bound: None,
        obstacle: None,
    }
}

/// From the words in which SCIP, HiGHS or CBC says how its run ended.
pub(super) fn obstacle(verdict: &str) -> Option<Obstacle> {
    const WORDS: [(&str, Obstacle); 9] = [
        ("objective reached", Obstacle::Cutoff),
        ("dual limit", Obstacle::Cutoff),
        ("memory", Obstacle::Memory),
        ("unbounded", Obstacle::Model),
        ("load error", Obstacle::Model),
        ("model error", Obstacle::Model),
        ("error", Obstacle::Failure),
        ("difficulties", Obstacle::Failure),
        ("status unknown", Obstacle::Failure),
    ];
    let verdict = verdict.to_lowercase();
    let found = WORDS.iter().find(|(words, _)| verdict.contains(words));
    found.map(|&(_, obstacle)| obstacle)
}

pub(super) fn bound(value: f64) -> Option<f64> {
    (value.abs() < INFINITY).then_some(value)
}
