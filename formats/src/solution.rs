//! What a solver says of a model.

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
}

impl Solution {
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
