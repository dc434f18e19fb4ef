//! When a run must stop: at its time limit, or when it is cancelled.

use std::time::{Duration, Instant};

use crate::{Cancel, Settings};

pub(crate) struct Clock {
    start: Instant,
    deadline: Option<Instant>,
    cancel: Cancel,
}

impl Clock {
    pub fn new(settings: &Settings) -> Self {
        let start = Instant::now();
        Self {
            start,
            deadline: settings
                .time_limit
                .and_then(|limit| start.checked_add(limit)),
            cancel: settings.cancel.clone(),
        }
    }

    /// From the start, as the settings' own.
    pub fn set_limit(&mut self, limit: Option<Duration>) {
        self.deadline = limit.and_then(|limit| self.start.checked_add(limit));
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// `None` without a time limit.
    pub fn remaining(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    pub fn should_stop(&self) -> bool {
        #[cfg(test)]
        if super::steps::is_past_limit() {
            return true;
        }
        self.cancel.is_cancelled() || self.remaining() == Some(Duration::ZERO)
    }
}
