//! Standard error: messages, and the progress line that they take turns with.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub use eboost::export::short_number as number;
use eboost::{Message, Progress, Warning};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

/// Hidden until [`start_progress`].
static LINE: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Prints a message. A closed standard error is no reason to lose a result, so it cannot fail.
pub fn say(message: impl Display) {
    let line = printable(&message.to_string()) + "\n";
    let _ = LINE.suspend(|| io::stderr().write_all(line.as_bytes()));
}

pub fn warn(message: &Message) {
    say(format_args!("eboost: warning: {}", message.with_flags()));
}

pub fn warn_of<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    warnings.into_iter().for_each(|warning| warn(warning));
}

pub fn complain(error: &anyhow::Error) {
    say(format_args!("eboost: {}", explain(error)));
}

/// An error and its causes, with flags for the settings that they name.
pub fn explain(error: &anyhow::Error) -> String {
    let causes = error.chain().map(|cause| match cause.downcast_ref() {
        Some(error) => eboost::Error::message(error).with_flags(),
        None => cause.to_string(),
    });
    Vec::from_iter(causes).join(": ")
}

/// Escapes control characters, so that a path or a solver's words cannot drive the terminal.
fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\t' => safe.push(character),
            _ if character.is_control() => safe.extend(character.escape_debug()),
            _ => safe.push(character),
        }
    }
    safe
}

/// `cost 17, bound 16, gap 5.88%`, without the parts that are unknown.
pub fn standing(cost: f64, bound: Option<f64>, gap: Option<f64>) -> String {
    let mut text = format!("cost {}", number(cost));
    if let Some(bound) = bound {
        let _ = write!(text, ", bound {}", number(bound));
    }
    // Rounded up, so that an open gap never reads as zero.
    if let Some(gap) = gap {
        let _ = write!(text, ", gap {}%", number((gap * 1e4).ceil() / 100.0));
    }
    text
}

/// Starts the progress line if standard error is a terminal, and says whether it is one.
pub fn start_progress(start: Instant) -> bool {
    LINE.set_draw_target(ProgressDrawTarget::stderr());
    if LINE.is_hidden() {
        return false;
    }
    let seconds = move |_: &ProgressState, out: &mut dyn fmt::Write| {
        let _ = write!(out, "{:.1}", start.elapsed().as_secs_f64());
    };
    let style = ProgressStyle::with_template("{msg}, {seconds} s").expect("the template is valid");
    LINE.set_style(style.with_key("seconds", seconds));
    LINE.set_message("read");
    // This keeps the clock running while a solver is silent.
    LINE.enable_steady_tick(Duration::from_millis(100));
    true
}

pub fn show_progress(now: &Progress) {
    LINE.set_message(match now.cost {
        Some(cost) => format!(
            "{}: {}",
            now.stage,
            standing(cost, now.lower_bound, now.gap())
        ),
        None => now.stage.to_string(),
    });
}

pub fn end_progress() {
    LINE.finish_and_clear();
}

pub fn alternatives(count: usize) -> String {
    format!("{count} alternative{}", if count == 1 { "" } else { "s" })
}

pub fn front(points: usize) -> String {
    format!(
        "a front of {points} point{}",
        if points == 1 { "" } else { "s" }
    )
}

/// `, delay 4, uses 3 of "dsp"`, or nothing for a term without constraints.
pub fn measures(delay: Option<f64>, uses: &BTreeMap<String, f64>) -> String {
    let delay = delay.map(|delay| format!(", delay {}", number(delay)));
    let uses = uses
        .iter()
        .map(|(resource, &total)| format!(", uses {} of {resource:?}", number(total)));
    delay.into_iter().chain(uses).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_gaps_round_up() {
        let shown = [16.0, 0.1 + 0.2, 3e-9, 1e30, -0.5, 123456789012345.0].map(number);
        assert_eq!(
            shown,
            ["16", "0.3", "3e-9", "1e30", "-0.5", "123456789012345"]
        );
        assert_eq!(
            standing(2.0, Some(1.9999999), Some(5e-8)),
            "cost 2, bound 1.9999999, gap 0.01%"
        );
    }
}
