//! Extracts the cheapest term from an e-graph under DAG cost.

mod bound;
mod builder;
mod check;
mod chosen;
mod compile;
mod decode;
mod egraph;
mod encode;
mod error;
pub mod export;
mod extraction;
mod graph;
mod greedy;
mod ground;
mod improve;
mod incumbent;
mod info;
mod interop;
mod map;
mod monitor;
mod names;
mod pipeline;
mod precision;
mod problem;
#[cfg(test)]
mod properties;
mod prune;
mod rank;
mod read;
mod reduce;
mod scc;
mod search;
mod settings;
mod solve;
mod subgraph;
mod tree;
mod tune;
mod verify;

pub use builder::Builder;
pub use check::{Checked, check};
pub use compile::{Compiled, Compiler, ModelSize, compile};
pub use decode::{Decoded, Report, SolutionFile, Verdict, decode};
pub use eboost_formats::{ModelFormat, Solver, StartFormat};
pub use egraph::EGraph;
pub use error::Error;
pub use extraction::{Extraction, Status};
pub use info::{Info, Size, info};
#[cfg(feature = "egg")]
pub use interop::egg::FromEgg;
pub use map::Map;
pub use monitor::{Progress, Stage};
pub use pipeline::extract;
pub use settings::{Cancel, Formulation, Objective, Settings, Theta};
pub use solve::solve;
