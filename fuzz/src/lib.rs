//! What each fuzz target checks. `tests/inputs.rs` runs the same checks on the kept inputs.

mod graph;
mod pipeline;
mod readers;

pub use pipeline::{extract, round_trip};
pub use readers::{json, map, solutions};
