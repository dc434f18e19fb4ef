//! Extracts the cheapest term from an e-graph under DAG cost.

mod error;
mod graph;
mod greedy;
mod ground;
mod monitor;
mod precision;
mod prune;
mod rank;
mod reduce;
mod scc;
mod settings;
mod subgraph;
mod verify;

pub use eboost_formats::Solver;
pub use error::Error;
pub use monitor::{Progress, Stage};
pub use settings::{Cancel, Formulation, Objective, Settings, Theta};
