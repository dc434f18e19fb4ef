//! What a solver says of a model.

use std::fmt;

use crate::model::Fingerprint;

/// How a solver's run ended, as the solver reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It reports its point as optimal. By default most solvers do so at a gap of 1e-4, so only
    /// [`Solution::bound`] is evidence.
    Optimal,
    /// It has a point, and either stopped early or does not say.
    Feasible,
    /// It reports the model as infeasible.
    Infeasible,
    /// It stopped before it found a point.
    NoSolution,
}

/// What kept a solver from finding a point, where more time would not have helped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// It was told to stop at, or to accept nothing above, some objective.
    Cutoff,
    /// It ran out of memory.
    Memory,
    /// It stopped on numerical trouble or an error of its own.
    Failure,
    /// It reports the model as invalid or unbounded.
    Model,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cutoff => {
                "the solver stopped at its cutoff or objective limit with no solution; run it \
                 without that parameter"
            }
            Self::Memory => {
                "the solver ran out of memory before it had a solution; give it more memory, \
                 fewer threads or a smaller theta"
            }
            Self::Failure => {
                "the solver stopped on numerical trouble or an error, with no solution; see its \
                 log, and try another seed or solver"
            }
            Self::Model => {
                "the solver reports an invalid model, invalid parameters or an unbounded model; \
                 see its log, and check that the model is complete and unchanged"
            }
        })
    }
}

/// One solution of a solution file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub status: Status,
    /// The model that it solves. `None` without a point, or if this crate did not write the model.
    pub fingerprint: Option<Fingerprint>,
    /// The index and value of each column that is not 0. All values are finite.
    pub values: Vec<(u32, f64)>,
    /// The solver's dual bound, offset included. If the file has no bound but reports a gap of
    /// exactly zero, as those of SCIP and CPLEX can, it is the point's objective.
    pub bound: Option<f64>,
    /// Why the status is [`Status::NoSolution`], unless the solver ran out of time.
    pub obstacle: Option<Obstacle>,
    /// Whether it is a point of SCIP's presolved model, which lacks the columns that SCIP removed.
    pub is_presolved: bool,
    /// Whether it has the heading that CBC writes.
    pub is_from_cbc: bool,
}

impl Solution {
    /// Notes how the run ended, which matters only if that left it without a point.
    pub(crate) fn ended_by(mut self, obstacle: Option<Obstacle>) -> Self {
        self.obstacle = obstacle.filter(|_| self.status == Status::NoSolution);
        self
    }

    /// Whether the solver found a point.
    pub fn has_point(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Feasible)
    }

    /// The values of the first `columns` columns. `None` if the solver found no point.
    pub fn point(&self, columns: usize) -> Option<Vec<f64>> {
        self.has_point().then(|| {
            let mut point = vec![0.0; columns];
            for &(column, value) in &self.values {
                if let Some(slot) = point.get_mut(column as usize) {
                    *slot = value;
                }
            }
            point
        })
    }
}
