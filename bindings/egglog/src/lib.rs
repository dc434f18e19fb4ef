//! Extracts the cheapest term from a live [`egglog::EGraph`] under DAG cost.
//!
//! It chooses among the same nodes as egglog's own extractor, at the same costs. It respects
//! `:cost`, `set-cost`, `:unextractable` and `subsume`, and never extracts a `function` call.
//! Where egglog would choose a constant, only a node that costs less than the constant's top
//! constructor replaces it.
//!
//! ```
//! use egglog::prelude::*;
//!
//! let mut egraph = EGraph::default();
//! egraph.parse_and_run_program(None, "
//!     (datatype M (A :cost 20) (B :cost 20) (S :cost 25) (F M) (G M))
//!     (union (A) (F (S)))
//!     (union (B) (G (S)))
//! ")?;
//! let roots = [expr!((A)), expr!((B))];
//! let best = eboost_egglog::extract(&mut egraph, &roots, &Default::default())?;
//!
//! // `(A)` and `(B)` cost 40 together. `(F (S))` and `(G (S))` share `(S)`, and cost 27.
//! assert_eq!(best.termdag.to_string(best.terms[0]), "(F (S))");
//! assert_eq!((best.cost, best.lower_bound), (27.0, Some(27.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Use a [`Graph`] to extract values instead of expressions, to list variants, or to run a solver.
//! An [`Export`] writes graphs to a file for the `eboost` command.
//!
//! Every call respects the cost tables, scopes, delay limit and budgets in its [`Settings`]. It refuses
//! `starts` and `checkpoint`, because node ids change from one egglog run to the next.

mod class;
mod error;
mod export;
mod extracted;
mod graph;
mod keep_best;
mod leader;
mod problem;
mod sharing;
mod tables;
mod variants;
mod walk;

pub use eboost::{self, Settings};
pub use error::Error;
pub use export::Export;
pub use extracted::{Extracted, Lets, Printed};
pub use graph::Graph;
pub use keep_best::keep_best;

/// Evaluates `exprs`, which adds them to the e-graph as `(extract …)` does, and finds a cheap term
/// for each. A subterm that several of them use is paid for once.
pub fn extract(
    egraph: &mut egglog::EGraph,
    exprs: &[egglog::ast::Expr],
    settings: &Settings,
) -> Result<Extracted, Error> {
    let roots = exprs.iter().map(|expr| egraph.eval_expr(expr));
    let roots: Vec<_> = roots.collect::<Result<_, _>>()?;
    Graph::new(egraph, &roots)?.extract(settings)
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/egglog.md")]
struct Manual;
