//! Extracts the cheapest term from an e-graph under DAG cost.
//!
//! Read an [`EGraph`] or make one with a [`Builder`] or a [`KeyedBuilder`], and pass it with
//! [`Settings`] to:
//!
//! - [`extract`], for a low-cost term and a lower bound, without a solver;
//! - [`solve`], which also runs a MILP solver to improve the term or prove it optimal;
//! - [`compile`] and later [`decode`], for a solver that runs elsewhere.
//!
//! Every [`Extraction`] is verified against the e-graph. The features `egg` and `egraph-serialize`
//! take those crates' e-graphs directly. The library never prints or exits.
//!
//! ```
//! // `a` and `b` each cost less than `s`, but sharing `s` costs less than both together.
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

mod error;
mod message;
mod notation;
mod op_table;
mod progress;
mod setting;
mod settings;
mod start;
mod tuning;
mod verdict;
mod warning;

// The layers, in order. Each imports only those before it.
mod meters;

mod graph;

mod model;

mod constraints;

mod input;

mod engine;

mod output;

mod milp;

mod run;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
extern crate self as eboost;

#[cfg(test)]
mod properties;

pub use eboost_formats::{ModelFormat, Solver, StartFormat};
pub use error::Error;
pub use input::builder::Builder;
pub use input::builder::keyed::{Keyed, KeyedBuilder};
pub use input::egraph::EGraph;
#[cfg(feature = "egg")]
pub use input::interop::egg::FromEgg;
pub use input::node::Node;
pub use message::{Message, Name};
pub use milp::decode::{Decoded, SolutionFile, decode};
pub use milp::map::Map;
pub use op_table::OpTable;
pub use output::check::{Checked, check};
pub use output::export;
pub use output::extraction::{BoundSource, Extraction, Status};
pub use output::info::{Info, Size, info};
pub use output::scope::Scope;
pub use progress::{Progress, Stage};
pub use run::compile::{Compiled, Compiler, ModelSize, compile};
pub use run::extract::extract;
pub use run::solve::solve;
pub use setting::Setting;
pub use settings::{Cancel, Formulation, Front, MaxDelay, Objective, Settings, Theta};
pub use start::Start;
pub use verdict::{Report, Verdict};
pub use warning::{Warning, WarningKind};
