//! From a file, a builder or another crate to an e-graph, and from that to a problem.

pub(crate) mod builder;
#[cfg(any(feature = "egg", feature = "cli"))]
pub(crate) mod cost_function;
pub(crate) mod delays;
pub mod digits;
pub(crate) mod egglog;
pub(crate) mod egraph;
pub(crate) mod ids;
pub(crate) mod interop;
pub(crate) mod keys;
mod limits;
pub(crate) mod names;
pub(crate) mod node;
pub(crate) mod problem;
pub(crate) mod read;
pub(crate) mod scopes;
pub(crate) mod uses;
