//! Extracts the cheapest term from an e-graph under DAG cost.

mod builder;
mod check;
mod egraph;
mod encode;
mod error;
mod extraction;
mod graph;
mod greedy;
mod ground;
mod monitor;
mod names;
mod precision;
mod problem;
mod prune;
mod rank;
mod read;
mod reduce;
mod scc;
mod settings;
mod subgraph;
mod verify;

pub use builder::Builder;
pub use check::{Checked, check};
pub use eboost_formats::Solver;
pub use egraph::EGraph;
pub use error::Error;
pub use extraction::{Extraction, Status};
pub use monitor::{Progress, Stage};
pub use settings::{Cancel, Formulation, Objective, Settings, Theta};
