//! Runs a MILP: SCIP in-process, the other solvers as programs.
//!
//! ```
//! use eboost_formats::{Column, Model, Rows, Sense, Solver, Status};
//! use eboost_solvers::{Options, solve};
//!
//! let columns = vec![Column::binary('s', 2.25), Column::binary('s', 7.5)];
//! let mut rows = Rows::default();
//! rows.push([(0, 1), (1, 1)], Sense::AtLeast, 1);
//! let model = Model::new(columns, rows, 10.0, 0);
//!
//! let outcome = solve(Solver::Scip, &model, &[0.0, 1.0], &Options::default())?;
//! assert_eq!(outcome.status, Status::Optimal);
//! assert_eq!(outcome.point, Some(vec![1.0, 0.0]));
//! # Ok::<(), eboost_solvers::Error>(())
//! ```

mod error;
mod external;
mod options;
mod outcome;
#[cfg(feature = "scip")]
mod scip;

use eboost_formats::{Model, Solver};

pub use error::{Error, remedy};
pub use external::{SCRIPTS, proof_parameters, set_default_python};
pub use options::{LazyRows, OnPoint, Options};
pub use outcome::Outcome;

/// Minimises `model` with a zero gap, from the point `start`, or without a start if that is empty.
///
/// An infeasible start is ignored. Calls from several threads run in parallel. No process that
/// the call started outlives it, or outlives the calling process if that is killed.
///
/// # Panics
///
/// If `start` is not empty and does not have one value per column.
pub fn solve(
    solver: Solver,
    model: &Model,
    start: &[f64],
    options: &Options,
) -> Result<Outcome, Error> {
    assert!(start.is_empty() || start.len() == model.columns().len());
    #[cfg(feature = "scip")]
    if in_process(solver) {
        return scip::solve(model, start, options);
    }
    external::solve(solver, model, start, options)
}

/// Whether `solver` is linked into this build. Only such a solver supports all of the [`Options`].
pub fn in_process(solver: Solver) -> bool {
    cfg!(feature = "scip") && solver == Solver::Scip
}

/// Says in one line what [`solve`] would run for `solver`. No licence is checked.
pub fn discover(solver: Solver) -> Result<String, Error> {
    #[cfg(feature = "scip")]
    if in_process(solver) {
        return Ok(format!("SCIP {}, built in", scip::version()));
    }
    external::discover(solver)
}
