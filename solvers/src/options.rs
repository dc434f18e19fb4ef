//! Limits and callbacks of one run.

use std::time::{Duration, Instant};

use eboost_formats::Rows;

/// See [`Options::lazy_rows`].
pub type LazyRows<'a> = &'a dyn Fn(&[f64]) -> Rows;

/// See [`Options::on_point`].
pub type OnPoint<'a> = &'a dyn Fn(&[f64]);

/// How to run a solver. Start from the default and set the fields that you need.
///
/// Every callback runs on the thread that called [`solve`](crate::solve), before it returns. The
/// fields from `lazy_rows` on need a solver that is [`in_process`](crate::in_process). Other
/// solvers reject `lazy_rows` and ignore the rest.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Wall time from the call. In-process, the call ends within 0.2 s of it; otherwise within
    /// 0.3 s or a twentieth of it, whichever is more.
    pub time_limit: Option<Duration>,
    /// The number of threads; 0 means 1. In-process SCIP always uses one, CBC at most 99, and the
    /// rest at most 1024.
    pub threads: usize,
    /// The solver's random seed.
    pub seed: u64,
    /// Polled every 10 ms. Once it is true the call returns the best point so far: within 0.2 s
    /// in-process, and otherwise within a second.
    pub stop: Option<&'a dyn Fn() -> bool>,
    /// Called with better points as the solver finds them. A solver in another process gives at
    /// most one a second, and the programs of SCIP and CBC give only their last.
    pub on_point: Option<OnPoint<'a>>,
    /// Rows that belong to the model but are too many to list. A point is feasible only if it
    /// violates none of the rows returned for it, and each of them must hold at every feasible
    /// point. Integer columns come rounded, but the point may violate the model's own rows.
    pub lazy_rows: Option<LazyRows<'a>>,
    /// Called with each better dual bound, offset included.
    pub on_bound: Option<&'a dyn Fn(f64)>,
    /// SCIP's parameters by name, with values as in its settings files: `("lp/pricing", "s")`.
    pub parameters: &'a [(&'a str, &'a str)],
}

impl Options<'_> {
    pub(crate) const POLL: Duration = Duration::from_millis(10);

    pub(crate) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_limit?)
    }

    pub(crate) fn stopped(&self) -> bool {
        self.stop.is_some_and(|stop| stop())
    }

    /// Within the range that every solver takes; Gurobi's is the narrowest.
    pub(crate) fn small_seed(&self) -> u64 {
        self.seed % 2_000_000_000
    }
}

pub(crate) fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
