//! Records the progress of a run and the time of each stage.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::graph::Clock;
use crate::progress::{Log, Progress, Stage};
use crate::settings::{Observer, Settings};

/// The length of a step that cannot be interrupted, in multiples of the first reductions' time,
/// which tracks both the graph and the machine.
#[derive(Clone, Copy)]
pub(crate) struct Step(f64);

impl Step {
    pub const FULL_REDUCTION: Self = Self(10.0);
    /// Reducing a subgraph, with time left to use it.
    pub const NARROWING: Self = Self(3.0);
    pub const SOLVE_SET_UP: Self = Self(1.0);
    pub const SEARCH_SET_UP: Self = Self(0.5);
    pub const BOUND_SET_UP: Self = Self(0.4);
    pub const AREA_FLOW: Self = Self(0.2);
    pub const BOUND_WRAP_UP: Self = Self(0.1);
}

pub(crate) struct Monitor {
    pub clock: Clock,
    observer: Observer,
    log: Mutex<Log>,
}

impl Monitor {
    pub fn new(settings: &Settings) -> Self {
        Self {
            clock: Clock::new(settings),
            observer: settings.observer.clone(),
            log: Mutex::default(),
        }
    }

    /// Whether a step that cannot be interrupted still fits.
    pub fn has_time_for(&self, Step(reductions): Step) -> bool {
        let needed = || {
            let timings = &self.log.lock().timings;
            let reduce = timings.iter().find(|(stage, _)| *stage == Stage::Reduce);
            reduce.map_or(Duration::ZERO, |(_, time)| time.mul_f64(reductions))
        };
        !self.clock.should_stop() && self.clock.remaining().is_none_or(|left| left > needed())
    }

    /// Announces a stage, runs it and adds its time to the stage's total.
    pub fn stage<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        self.publish(stage, None, None);
        let began = Instant::now();
        let outcome = work();
        let timings = &mut self.log.lock().timings;
        match timings.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, total)) => *total += began.elapsed(),
            None => timings.push((stage, began.elapsed())),
        }
        outcome
    }

    /// Reports a cost or a bound of the input graph. `None` keeps the last one.
    pub fn publish(&self, stage: Stage, cost: Option<f64>, lower_bound: Option<f64>) {
        let trace = &mut self.log.lock().trace;
        let last = trace
            .last()
            .map_or((None, None), |p| (p.cost, p.lower_bound));
        let progress = Progress {
            stage,
            elapsed: self.clock.elapsed(),
            cost: cost.or(last.0),
            lower_bound: lower_bound.or(last.1),
        };
        if (progress.cost, progress.lower_bound) != last {
            trace.push(progress);
        }
        if let Some(callback) = &self.observer.0 {
            callback(&progress);
        }
    }

    /// The log so far, with a last point at the present time.
    pub fn log(&self) -> Log {
        let mut log = self.log.lock().clone();
        if let Some(&last) = log.trace.last() {
            log.trace.push(Progress {
                stage: Stage::Verify,
                elapsed: self.clock.elapsed(),
                ..last
            });
        }
        log
    }
}
