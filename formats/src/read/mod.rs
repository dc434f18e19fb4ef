//! Reads solution files, whose format is recognised by content.

mod cplex;
mod cpsat;
mod ending;
mod gurobi;
mod highs;
mod lines;
mod listing;
mod point;
#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind, Read};

use crate::solution::Solution;

/// Starts a comment in which a script gives a dual bound that the format has no place for.
const BOUND_COMMENT: &str = "eboost bound =";

/// Why a file holds no solution that can be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// It could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It is empty, or ends before the last column.
    #[error("the file is cut short: the solver may still be writing it, or a copy did not finish")]
    CutShort,
    /// It is not in any solver's solution format.
    #[error(
        "this is not a solution file of Gurobi, CPLEX, CP-SAT, SCIP, HiGHS or CBC, nor a list of \
         columns with their values, as plain or gzipped UTF-8 text"
    )]
    Unrecognised,
    /// It starts as a solution file and then breaks the format.
    #[error("line {line}: {problem}")]
    #[non_exhaustive]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        problem: String,
    },
    /// It is Gurobi's JSON, and has a point but not the values of its columns by name.
    #[error(
        "Gurobi found a solution but left its values out of this JSON, as it does before version \
         9.5 or when a variable or row has a tag; have it write a .sol file, and decode that"
    )]
    Unnamed,
    /// It is a point of SCIP's presolved model, without the column that identifies the model.
    #[error(
        "this is SCIP's presolved solution, which lacks the column one_... and perhaps others; \
         have SCIP `write solution` instead"
    )]
    Presolved,
    /// It is over the size limit, before or after decompression.
    #[error(transparent)]
    TooLarge(io::Error),
}

type Reader = fn(&str) -> Result<Vec<Solution>, ReadError>;

/// How the first line starts in each format that is not a listing of names and values.
const OPENINGS: &[(&str, Reader)] = &[
    ("<", cplex::read),
    ("{", gurobi::read),
    ("Columns", highs::read),
    ("status:", cpsat::read),
    ("solution:", cpsat::read),
    ("objective_value:", cpsat::read),
    ("best_objective_bound:", cpsat::read),
    ("num_", cpsat::read),
    ("wall_time:", cpsat::read),
];

/// Reads a solution file or a start of any of the solvers: at least one solution, and several
/// from a pool. It also reads any other text that has a column's name and value on each line, such
/// as CSV. The file may be gzipped, and in UTF-8, or in UTF-16 with a byte-order mark.
///
/// A comment `eboost bound = 12.5` on a line of its own raises [`Solution::bound`].
///
/// ```
/// use eboost_formats::{Status, read_solutions};
///
/// let scip = "solution status: infeasible\nno solution available\n";
/// assert_eq!(read_solutions(scip.as_bytes())?[0].status, Status::Infeasible);
/// # Ok::<(), eboost_formats::ReadError>(())
/// ```
pub fn read_solutions(input: impl Read) -> Result<Vec<Solution>, ReadError> {
    // Invalid UTF-8 is harmless: only ASCII matters, and CPLEX writes a path in any code page.
    let text = eboost_files::read_text(input).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => ReadError::CutShort,
        ErrorKind::FileTooLarge => ReadError::TooLarge(error),
        _ => ReadError::Io(error),
    })?;
    let mut solutions = recognise(&text)?(&text)?;
    let model = solutions.first().and_then(|first| first.fingerprint);
    // In files that were joined, the comment could be about any of their models.
    if let Some(bound) = commented_bound(&text)
        && solutions.iter().all(|other| other.fingerprint == model)
    {
        for solution in solutions.iter_mut().filter(|solution| solution.has_point()) {
            // CPLEX can end at a proof while the bound that it gives a script is still far lower.
            solution.bound = Some(solution.bound.map_or(bound, |own| own.max(bound)));
        }
    }
    Ok(solutions)
}

fn recognise(text: &str) -> Result<Reader, ReadError> {
    let first = lines::lines(text).find(|line| !line.is_comment());
    let first = first.ok_or(ReadError::CutShort)?;
    if first.text.contains('\0') {
        return Err(ReadError::Unrecognised);
    }
    // A script's own heading may look like one of these, but they begin no line with a column.
    if text.contains("\none_") {
        return Ok(listing::read);
    }
    for &(opening, reader) in OPENINGS {
        if first.text.starts_with(opening) {
            return Ok(reader);
        }
        if !first.ended && opening.starts_with(first.text) {
            return Err(ReadError::CutShort);
        }
    }
    Ok(listing::read)
}

fn commented_bound(text: &str) -> Option<f64> {
    let (before, rest) = text.split_once(BOUND_COMMENT)?;
    let opening = before.rsplit('\n').next()?.trim();
    if !matches!(opening, "#" | "<!--") {
        return None;
    }
    // A number that the end of the file may have cut could be too high.
    let (number, _) = rest.trim_start().split_once(char::is_whitespace)?;
    point::bound(number.parse().ok()?)
}
