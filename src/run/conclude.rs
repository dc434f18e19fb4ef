//! The last stage of every run: from a verified term to a result.

use super::context::Run;
use super::incumbent::Incumbent;
use crate::{Error, Extraction, Stage};

/// Adds the run's log to the result that `verified` makes.
pub(super) fn conclude(
    run: &Run,
    verified: impl FnOnce() -> Result<Extraction, Error>,
) -> Result<Extraction, Error> {
    let monitor = &run.monitor;
    let mut extraction = monitor.stage(Stage::Verify, verified)?;
    monitor.publish(Stage::Verify, Some(extraction.cost), extraction.lower_bound);
    extraction.log = monitor.log();
    Ok(extraction)
}

pub(super) fn conclude_with(run: &Run, best: &Incumbent) -> Result<Extraction, Error> {
    let mut extraction = conclude(run, || best.extraction(run))?;
    if run.monitor.clock.has_run_short() && !best.is_optimal() {
        extraction.warnings.push("there is no memory for the search to continue, so this is the best term so far; raise the memory limit".into());
    }
    Ok(extraction)
}
