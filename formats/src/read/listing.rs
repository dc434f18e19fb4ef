//! The formats that are a header and then a value per line: Gurobi's `.sol`, SCIP's and CBC's.

use super::ReadError;
use super::lines::{Line, finite, lines};
use super::point::{Point, obstacle, without_point};
use crate::solution::{Solution, Status};

/// Gurobi's `.sol` and `.mst`, and the MIPLIB layout, which starts with `=obj=`.
pub(super) fn read_plain(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut point = Point::default();
    for line in lines(text).filter(|line| !line.is_comment()) {
        if line.text == "=infeas=" {
            return Ok(vec![without_point(Status::Infeasible)]);
        }
        if !line.text.starts_with("=obj=") {
            let (name, value) = pair(&line)?;
            point.add(name, value);
        }
    }
    Ok(vec![point.finish_list(Status::Feasible, None)?])
}

pub(super) fn read_scip(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut point = Point::default();
    let (mut verdict, mut objective) = ("", None);
    for line in lines(text).filter(|line| !line.is_comment()) {
        if let Some(rest) = line.text.strip_prefix("solution status:") {
            verdict = rest.trim();
        } else if let Some(rest) = line.text.strip_prefix("objective value:") {
            objective = finite(rest);
        } else if line.text == "no solution available" {
            let infeasible = verdict.starts_with("infeasible");
            let solution = without_point(no_point(infeasible));
            return Ok(vec![solution.ended_by(obstacle(verdict))]);
        } else {
            let (name, value) = pair(&line)?;
            point.add(name, value);
        }
    }
    let solution = match verdict {
        "optimal solution found" => point.finish_list(Status::Optimal, objective),
        _ => point.finish_list(Status::Feasible, None),
    };
    Ok(vec![solution?])
}

pub(super) fn read_cbc(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut lines = lines(text).filter(|line| !line.is_comment());
    let header = lines.next().ok_or(ReadError::CutShort)?;
    let (verdict, _) = (header.text.split_once(" - objective value"))
        .ok_or_else(|| header.error("CBC's status and objective value"))?;
    let status = match verdict {
        // Never a proof: when an LP is cut short, CBC can call its start optimal.
        _ if verdict.starts_with("Optimal") => Status::Optimal,
        // The values that follow these are those of a relaxation.
        "Infeasible" | "Integer infeasible" => Status::Infeasible,
        "Unbounded" => Status::NoSolution,
        _ if verdict.contains("no integer solution") => Status::NoSolution,
        _ => Status::Feasible,
    };
    let mut point = Point::default();
    for line in lines {
        let mut fields = line.text.trim_start_matches('*').split_whitespace();
        let name = fields.nth(1);
        let name = name.ok_or_else(|| line.error("an index, a name and a value"))?;
        point.add(name, line.number(fields.next())?);
    }
    let solution = point.finish_list(status, None)?;
    Ok(vec![solution.ended_by(obstacle(verdict))])
}

/// A name and a value, and perhaps SCIP's note of the cost.
pub(super) fn pair<'a>(line: &Line<'a>) -> Result<(&'a str, f64), ReadError> {
    let mut fields = line.text.split_whitespace();
    match (fields.next(), fields.next().and_then(finite), fields.next()) {
        (Some(name), Some(value), note) if note.is_none_or(|note| note.starts_with("(obj:")) => {
            Ok((name, value))
        }
        _ => Err(line.error("a name and a finite number")),
    }
}

pub(super) fn no_point(infeasible: bool) -> Status {
    if infeasible {
        Status::Infeasible
    } else {
        Status::NoSolution
    }
}
