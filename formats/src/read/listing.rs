//! Any text that gives one column's name and value on a line.
//!
//! This reads most files of Gurobi, SCIP, HiGHS and CBC, tables in GLPK's style, CSV, and what
//! scripts write. A line holds a value if it starts with a column's name, perhaps after a number.
//! The value is the first field after the name, or that number if the name comes last.
//! Some other lines are headings that say how the run ended. The rest are skipped.

use super::ReadError;
use super::ending::{obstacle, status};
use super::lines::{Line, finite, lines};
use super::point::{Name, Point};
use crate::solution::{Solution, Status};

/// How solvers begin such a file. Without a column, only these tell it from any other text.
const OPENINGS: [&str; 8] = [
    "Model status",
    "solution status:",
    "objective value:",
    "Objective",
    "Problem:",
    "=obj=",
    "Optimal",
    "Stopped on",
];

/// One point of the file, with what its headings say.
#[derive(Default)]
struct Listing<'a> {
    point: Point,
    /// The solver's words for how its run ended.
    ending: &'a str,
    objective: Option<f64>,
    bound: Option<f64>,
    /// A heading says that the solver has no point.
    is_empty: bool,
    is_from_cbc: bool,
}

enum Heading<'a> {
    Ending(&'a str),
    /// CBC gives its ending and its objective on one line.
    EndingOfCbc(&'a str),
    Objective(Option<f64>),
    Bound(Option<f64>),
    NoPoint,
}

/// Gives several solutions if a new heading follows a whole point, as in HiGHS's improving ones.
pub(super) fn read(text: &str) -> Result<Vec<Solution>, ReadError> {
    let (mut solutions, mut listing) = (Vec::new(), Listing::default());
    let mut is_solution = begins_as_solution(text);
    let mut lines = lines(text).peekable();
    while let Some(line) = lines.next() {
        let heading = match line.text {
            // A model names the columns too.
            "COLUMNS" | "Minimize" => return Err(ReadError::Unrecognised),
            "Model status" => {
                let next = lines.next().filter(|next| next.ended);
                Some(Heading::Ending(next.ok_or(ReadError::CutShort)?.text))
            }
            // HiGHS lists the columns again after the rows, with their duals.
            text if text.starts_with("# Rows") => break,
            text => heading(text),
        };
        match heading {
            Some(heading) => {
                is_solution = true;
                if listing.point.is_whole() {
                    solutions.push(std::mem::take(&mut listing).finish()?);
                }
                listing.note(heading);
            }
            None if line.is_comment() => {}
            None => add_value(&mut listing.point, line, lines.peek())?,
        }
    }
    if !is_solution && !listing.point.has_columns() {
        return Err(ReadError::Unrecognised);
    }
    // After a whole point may come a closing remark, or a point that is still being written.
    if solutions.is_empty() || listing.point.is_whole() {
        solutions.push(listing.finish()?);
    }
    Ok(solutions)
}

fn begins_as_solution(text: &str) -> bool {
    let Some(first) = lines(text).find(|line| !line.is_comment()) else {
        return true;
    };
    let is_cut = |opening: &str| !first.ended && opening.starts_with(first.text);
    let opens = |opening: &&str| first.text.starts_with(opening) || is_cut(opening);
    let (_, _, rest) = around_name(first.text);
    OPENINGS.iter().any(opens) || is_foreign_value(rest) || (text.starts_with('#') && !first.ended)
}

fn heading(text: &str) -> Option<Heading<'_>> {
    let after = |openings: &[&str]| {
        let mut rests = openings
            .iter()
            .filter_map(|&start| text.strip_prefix(start));
        rests.next().map(str::trim)
    };
    if let Some(ending) = after(&["solution status:", "Status:"]) {
        Some(Heading::Ending(ending))
    } else if let Some(bound) = after(&["Objective_bound"]) {
        Some(Heading::Bound(finite(bound)))
    } else if let Some(value) = after(&["objective value:", "Objective", "# Objective", "=obj="]) {
        Some(Heading::Objective(finite(value)))
    } else if text.starts_with('#') {
        None
    } else if let Some((ending, _)) = text.split_once(" - objective") {
        Some(Heading::EndingOfCbc(ending))
    } else {
        match text {
            "=infeas=" => Some(Heading::Ending("infeasible")),
            "no solution available" | "None" | "Infeasible" => Some(Heading::NoPoint),
            _ => None,
        }
    }
}

impl<'a> Listing<'a> {
    fn note(&mut self, heading: Heading<'a>) {
        match heading {
            Heading::Ending(ending) => self.ending = ending,
            Heading::EndingOfCbc(ending) => (self.ending, self.is_from_cbc) = (ending, true),
            Heading::Objective(value) => self.objective = self.objective.or(value),
            Heading::Bound(bound) => self.bound = bound,
            Heading::NoPoint => self.is_empty = true,
        }
    }

    fn finish(self) -> Result<Solution, ReadError> {
        let status = status(self.ending, !self.is_empty);
        // Only SCIP keeps these words for a gap of exactly zero.
        let proved = (self.objective).filter(|_| self.ending == "optimal solution found");
        if matches!(status, Status::Optimal | Status::Feasible) {
            self.point.ensure_whole()?;
        }
        let mut solution = self.point.finish(status, self.bound.or(proved));
        solution.is_from_cbc = self.is_from_cbc;
        Ok(solution.ended_by(obstacle(self.ending)))
    }
}

/// `next` is the line that follows.
fn add_value(point: &mut Point, line: Line, next: Option<&Line>) -> Result<(), ReadError> {
    let (before, name, rest) = around_name(line.text);
    match Name::of(name) {
        Name::Row => {}
        // HiGHS states its gap in the form of a value.
        Name::Foreign if name == "MIP_rel_gap" || !is_foreign_value(rest) => {}
        Name::Foreign => point.add(name, 0.0),
        Name::Column(_) | Name::Fixed(_) => {
            let field = match (value(rest), next) {
                // GLPK's table continues on the next line after a long name.
                ("", Some(next)) if next.text.starts_with("* ") => value(next.text),
                ("", _) => before,
                (after, _) => after,
            };
            point.add(name, line.number(Some(field))?);
        }
    }
    Ok(())
}

/// CBC marks a value that is out of bounds with stars, and GLPK marks an integer column.
fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ',' | ';' | '|' | ':' | '=' | '"' | '\'' | '*')
}

/// The number that may begin a line, the name that comes next, and the rest.
fn around_name(text: &str) -> (&str, &str, &str) {
    fn split(text: &str) -> (&str, &str) {
        let text = text.trim_start_matches(is_separator);
        text.split_at(text.find(is_separator).unwrap_or(text.len()))
    }
    let (first, rest) = split(text);
    if finite(first).is_none() {
        return ("", first, rest);
    }
    let (name, rest) = split(rest);
    (first, name, rest)
}

/// The first field. A comma ends it only if one precedes it, so that `s2 0,5` is not read as 0.
fn value(rest: &str) -> &str {
    let field = rest.trim_start_matches(is_separator);
    let has_commas = rest[..rest.len() - field.len()].contains(',');
    let mut fields = field.split(|letter| is_separator(letter) && (has_commas || letter != ','));
    fields.next().unwrap_or_default().trim_end_matches(',')
}

/// Whether an unknown name that `rest` follows is a column, and not a label such as `Rows: 34`.
fn is_foreign_value(rest: &str) -> bool {
    !rest.trim_start().starts_with([':', '=']) && finite(value(rest)).is_some()
}
