//! The last stage of every run: from choices to a verified extraction.

use crate::graph::verify::verify;
use crate::graph::{Proof, Selection};
use crate::input::problem::Problem;
use crate::run::monitor::Monitor;
use crate::{Error, Extraction, Objective, Stage};

pub(super) fn conclude(
    problem: &Problem,
    selection: &Selection,
    objective: Objective,
    proof: Proof,
    monitor: &Monitor,
) -> Result<Extraction, Error> {
    let verify = || verified(problem, selection, objective, proof);
    let extraction = monitor.stage(Stage::Verify, verify)?;
    Ok(announced(problem, extraction, monitor))
}

pub(super) fn verified(
    problem: &Problem,
    selection: &Selection,
    objective: Objective,
    proof: Proof,
) -> Result<Extraction, Error> {
    let graph = &problem.graph;
    let term = verify(graph, selection)
        .map_err(|flaw| Error::Internal(format!("the extraction is invalid: {flaw:?}")))?;
    let extraction = Extraction::new(problem.egraph, graph, &term, objective, proof)?;
    extraction.within(problem.limit.as_ref(), graph, &term)
}

/// Reports the result, and gives it the run's warnings and log.
pub(super) fn announced(
    problem: &Problem,
    mut extraction: Extraction,
    monitor: &Monitor,
) -> Extraction {
    monitor.publish(Stage::Verify, Some(extraction.cost), extraction.lower_bound);
    extraction.warnings.clone_from(&problem.warnings);
    extraction.log = monitor.log();
    extraction
}
