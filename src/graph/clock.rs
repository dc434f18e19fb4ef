//! When a run must stop: at its time limit, or when it is cancelled.

use std::time::{Duration, Instant};

use crate::Cancel;

/// Says whether the work in hand must end.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

pub(crate) struct Clock {
    start: Instant,
    limit: Option<Duration>,
    cancel: Cancel,
}

impl Clock {
    pub fn new(limit: Option<Duration>, cancel: &Cancel) -> Self {
        Self {
            start: Instant::now(),
            limit,
            cancel: cancel.clone(),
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

    pub fn should_stop(&self) -> bool {
        #[cfg(test)]
        if super::steps::is_past_limit() {
            return true;
        }
        self.cancel.is_cancelled() || self.remaining() == Some(Duration::ZERO)
    }
}
