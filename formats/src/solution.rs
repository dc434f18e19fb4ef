//! What a solver says of a model.

use std::fmt;

use crate::model::Fingerprint;

/// How a solver's run ended, in its own opinion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It calls its point optimal. By default most solvers do so at a gap of 1e-4, so only
    /// [`Solution::bound`] is evidence.
    Optimal,
    /// It has a point, and either stopped early or does not say.
    Feasible,
    /// It calls the model infeasible.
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
    /// It gave up on numerical trouble or an error of its own.
    Failure,
    /// It calls the model invalid or unbounded.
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
                "the solver gave up on numerical trouble or an error, with no solution; see its \
                 log, and try another seed or solver"
            }
            Self::Model => {
                "the solver calls the model or its parameters invalid, or the model unbounded; \
                 see its log, and check that it got the whole model, unchanged"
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
    /// The solver's dual bound, offset included. It is the point's objective if the file has no
    /// bound but says that no gap is left, which SCIP and CPLEX tell from a small gap.
    pub bound: Option<f64>,
    /// Why the status is [`Status::NoSolution`], unless it is for want of time.
    pub obstacle: Option<Obstacle>,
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
