//! The words in which SCIP, HiGHS, CBC and GLPK say how a run ended.

use crate::solution::{Obstacle, Status};

/// `has_values` is false if the file says elsewhere that the solver has no point.
pub(super) fn status(ending: &str, has_values: bool) -> Status {
    let ending = ending.to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| ending.contains(word));
    if says(&["infeasible", "integer empty"]) {
        Status::Infeasible
    } else if !has_values || says(&["no integer solution", "unbounded", "undefined"]) {
        // CBC and GLPK list values all the same, which are those of a relaxation.
        Status::NoSolution
    } else if ending.starts_with("optimal") || ending == "integer optimal" {
        Status::Optimal
    } else {
        Status::Feasible
    }
}

pub(super) fn obstacle(ending: &str) -> Option<Obstacle> {
    const WORDS: [(&str, Obstacle); 9] = [
        ("objective reached", Obstacle::Cutoff),
        ("dual limit", Obstacle::Cutoff),
        ("memory", Obstacle::Memory),
        ("unbounded", Obstacle::Model),
        ("load error", Obstacle::Model),
        ("model error", Obstacle::Model),
        ("error", Obstacle::Failure),
        ("difficulties", Obstacle::Failure),
        ("status unknown", Obstacle::Failure),
    ];
    let ending = ending.to_lowercase();
    let found = WORDS.iter().find(|(words, _)| ending.contains(words));
    found.map(|&(_, obstacle)| obstacle)
}
