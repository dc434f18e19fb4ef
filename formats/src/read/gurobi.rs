//! Gurobi's JSON solution.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::error::Category;

use super::ReadError;
use super::lines::finite;
use super::point::Point;
use crate::solution::{Obstacle, Solution, Status};

const OPTIMAL: u32 = 2;
const INFEASIBLE: u32 = 3;
const INFEASIBLE_OR_UNBOUNDED: u32 = 4;
const UNBOUNDED: u32 = 5;
const CUTOFF: u32 = 6;
const NUMERIC: u32 = 12;
const USER_OBJECTIVE_LIMIT: u32 = 15;
const MEMORY_LIMIT: u32 = 17;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct File<'a> {
    solution_info: Option<Info>,
    #[serde(default, borrow)]
    vars: Vec<Variable<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Info {
    status: Number,
    obj_bound: Option<Number>,
    sol_count: Option<Number>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Variable<'a> {
    /// A tagged variable has its tag instead.
    #[serde(borrow)]
    var_name: Option<Name<'a>>,
    x: Option<Number>,
}

/// Serde borrows a `Cow` only where it is the field's own type.
#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

/// Older versions of Gurobi write numbers as strings.
#[derive(Deserialize)]
#[serde(try_from = "serde_json::Value")]
struct Number(f64);

impl TryFrom<serde_json::Value> for Number {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
        let number = value.as_f64().or_else(|| finite(value.as_str()?));
        number.map(Self).ok_or("expected a finite number")
    }
}

pub(super) fn read(text: &str) -> Result<Vec<Solution>, ReadError> {
    let start = text.find('{').unwrap_or_default();
    // As the first value of a stream, so that comments may follow.
    let mut stream = serde_json::Deserializer::from_str(&text[start..]).into_iter::<File>();
    let file = stream.next().ok_or(ReadError::CutShort)?;
    let file = file.map_err(|error| match error.classify() {
        Category::Eof => ReadError::CutShort,
        // A number that is cut at its point or its exponent.
        Category::Syntax if text.ends_with(['.', 'e', '+', '-']) => ReadError::CutShort,
        _ => ReadError::Syntax {
            line: text[..start].matches('\n').count() + error.line(),
            problem: error
                .to_string()
                .replace(&format!(" line {}", error.line()), ""),
        },
    })?;
    let info = file.solution_info.ok_or(ReadError::Unrecognised)?;
    let count = info.sol_count.map(|count| count.0 as usize);
    let status = match info.status.0 as u32 {
        INFEASIBLE | INFEASIBLE_OR_UNBOUNDED => Status::Infeasible,
        _ if count.unwrap_or(file.vars.len()) == 0 => Status::NoSolution,
        OPTIMAL => Status::Optimal,
        _ => Status::Feasible,
    };
    let obstacle = match info.status.0 as u32 {
        CUTOFF | USER_OBJECTIVE_LIMIT => Some(Obstacle::Cutoff),
        MEMORY_LIMIT => Some(Obstacle::Memory),
        NUMERIC => Some(Obstacle::Failure),
        UNBOUNDED => Some(Obstacle::Model),
        _ => None,
    };
    // The fixed column is never 0, so every point has a value to list.
    let (mut point, mut named) = (Point::default(), !file.vars.is_empty());
    for variable in file.vars {
        match (variable.var_name, variable.x) {
            (Some(name), Some(value)) => point.add(&name.0, value.0),
            _ => named = false,
        }
    }
    let solution = point.finish(status, info.obj_bound.map(|bound| bound.0));
    if solution.has_point() && !named {
        return Err(ReadError::Unnamed);
    }
    Ok(vec![solution.ended_by(obstacle)])
}
