//! Extracts the cheapest term from an e-graph under DAG cost.
//!
//! Read an [`EGraph`] or make one with a [`Builder`], and pass it with some [`Settings`] to:
//!
//! - [`extract`], for a cheap term and a lower bound with no solver;
//! - [`solve`], which goes on to a MILP solver for a proof;
//! - [`compile`] and later [`decode`], for a solver that runs elsewhere.
//!
//! Every [`Extraction`] is verified against the e-graph. The features `egg` and `egraph-serialize`
//! take those crates' e-graphs directly. The library never prints or exits.
//!
//! ```
//! // Each of `a` and `b` is cheaper alone, but together they do better to share `s`.
//! let mut builder = eboost::Builder::new();
//! builder
//!     .add_node("a", "A", "a", 2.0, &[])
//!     .add_node("f(s)", "A", "f", 0.0, &["S"])
//!     .add_node("b", "B", "b", 2.0, &[])
//!     .add_node("g(s)", "B", "g", 0.0, &["S"])
//!     .add_node("s", "S", "s", 3.0, &[])
//!     .add_root("A")
//!     .add_root("B");
//! let best = eboost::extract(&builder.build()?, &eboost::Settings::default())?;
//! assert_eq!((best.cost, best.choice("A")), (3.0, Some("f(s)")));
//! # Ok::<(), eboost::Error>(())
//! ```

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
