//! HiGHS's solution styles: raw, sparse and pretty.

use super::ReadError;
use super::lines::{finite, lines};
use super::listing::no_point;
use super::point::{Point, obstacle, without_point};
use crate::solution::{Solution, Status};

/// The raw style, and the sparse one, whose count is negative and whose lines end in an index.
pub(super) fn read_raw(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut lines = lines(text).filter(|line| !line.is_comment() || line.text.contains("Columns"));
    let mut next = || lines.next().ok_or(ReadError::CutShort);
    let (_, verdict, values) = (next()?, next()?.text, next()?);
    match values.text {
        "Feasible" => {}
        "None" | "Infeasible" => {
            let solution = without_point(status(verdict, false));
            return Ok(vec![solution.ended_by(obstacle(verdict))]);
        }
        _ => return Err(values.error("Feasible, Infeasible or None")),
    }
    let mut bound = None;
    let count = loop {
        let line = next()?;
        if let Some(rest) = line.text.strip_prefix("Objective_bound") {
            bound = finite(rest);
        } else if let Some(rest) = line.text.strip_prefix("# Columns") {
            break line.number(rest.split_whitespace().next())?.abs() as usize;
        }
    };
    let mut point = Point::default();
    for _ in 0..count {
        let line = next()?;
        let mut fields = line.text.split_whitespace();
        let name = fields.next().unwrap_or_default();
        point.add(name, line.number(fields.next())?);
    }
    Ok(vec![point.finish(status(verdict, true), bound)])
}

/// A table whose cells may be blank: index, basis status, bounds, value, dual, type and name.
pub(super) fn read_pretty(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut lines = lines(text).filter(|line| !line.is_comment());
    let mut point = Point::default();
    let mut has_values = false;
    for line in (lines.by_ref().skip(2)).take_while(|line| line.text != "Rows") {
        let cells = line.text.rsplit_once(char::is_whitespace);
        let (cells, name) = cells.ok_or_else(|| line.error("a row of the table of columns"))?;
        let mut numbers = (cells.split_whitespace()).filter(|cell| cell.parse::<f64>().is_ok());
        if let Some(value) = numbers.nth(3) {
            point.add(name, line.number(Some(value))?);
            has_values = true;
        }
    }
    let (mut verdict, mut bound) = (None, None);
    for line in lines {
        match line.text.split_once(':') {
            Some(("Model status", rest)) if line.ended => verdict = Some(rest.trim()),
            Some(("Objective value", rest)) => has_values &= rest.trim() != "inf",
            Some(("Objective bound", rest)) if line.ended => bound = finite(rest),
            _ => {}
        }
    }
    let verdict = verdict.ok_or(ReadError::CutShort)?;
    let solution = point.finish(status(verdict, has_values), bound);
    Ok(vec![solution.ended_by(obstacle(verdict))])
}

fn status(verdict: &str, has_values: bool) -> Status {
    let infeasible = verdict.to_lowercase().contains("infeasible");
    match verdict {
        _ if infeasible || !has_values => no_point(infeasible),
        "Optimal" => Status::Optimal,
        _ => Status::Feasible,
    }
}
