//! When a run must stop: at its time limit, when it is cancelled, or before it runs out of memory.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::memory::Caps;
use crate::Cancel;

/// Says whether the work in hand must end.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

pub(crate) struct Clock {
    start: Instant,
    limit: Option<Duration>,
    cancel: Cancel,
    /// The process's caps, and the bytes that must stay free under them.
    reserve: OnceLock<(Caps, usize)>,
    has_run_short: AtomicBool,
}

impl Clock {
    pub fn new(limit: Option<Duration>, cancel: &Cancel) -> Self {
        Self {
            start: Instant::now(),
            limit,
            cancel: cancel.clone(),
            reserve: OnceLock::new(),
            has_run_short: AtomicBool::new(false),
        }
    }

    /// It counts from the start.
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

    /// From now on the run stops once less than this is free. It must be enough for what the run
    /// allocates between two looks at the clock, and for its end.
    pub fn reserve_memory(&self, caps: Caps, bytes: usize) {
        self.reserve.get_or_init(|| (caps, bytes));
    }

    /// Takes over the reserve of another clock.
    pub fn share_reserve(&self, other: &Self) {
        if let Some((caps, bytes)) = other.reserve.get() {
            self.reserve_memory(caps.clone(), *bytes);
        }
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
