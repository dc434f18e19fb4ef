//! Tells from a solver's exit code and last output why it gave no answer.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::ExitStatus;

use eboost_formats::Solver;

use crate::Error;

/// The scripts' exit code for a solver that is not there.
const NOT_FOUND: i32 = 69;

/// In lower case. The bare word "license" will not do, as it is in every Gurobi banner.
const REFUSALS: [&str; 9] = [
    "error 10009",
    "error 10010",
    "no gurobi license",
    "failed to set up a license",
    "license expired",
    "license has expired",
    "error  1016",
    "size limits exceeded",
    "error 32201",
];

/// The last lines of a file that have words, made safe for a terminal. None if there is no file.
pub(super) fn last_lines(path: &Path) -> Vec<String> {
    let read = || {
        let mut file = File::open(path)?;
        let (length, mut bytes) = (file.metadata()?.len(), Vec::new());
        file.seek(SeekFrom::Start(length.saturating_sub(8192)))?;
        file.take(8192).read_to_end(&mut bytes)?;
        io::Result::Ok(bytes)
    };
    let bytes = read().unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.lines().filter(|l| l.contains(char::is_alphanumeric));
    lines.map(printable).collect()
}

pub(super) fn printable(line: &str) -> String {
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    line.trim().chars().take(300).map(visible).collect()
}

pub(super) fn diagnose(solver: Solver, status: ExitStatus, lines: &[String]) -> Error {
    let last_output = lines[lines.len().saturating_sub(3)..].join(" | ");
    if status.code() == Some(NOT_FOUND) {
        let detail = last_output;
        return Error::Missing { solver, detail };
    }
    let refuses = |line: &&String| REFUSALS.iter().any(|r| line.to_lowercase().contains(r));
    if let Some(detail) = lines.iter().rfind(refuses).cloned() {
        return Error::Licence { solver, detail };
    }
    // The shell reports a signal as 128 more than its number.
    let ending = match status.code() {
        Some(137) | None => "it was killed, possibly because it ran out of memory".to_owned(),
        Some(code @ 129..160) => format!("it crashed on signal {}", code - 128),
        Some(code) => format!("it ended with exit code {code} and no solution"),
    };
    let detail = match last_output.as_str() {
        "" => format!("{ending}; try another solver"),
        _ => format!("{ending}; its last output was \"{last_output}\"; try another solver"),
    };
    Error::Failed { solver, detail }
}
