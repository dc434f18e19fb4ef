//! What every stage of a run is given.

use std::time::Duration;

use super::monitor::Monitor;
use crate::constraints::Constraints;
use crate::graph::memory::Caps;
use crate::graph::{Graph, Pool, Threads};
use crate::input::problem::Problem;
use crate::{EGraph, Error, Settings};

/// What the engine may allocate between two looks at the clock: so many bytes, and so many more for
/// each node and edge.
const RESERVE: (usize, usize) = (8 << 20, 140);

/// The address space that the system's allocator takes at once for a further thread.
const THREAD_BYTES: usize = 128 << 20;

/// A smaller graph needs so little memory that asking for the process's caps does not pay.
const GUARDED_SIZE: usize = 2000;

/// One call of `extract`, `solve` or `compile`.
pub(super) struct Run<'a> {
    pub problem: Problem<'a>,
    pub settings: Settings,
    pub monitor: Monitor,
    pool: Pool,
    caps: Caps,
}

/// The same without the e-graph's ids.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub input: &'a Graph,
    pub constraints: &'a Constraints,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub threads: Threads<'a>,
}

impl<'a> Run<'a> {
    /// `time_limit` replaces that of the settings, as the call may need time for more than its term.
    pub fn new(
        egraph: &'a EGraph,
        settings: &Settings,
        time_limit: Option<Duration>,
    ) -> Result<Self, Error> {
        settings.validate()?;
        let monitor = Monitor::new(settings, time_limit);
        let mut problem = Problem::new(egraph, settings)?;
        problem.forbid_ruled_out_nodes();
        let size = problem.graph.size();
        let caps = if size < GUARDED_SIZE {
            Caps::default()
        } else {
            Caps::of_process()
        };
        let mut pool = settings.pool();
        if caps.room() / 2 < reserve(size, &pool) {
            pool = Pool::new(1);
        }
        let settings = settings.clone();
        Ok(Self {
            problem,
            settings,
            monitor,
            pool,
            caps,
        })
    }

    /// From now on the run ends early rather than run out of memory. For a run that has a term.
    pub fn guard_memory(&self) {
        let bytes = reserve(self.problem.graph.size(), &self.pool);
        self.monitor.clock.reserve_memory(self.caps.clone(), bytes);
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            input: &self.problem.graph,
            constraints: &self.problem.constraints,
            settings: &self.settings,
            monitor: &self.monitor,
            threads: self.pool.threads(),
        }
    }
}

fn reserve(size: usize, pool: &Pool) -> usize {
    let threads = pool.threads().count();
    threads * (RESERVE.0 + RESERVE.1 * size) + (threads - 1) * THREAD_BYTES
}
