//! E-graphs of other crates, each behind the feature of its crate's name.

#[cfg(feature = "egg")]
pub(crate) mod egg;
#[cfg(feature = "egraph-serialize")]
mod serialize;

/// Runs the examples in the manual.
#[cfg(all(doctest, feature = "egg"))]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
