//! CPLEX's XML: one solution, a pool, or starts.

use std::borrow::Cow;
use std::mem;

use quick_xml::events::{BytesStart, Event};

use super::ReadError;
use super::lines::finite;
use super::point::Point;
use crate::solution::{Obstacle, Solution, Status};

const OPTIMAL: f64 = 101.0;
const OPTIMAL_WITHIN_GAP: f64 = 102.0;
const INFEASIBLE: f64 = 103.0;
const FAILED: f64 = 110.0;
const MEMORY_LIMIT: f64 = 112.0;
const OUT_OF_MEMORY: f64 = 117.0;
const UNBOUNDED: f64 = 118.0;
const INFEASIBLE_OR_UNBOUNDED: f64 = 119.0;

pub(super) fn read(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut reader = quick_xml::Reader::from_str(text);
    let syntax = |position: u64, problem: String| {
        let before = text.bytes().take(position as usize);
        let line = before.filter(|&byte| byte == b'\n').count() + 1;
        ReadError::Syntax { line, problem }
    };
    let mut solutions = Vec::new();
    let (mut point, mut verdict) = (Point::default(), None);
    let mut ending = None;
    let (mut depth, mut has_values) = (0usize, false);
    loop {
        let tag = match reader.read_event() {
            Ok(Event::Start(tag)) => {
                if depth == 0 && !tag.name().as_ref().starts_with("CPLEXSolution") {
                    return Err(ReadError::Unrecognised);
                }
                depth += 1;
                tag
            }
            Ok(Event::Empty(tag)) => tag,
            Ok(Event::End(tag)) => {
                depth = depth.saturating_sub(1);
                if tag.name().as_ref() == "CPLEXSolution" {
                    let (mut status, bound) = verdict.take().unwrap_or((Status::Feasible, None));
                    if !mem::take(&mut has_values) && status != Status::Infeasible {
                        status = Status::NoSolution;
                    }
                    let solution = mem::take(&mut point).finish(status, bound);
                    solutions.push(solution.ended_by(ending.take()));
                }
                continue;
            }
            Ok(Event::Eof) if depth == 0 && !solutions.is_empty() => return Ok(solutions),
            // These syntax errors are all tags that the end of the file leaves open.
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_)) => return Err(ReadError::CutShort),
            Ok(_) => continue,
            Err(error) => {
                let problem = error.to_string().escape_debug().to_string();
                return Err(syntax(reader.error_position(), problem));
            }
        };
        match tag.name().as_ref() {
            "header" => (verdict, ending) = (Some(header(&tag)), obstacle(&tag)),
            "variable" => {
                let pair = attribute(&tag, "name").zip(number(&tag, "value"));
                let (name, value) = pair.ok_or_else(|| {
                    let problem = "expected a variable with a name and a finite value";
                    syntax(reader.buffer_position(), problem.to_owned())
                })?;
                point.add(&name, value);
                has_values = true;
            }
            _ => {}
        }
    }
}

fn header(tag: &BytesStart) -> (Status, Option<f64>) {
    match number(tag, "solutionStatusValue") {
        Some(OPTIMAL) => (Status::Optimal, number(tag, "objectiveValue")),
        Some(OPTIMAL_WITHIN_GAP) => (Status::Optimal, None),
        Some(INFEASIBLE | INFEASIBLE_OR_UNBOUNDED) => (Status::Infeasible, None),
        _ => (Status::Feasible, None),
    }
}

fn obstacle(header: &BytesStart) -> Option<Obstacle> {
    match number(header, "solutionStatusValue")? {
        FAILED => Some(Obstacle::Failure),
        MEMORY_LIMIT | OUT_OF_MEMORY => Some(Obstacle::Memory),
        UNBOUNDED => Some(Obstacle::Model),
        _ => None,
    }
}

fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    Some(tag.try_get_attribute(name).ok()??.value)
}

fn number(tag: &BytesStart, name: &str) -> Option<f64> {
    finite(&attribute(tag, name)?)
}
