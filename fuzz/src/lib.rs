//! What each fuzz target checks. `tests/inputs.rs` runs the same checks on the kept inputs.

mod budgeted;
mod graph;
mod limited;
mod pipeline;
mod readers;
mod scoped;

pub use budgeted::budgeted;
pub use limited::limited;
pub use pipeline::{extract, round_trip};
pub use readers::{json, map, solutions};
pub use scoped::scoped;
