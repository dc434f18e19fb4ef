//! A solver-neutral MILP, with writers for models and starts and readers for solutions.

mod model;
mod rows;
mod solution;
mod solver;

pub use model::{Column, Fingerprint, Model, Violation};
pub use rows::{Row, Rows, Sense};
pub use solution::{Solution, Status};
pub use solver::{Solver, UnknownSolver};
