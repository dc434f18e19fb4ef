//! Shares the steps, the time and the threads of a run among its scopes, by their sizes.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::answer::Method;
use crate::Settings;
use crate::run::context::Run;

/// One *pass* solves each scope that is not proved yet, from the inside.
pub(super) struct Pass<'a> {
    pub run: &'a Run<'a>,
    /// With this, the pass takes all the time that is left. Without, it takes the usual steps.
    pub timed: Option<Method>,
    pub seed: u64,
    /// The size of those scopes, and of the ones among them that are still to come.
    pub size: usize,
    pub left: AtomicUsize,
    /// How deep the scopes nest.
    pub depth: usize,
}

impl Pass<'_> {
    /// For a scope of this `size`, which is solved with others of this `level_size` together, and
    /// takes so many `calls`.
    pub fn call(&self, size: usize, level_size: usize, calls: usize) -> (Method, Settings) {
        let (outer, cores) = (&self.run.settings, self.run.context().threads.count());
        let threads = (cores * size).div_ceil(level_size).clamp(1, cores);
        let all_calls = self.left.load(Relaxed).max(size) + (calls - 1) * size;
        let share = (size * cores) as f64 / (all_calls * threads) as f64;
        let steps = outer.tuning.usual_steps(self.size) * size as f64 / self.size as f64;
        let effort = steps / outer.tuning.usual_steps(size);
        let settings = Settings {
            greedy: outer.greedy,
            time_limit: (self.run.monitor.clock.remaining())
                .map(|left| left.mul_f64(share.min(0.99))),
            // The gaps of nested scopes add up.
            gap: outer.gap.map(|gap| gap / self.depth as f64),
            threads: Some(threads),
            seed: self.seed,
            formulation: outer.formulation,
            solver: outer.solver,
            cancel: outer.cancel.clone(),
            effort: self.timed.is_none().then_some(effort),
            tuning: outer.tuning,
            ..Settings::default()
        };
        (self.timed.unwrap_or(crate::extract), settings)
    }
}
