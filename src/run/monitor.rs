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
    /// What a round does before and after its tasks.
    pub const SET_UP: Self = Self(0.6);
    pub const AREA_FLOW: Self = Self(0.3);
    pub const WRAP_UP: Self = Self(0.25);

    /// The same step on this share of the graph.
    pub fn times(self, share: f64) -> Self {
        Self(self.0 * share.min(1.0))
    }
}

pub(crate) struct Monitor {
    pub clock: Clock,
    observer: Observer,
    log: Mutex<Log>,
}

impl Monitor {
    pub fn new(settings: &Settings, time_limit: Option<Duration>) -> Self {
        Self {
            clock: Clock::new(time_limit, &settings.cancel),
            observer: settings.observer.clone(),
            log: Mutex::default(),
        }
    }

    /// For a run within this one, on a fraction of its graph. It has the same deadline and memory
    /// reserve, and the observer of its `settings`.
    pub fn nested(&self, settings: &Settings, fraction: f64) -> Self {
        let nested = Self::new(settings, self.clock.remaining());
        nested.clock.share_reserve(&self.clock);
        nested.record(Stage::Reduce, self.length(Step(fraction)));
        nested
    }

    fn length(&self, Step(reductions): Step) -> Duration {
        let timings = &self.log.lock().timings;
        let reduce = timings.iter().find(|(stage, _)| *stage == Stage::Reduce);
        reduce.map_or(Duration::ZERO, |(_, time)| time.mul_f64(reductions))
    }

    /// The time until a step that cannot be interrupted must begin.
    pub fn time_before(&self, step: Step) -> Duration {
        self.clock
            .remaining()
            .map_or(Duration::MAX, |left| left.saturating_sub(self.length(step)))
    }

    pub fn has_time_for(&self, step: Step) -> bool {
        !self.clock.should_stop() && !self.time_before(step).is_zero()
    }

    /// Says when the run is cancelled, or the step must begin. It takes no lock.
    pub fn stop_before(&self, step: Step) -> impl Fn() -> bool + Sync + use<'_> {
        let length = self.length(step);
        move || {
            self.clock.should_stop() || self.clock.remaining().is_some_and(|left| left <= length)
        }
    }

    /// Announces a stage, runs it and adds its time to the stage's total.
    pub fn stage<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        self.publish(stage, None, None);
        let began = Instant::now();
        let outcome = work();
        self.record(stage, began.elapsed());
        outcome
    }

    pub fn record(&self, stage: Stage, time: Duration) {
        let timings = &mut self.log.lock().timings;
        match timings.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, total)) => *total += time,
            None => timings.push((stage, time)),
        }
    }

    /// Reports a cost or a bound of the input graph. `None` keeps the last one.
    pub fn publish(&self, stage: Stage, cost: Option<f64>, lower_bound: Option<f64>) {
        let mut log = self.log.lock();
        let trace = &mut log.trace;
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
        drop(log);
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
