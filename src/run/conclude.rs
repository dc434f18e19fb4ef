//! The last stage of every run: from choices to a verified extraction.

use crate::graph::verify::{Term, verify};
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
    let term = || verified(problem, selection);
    conclude_with(problem, term, objective, proof, monitor)
}

pub(super) fn verified(problem: &Problem, selection: &Selection) -> Result<Term, Error> {
    verify(&problem.graph, selection)
        .map_err(|flaw| Error::Internal(format!("the extraction is invalid: {flaw:?}")))
}

/// For a term of the problem's own graph.
pub(super) fn conclude_with(
    problem: &Problem,
    term: impl FnOnce() -> Result<Term, Error>,
    objective: Objective,
    proof: Proof,
    monitor: &Monitor,
) -> Result<Extraction, Error> {
    let mut extraction = monitor.stage(Stage::Verify, || {
        let (graph, term) = (&problem.graph, term()?);
        let extraction = Extraction::new(problem.egraph, graph, &term, objective, proof)?;
        extraction.within(problem.limit.as_ref(), graph, &term)
    })?;
    monitor.publish(Stage::Verify, Some(extraction.cost), extraction.lower_bound);
    extraction.warnings.clone_from(&problem.warnings);
    extraction.log = monitor.log();
    Ok(extraction)
}
