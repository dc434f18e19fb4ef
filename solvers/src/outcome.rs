//! What a run found.

use eboost_formats::{Model, Status};

/// What the solver reported. It is not verified, so check the point before you rely on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How the run ended. `Optimal` comes with a point and a bound, at a zero gap.
    pub status: Status,
    /// The best point, with its integer columns rounded. It may be the start.
    pub point: Option<Vec<f64>>,
    /// No point has a lower objective, offset included, up to the solver's tolerances.
    pub bound: Option<f64>,
    /// Whether the solver was stopped before it wrote a solution, so that its progress is lost.
    pub unanswered: bool,
}

impl Outcome {
    pub(crate) const NOTHING: Self = Self {
        status: Status::NoSolution,
        point: None,
        bound: None,
        unanswered: false,
    };
}

/// Removes the noise that solvers leave on integer columns, `-0` included.
pub(crate) fn rounded(model: &Model, mut point: Vec<f64>) -> Vec<f64> {
    for (value, column) in std::iter::zip(&mut point, model.columns()) {
        if column.integer {
            *value = value.round() + 0.0;
        }
    }
    point
}
