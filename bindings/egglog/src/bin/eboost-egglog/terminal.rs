//! Warnings, errors and summaries, which go to standard error.

use std::fmt::Display;
use std::time::Duration;

use eboost::Objective;
use eboost::cli::say;
use eboost_egglog::Extracted;

pub fn warn(message: impl Display) {
    say(format_args!("eboost-egglog: warning: {message}"));
}

pub fn complain(error: &anyhow::Error) {
    say(format_args!("eboost-egglog: {error:#}"));
}

/// `feasible: dag cost 17, bound 16; 2 more, up to cost 20; 0.0312 s`
pub fn summarise(best: &Extracted, others: &[Extracted], objective: Objective, time: Duration) {
    let bound = best.lower_bound.map(|bound| format!(", bound {bound}"));
    let delay = best.delay.map(|delay| format!(", delay {delay}"));
    let used = |(resource, total)| format!(", uses {total} of {resource:?}");
    let uses = String::from_iter(best.uses.iter().map(used));
    let more = |last: &Extracted| format!("; {} more, up to cost {}", others.len(), last.cost);
    say(format_args!(
        "{}: {objective} cost {}{}{}{uses}{}; {:.4} s",
        best.status,
        best.cost,
        bound.unwrap_or_default(),
        delay.unwrap_or_default(),
        others.last().map(more).unwrap_or_default(),
        time.as_secs_f64()
    ));
}
