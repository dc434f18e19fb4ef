//! CP-SAT's `CpSolverResponse` in the text form of protocol buffers.

use super::ReadError;
use super::lines::{finite, lines};
use super::point::{self, without_point};
use crate::model::Fingerprint;
use crate::solution::{Obstacle, Solution, Status};

pub(super) fn read(text: &str) -> Result<Vec<Solution>, ReadError> {
    // Fields at their default are left out, and the default status is UNKNOWN.
    let mut status = Status::NoSolution;
    let (mut values, mut bound, mut obstacle) = (Vec::new(), None, None);
    // The statistics come after the values and the bound.
    let mut has_statistics = false;
    for line in lines(text).filter(|line| !line.is_comment()) {
        let Some((field, value)) = line.text.split_once(':') else {
            continue;
        };
        match (field.trim_end(), value.trim_start()) {
            ("status", "OPTIMAL") => status = Status::Optimal,
            ("status", "FEASIBLE") => status = Status::Feasible,
            ("status", "INFEASIBLE") => status = Status::Infeasible,
            ("status", "MODEL_INVALID") => obstacle = Some(Obstacle::Model),
            ("status", "UNKNOWN") => {}
            ("status", _) => return Err(line.error("a status of CP-SAT")),
            ("solution", list) => {
                for value in list.trim_matches(['[', ']']).split(',') {
                    values.push(line.number(Some(value))?);
                }
            }
            ("best_objective_bound", value) if line.ended => {
                bound = Some(finite(value).and_then(point::bound));
            }
            ("wall_time", _) => has_statistics = true,
            _ => {}
        }
    }
    let mut solution = without_point(status).ended_by(obstacle);
    if !solution.has_point() {
        let whole = has_statistics || status == Status::Infeasible || obstacle.is_some();
        return whole.then_some(vec![solution]).ok_or(ReadError::CutShort);
    }
    solution.fingerprint = values
        .last()
        .and_then(|&last| Fingerprint::new(last as u64));
    if solution.fingerprint.is_some() {
        values.pop();
    } else if !has_statistics {
        return Err(ReadError::CutShort);
    }
    solution.values = (0..)
        .zip(values)
        .filter(|&(_, value)| value != 0.0)
        .collect();
    solution.bound = bound.unwrap_or(has_statistics.then_some(0.0));
    Ok(vec![solution])
}
