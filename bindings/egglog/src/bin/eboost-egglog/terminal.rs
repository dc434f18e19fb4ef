//! Standard output for the program, and standard error for what eboost has to say.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use eboost::Objective;
use eboost_egglog::Extracted;

/// Drops what it is given once its reader has left.
pub struct Stdout {
    is_closed: bool,
}

impl Stdout {
    pub fn new(is_closed: bool) -> Self {
        Self { is_closed }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn print(&mut self, output: impl Display) -> io::Result<()> {
        if !self.is_closed {
            match io::stdout().write_all(output.to_string().as_bytes()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                written => written?,
            }
        }
        Ok(())
    }
}

/// Escapes control characters, so that a program's text cannot drive the terminal.
pub fn say(message: impl Display) {
    let escape = |c: char| match c.is_control() && !matches!(c, '\n' | '\t') {
        true => c.escape_debug().to_string(),
        false => c.to_string(),
    };
    let message: String = format!("{message}\n").chars().map(escape).collect();
    // A closed standard error is no reason to lose a result.
    let _ = io::stderr().write_all(message.as_bytes());
}

pub fn warn(message: impl Display) {
    say(format_args!("eboost-egglog: warning: {message}"));
}

/// `feasible: dag cost 17, bound 16; 0.0312 s`
pub fn summarise(best: &Extracted, objective: Objective, time: Duration) {
    let bound = best.lower_bound.map(|bound| format!(", bound {bound}"));
    let delay = best.delay.map(|delay| format!(", delay {delay}"));
    let count = best.alternatives.len();
    let last = best
        .alternatives
        .last()
        .map(|last| format!("; {count} more, up to cost {}", last.cost));
    say(format_args!(
        "{}: {objective} cost {}{}{}{}; {:.4} s",
        best.status,
        best.cost,
        bound.unwrap_or_default(),
        delay.unwrap_or_default(),
        last.unwrap_or_default(),
        time.as_secs_f64()
    ));
}
