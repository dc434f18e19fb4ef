//! Records the progress of a run and the time of each stage.

use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::meters::Clock;
use crate::progress::{Log, Progress, Stage};
use crate::settings::{Observer, Settings};

pub(crate) struct Monitor {
    pub clock: Clock,
    observer: Observer,
    /// The observer is called on this thread alone.
    caller: ThreadId,
    log: Mutex<Log>,
}

impl Monitor {
    pub fn new(settings: &Settings, time_limit: Option<Duration>) -> Self {
        Self {
            clock: Clock::new(time_limit, &settings.cancel),
            observer: settings.observer.clone(),
            caller: thread::current().id(),
            log: Mutex::default(),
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
        self.log.lock().timings.add(stage, time);
    }

    /// Reports a cost or a bound of the input graph. `None` keeps the last one.
    pub fn publish(&self, stage: Stage, cost: Option<f64>, lower_bound: Option<f64>) {
        let mut log = self.log.lock();
        let trace = &mut log.trace;
        let last = trace
            .last()
            .map_or((None, None), |p| (p.cost, p.lower_bound));
        // Another thread has been quicker to report a cheaper term.
        let cost =
            cost.filter(|&cost| stage == Stage::Verify || last.0.is_none_or(|last| cost <= last));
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
        if let Some(callback) = &self.observer.0
            && thread::current().id() == self.caller
        {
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
