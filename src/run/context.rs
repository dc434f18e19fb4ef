//! What every stage of a run is given.

use std::time::Duration;

use super::monitor::Monitor;
use crate::constraints::Constraints;
use crate::graph::{Graph, Pool, Threads};
use crate::input::problem::Problem;
use crate::{EGraph, Error, Settings};

/// One call of `extract`, `solve` or `compile`.
pub(super) struct Run<'a> {
    pub problem: Problem<'a>,
    pub settings: Settings,
    pub monitor: Monitor,
    pool: Pool,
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
        let settings = settings.clone();
        Ok(Self {
            problem,
            pool: settings.pool(),
            settings,
            monitor,
        })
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
