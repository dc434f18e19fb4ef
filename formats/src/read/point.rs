//! Gathers named values into a solution.

use super::ReadError;
use crate::model::{Column, Fingerprint};
use crate::solution::{Solution, Status};

/// Solvers write a number of at least this size for infinity.
const INFINITY: f64 = 1e20;

/// SCIP puts this before each name of the model that it presolves.
const PRESOLVED: &str = "t_";

/// What a name means in the models that this crate writes.
pub(super) enum Name {
    Column(u32),
    Fixed(Fingerprint),
    /// Some files list the rows among the columns.
    Row,
    Foreign,
}

impl Name {
    pub fn of(name: &str) -> Self {
        let name = name.strip_prefix(PRESOLVED).unwrap_or(name);
        let mut letters = name.chars();
        match (letters.next(), letters.as_str().parse()) {
            (Some('c'), Ok(_)) => Self::Row,
            (Some(letter), Ok(index)) if Column::is_letter(letter) => Self::Column(index),
            _ if name == "obj" => Self::Row,
            _ => Fingerprint::from_column_name(name).map_or(Self::Foreign, Self::Fixed),
        }
    }
}

#[derive(Default)]
pub(super) struct Point {
    values: Vec<(u32, f64)>,
    fingerprints: Vec<Fingerprint>,
    has_columns: bool,
    has_foreign_columns: bool,
    is_presolved: bool,
}

impl Point {
    pub fn add(&mut self, name: &str, value: f64) {
        match Name::of(name) {
            Name::Row => return,
            Name::Foreign => return self.has_foreign_columns = true,
            Name::Column(index) => self.values.extend((value != 0.0).then_some((index, value))),
            Name::Fixed(fingerprint) => self.fingerprints.push(fingerprint),
        }
        self.has_columns = true;
        self.is_presolved |= name.starts_with(PRESOLVED);
    }

    /// Whether it has a column of a model from this crate.
    pub fn has_columns(&self) -> bool {
        self.has_columns
    }

    /// Whether it has the fixed column, which comes last in a model.
    pub fn is_whole(&self) -> bool {
        !self.fingerprints.is_empty()
    }

    /// For a format that does not mark its end. Another tool's model has no fixed column to miss.
    pub fn ensure_whole(&self) -> Result<(), ReadError> {
        match self.is_whole() {
            false if self.is_presolved => Err(ReadError::Presolved),
            false if !self.has_foreign_columns => Err(ReadError::CutShort),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self, status: Status, bound: Option<f64>) -> Solution {
        if !matches!(status, Status::Optimal | Status::Feasible) {
            return without_point(status);
        }
        // The solver's bound is then for another model than the one that the fingerprint names.
        let is_changed = self.is_presolved || (self.is_whole() && self.has_foreign_columns);
        self.fingerprints.dedup();
        Solution {
            fingerprint: self
                .fingerprints
                .pop()
                .filter(|_| self.fingerprints.is_empty()),
            values: self.values,
            bound: bound.and_then(self::bound).filter(|_| !is_changed),
            is_presolved: self.is_presolved,
            ..without_point(status)
        }
    }
}

pub(super) fn without_point(status: Status) -> Solution {
    Solution {
        status,
        fingerprint: None,
        values: Vec::new(),
        bound: None,
        obstacle: None,
        is_presolved: false,
        is_from_cbc: false,
    }
}

pub(super) fn bound(value: f64) -> Option<f64> {
    (value.abs() < INFINITY).then_some(value)
}
