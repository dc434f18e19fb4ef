//! Warnings, errors and summaries, which go to standard error.

use std::fmt::Display;
use std::time::Duration;

use eboost::Objective;
use eboost::cli::{self, measures, say, standing};
use eboost::export::short_number;
use eboost_egglog::Extracted;

pub fn warn(message: impl Display) {
    say(format_args!("eboost-egglog: warning: {message}"));
}

pub fn complain(error: &anyhow::Error) {
    say(format_args!("eboost-egglog: {}", explain(error)));
}

/// An error and its causes, with flags for the settings that they name.
pub fn explain(error: &anyhow::Error) -> String {
    match error.downcast_ref() {
        Some(eboost_egglog::Error::Eboost(error)) => error.message().with_flags(),
        _ => cli::explain(error),
    }
}

/// `feasible: dag cost 17, bound 16; 2 more, up to cost 20; 0.0312 s`
pub fn summarise(best: &Extracted, others: &[Extracted], objective: Objective, time: Duration) {
    let more = |last: &Extracted| {
        format!(
            "; {} more, up to cost {}",
            others.len(),
            short_number(last.cost)
        )
    };
    say(format_args!(
        "{}: {objective} {}{}{}; {:.4} s",
        best.status,
        standing(best.cost, best.lower_bound, None),
        measures(best.delay, &best.uses),
        others.last().map(more).unwrap_or_default(),
        time.as_secs_f64()
    ));
}
