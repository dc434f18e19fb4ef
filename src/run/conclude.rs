//! The last stage of every run: from a verified term to a result.

use super::context::Run;
use super::incumbent::Incumbent;
use crate::graph::Proof;
use crate::graph::verify::Term;
use crate::{Error, Extraction, Stage};

/// The result for a term of the input, with the run's warnings and log.
pub(super) fn conclude(run: &Run, term: &Term, proof: Proof) -> Result<Extraction, Error> {
    let monitor = &run.monitor;
    let mut extraction = monitor.stage(Stage::Verify, || extraction_of(run, term, proof))?;
    monitor.publish(Stage::Verify, Some(extraction.cost), extraction.lower_bound);
    extraction.warnings.clone_from(&run.problem.warnings);
    extraction.log = monitor.log();
    Ok(extraction)
}

pub(super) fn conclude_with(run: &Run, best: &Incumbent) -> Result<Extraction, Error> {
    let term = run.restore(best.term())?;
    let mut extraction = conclude(run, &term, best.proof())?;
    extraction.bound_source = extraction.bound_source.and(Some(best.source()));
    if run.monitor.clock.has_run_short() && !best.is_optimal() {
        extraction.warnings.push("there is no memory for the search to go on, so this is the best term so far; allow the process more".into());
    }
    Ok(extraction)
}

pub(super) fn extraction_of(
    Run {
        problem, settings, ..
    }: &Run,
    term: &Term,
    proof: Proof,
) -> Result<Extraction, Error> {
    let extraction = Extraction::new(
        problem.egraph,
        &problem.graph,
        term,
        settings.objective,
        proof,
    )?;
    extraction.within(&problem.constraints, &problem.graph, term)
}
