//! When a run must stop: at its time limit, when it is cancelled, or before it runs out of memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::memory::Caps;
use crate::Cancel;

/// Says whether the work in hand must end.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Two things cannot be interrupted: reducing a graph and making use of that, and ending a run. They
/// take these multiples of the first reductions' time, which tracks both the graph and the machine.
const REDUCING: f64 = 4.0;
const ENDING: f64 = 0.3;

pub(crate) struct Clock {
    start: Instant,
    limit: Option<Duration>,
    cancel: Cancel,
    /// The process's caps, and the bytes that must stay free under them.
    reserve: OnceLock<(Caps, usize)>,
    has_run_short: AtomicBool,
    /// The time of the first reductions, and the size of their graph.
    pace: OnceLock<(Duration, usize)>,
}

impl Clock {
    pub fn new(limit: Option<Duration>, cancel: &Cancel) -> Self {
        Self {
            start: Instant::now(),
            limit,
            cancel: cancel.clone(),
            reserve: OnceLock::new(),
            has_run_short: AtomicBool::new(false),
            pace: OnceLock::new(),
        }
    }

    /// The time limit, which counts from the start of the run.
    pub fn limit(&self) -> Option<Duration> {
        self.limit
    }

    pub fn set_limit(&mut self, limit: Option<Duration>) {
        self.limit = limit;
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// `None` without a time limit.
    pub fn remaining(&self) -> Option<Duration> {
        Some(self.limit?.saturating_sub(self.elapsed()))
    }

    /// The fraction of the time limit that has passed, or 0 without a limit.
    pub fn fraction_used(&self) -> f64 {
        (self.limit).map_or(0.0, |limit| self.elapsed().div_duration_f64(limit))
    }

    /// Notes that the first reductions took this `time`, on a graph of this `size`.
    pub fn set_pace(&self, time: Duration, size: usize) {
        self.pace.get_or_init(|| (time, size.max(1)));
    }

    /// What remains before the run must begin to end.
    pub fn time_for_work(&self) -> Duration {
        let ending = (self.pace.get()).map_or(Duration::ZERO, |(time, _)| time.mul_f64(ENDING));
        (self.remaining()).map_or(Duration::MAX, |left| left.saturating_sub(ending))
    }

    /// Whether the run must begin to end.
    pub fn is_late(&self) -> bool {
        self.should_stop() || self.time_for_work().is_zero()
    }

    pub fn has_time_to_reduce(&self, size: usize) -> bool {
        let (time, whole) = self.pace.get().copied().unwrap_or((Duration::ZERO, 1));
        let needed = time.mul_f64(REDUCING * size as f64 / whole as f64);
        !self.should_stop() && self.time_for_work() > needed
    }

    /// From now on the run stops once less than this is free. It must be enough for what the run
    /// allocates between two looks at the clock, and for its end.
    pub fn reserve_memory(&self, caps: Caps, bytes: usize) {
        self.reserve.get_or_init(|| (caps, bytes));
    }

    /// Whether this many bytes are free beside the reserve.
    pub fn has_memory_for(&self, bytes: usize) -> bool {
        self.reserve
            .get()
            .is_none_or(|(caps, reserve)| caps.room() >= reserve + bytes)
    }

    /// Once true, this stays so.
    pub fn is_out_of_memory(&self) -> bool {
        if !self.has_memory_for(0) {
            self.has_run_short.store(true, Relaxed);
        }
        self.has_run_short()
    }

    /// Whether it has stopped the run for lack of memory.
    pub fn has_run_short(&self) -> bool {
        self.has_run_short.load(Relaxed)
    }

    pub fn should_stop(&self) -> bool {
        #[cfg(test)]
        if super::steps::is_past_limit() {
            return true;
        }
        self.is_out_of_memory()
            || self.cancel.is_cancelled()
            || self.remaining() == Some(Duration::ZERO)
    }
}
