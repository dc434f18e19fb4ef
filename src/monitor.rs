//! The clock of a run: its deadline, its progress reports and the time of each stage.

use std::fmt;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::settings::{Cancel, Observer, Settings};

/// A step of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The reductions that keep the optimum.
    Reduce,
    /// Ranking the classes from the leaves up, which also finds a first extraction.
    Order,
    /// The greedy engine.
    Greedy,
    /// The local search.
    Search,
    /// The landmark bound.
    Bound,
    /// Building a model.
    Encode,
    /// A solver on neighbourhoods of the best extraction.
    Neighbourhoods,
    /// A solver on a pruned model.
    Pruned,
    /// A solver on the unpruned model.
    Proof,
    /// Checking the result against the input graph.
    Verify,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reduce => "reduce",
            Self::Order => "order",
            Self::Greedy => "greedy",
            Self::Search => "search",
            Self::Bound => "bound",
            Self::Encode => "encode",
            Self::Neighbourhoods => "neighbourhoods",
            Self::Pruned => "pruned",
            Self::Proof => "proof",
            Self::Verify => "verify",
        })
    }
}

/// The state of a run at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that began, or that made the improvement.
    pub stage: Stage,
    /// The time since the call.
    pub elapsed: Duration,
    /// The cost of the best extraction so far.
    pub cost: Option<f64>,
    /// No extraction costs less than this.
    pub lower_bound: Option<f64>,
}

impl Progress {
    /// `(cost - lower_bound) / |cost|`: at most this share of the cost can still be saved.
    pub fn gap(&self) -> Option<f64> {
        gap(self.cost?, self.lower_bound?)
    }
}

pub(crate) fn gap(cost: f64, bound: f64) -> Option<f64> {
    if bound >= cost {
        return Some(0.0);
    }
    Some((cost - bound) / cost.abs()).filter(|gap| gap.is_finite())
}

/// What a run did and when.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub timings: Vec<(Stage, Duration)>,
    pub trace: Vec<Progress>,
}

pub(crate) struct Monitor {
    start: Instant,
    deadline: Option<Instant>,
    cancel: Cancel,
    observer: Observer,
    log: Mutex<Log>,
}

impl Monitor {
    pub fn new(settings: &Settings) -> Self {
        let start = Instant::now();
        Self {
            start,
            deadline: settings
                .time_limit
                .and_then(|limit| start.checked_add(limit)),
            cancel: settings.cancel.clone(),
            observer: settings.observer.clone(),
            log: Mutex::default(),
        }
    }

    pub fn remaining(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    pub fn should_stop(&self) -> bool {
        self.cancel.is_cancelled() || self.remaining() == Some(Duration::ZERO)
    }

    /// Whether a step that cannot be interrupted still fits. Its length is given in multiples of
    /// the reductions' time, which tracks both the graph and the machine.
    pub fn has_time_for(&self, reductions: f64) -> bool {
        let needed = || {
            let timings = &self.log.lock().timings;
            let reduce = timings.iter().find(|(stage, _)| *stage == Stage::Reduce);
            reduce.map_or(Duration::ZERO, |(_, time)| time.mul_f64(reductions))
        };
        !self.cancel.is_cancelled() && self.remaining().is_none_or(|left| left > needed())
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
            elapsed: self.start.elapsed(),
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
                elapsed: self.start.elapsed(),
                ..last
            });
        }
        log
    }
}
