//! A solver-neutral MILP, with writers for models and starts and readers for solutions.
//!
//! ```
//! use eboost_formats::{Column, Model, ModelFormat, Rows, Sense, read_solutions, write_model};
//!
//! let mut rows = Rows::default();
//! rows.push([(0, 1), (1, 1)], Sense::AtLeast, 1);
//! let columns = vec![Column::binary('s', 7.5), Column::binary('s', 2.25)];
//! let model = Model::new(columns, rows, 0.0, 0);
//!
//! let mut lp = Vec::new();
//! write_model(1, &model, ModelFormat::Lp, &[], &mut lp)?;
//! assert!(String::from_utf8(lp)?.contains("c0: s0 + s1 >= 1"));
//!
//! let answer = format!("s1 1\none_{} 1\n", model.fingerprint());
//! let solutions = read_solutions(answer.as_bytes())?;
//! assert_eq!(solutions[0].fingerprint, Some(model.fingerprint()));
//! assert_eq!(solutions[0].point(2), Some(vec![0.0, 1.0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod model;
mod read;
mod rows;
mod solution;
mod solver;
mod write;

pub use model::{Column, Fingerprint, Model};
pub use read::{ReadError, read_solutions};
pub use rows::{Row, Rows, Sense};
pub use solution::{Obstacle, Solution, Status};
pub use solver::{Solver, UnknownSolver};
pub use write::{ModelFormat, StartFormat, write_model, write_start};
