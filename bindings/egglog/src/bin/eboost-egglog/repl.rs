//! Reads commands from standard input, and runs them at the end of each line that completes them.

use std::io::{self, BufRead, IsTerminal};

use anyhow::{Context, Result};

use crate::session::Session;
use crate::{files, terminal};

/// As in egglog, a command that fails is reported, and the next is read.
pub fn run(session: &mut Session) -> Result<()> {
    while !session.is_abandoned() {
        if io::stdin().is_terminal() {
            session.print("> ")?;
        }
        let bytes = read_commands(io::stdin().lock()).context("cannot read standard input")?;
        if bytes.is_empty() {
            break;
        }
        let outcome = match files::decode("standard input", &bytes[..]) {
            Ok(text) => session.run(None, &text),
            Err(error) => session.conclude(Err(error)),
        };
        match outcome {
            Err(error) if error.is::<io::Error>() => return Err(error),
            Err(error) => terminal::complain(&error),
            Ok(()) => {}
        }
    }
    Ok(())
}

/// Whole lines, up to the first that leaves no bracket or string open, or to the end of the input.
fn read_commands(mut input: impl BufRead) -> io::Result<Vec<u8>> {
    let (mut bytes, mut place, mut depth) = (Vec::new(), Place::Between, 0usize);
    loop {
        let start = bytes.len();
        if input.read_until(b'\n', &mut bytes)? == 0 {
            return Ok(bytes);
        }
        for &byte in &bytes[start..] {
            place = place.after(byte);
            match (place, byte) {
                (Place::Between, b'(') => depth += 1,
                // One too many is left for the parser to refuse.
                (Place::Between, b')') => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        if depth == 0 && place == Place::Between {
            return Ok(bytes);
        }
    }
}

/// Where egglog's lexer is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Between,
    Atom,
    Comment,
    String,
    Escape,
}

impl Place {
    fn after(self, byte: u8) -> Self {
        match (self, byte) {
            (Self::Comment, b'\n') | (Self::String, b'"') => Self::Between,
            (Self::String, b'\\') => Self::Escape,
            (Self::String | Self::Escape, _) | (Self::Between, b'"') => Self::String,
            (Self::Comment, _) | (_, b';') => Self::Comment,
            (_, b'(' | b')') => Self::Between,
            _ if byte.is_ascii_whitespace() => Self::Between,
            _ => Self::Atom,
        }
    }
}
