//! Goes on from the search to a solver, as an anytime method.

mod job;
mod mip;
mod neighbourhood;
mod next;
mod portfolio;
mod stint;

use std::time::Duration;

use self::mip::Notes;
use super::alternatives;
use super::incumbent::Incumbent;
use super::pipeline::Run;
use crate::{EGraph, Error, Extraction, Settings, Stage, Theta};

/// Looking for a solver may start Python, which is not worth it under a shorter time limit.
const DISCOVERY_TIME: Duration = Duration::from_secs(5);

/// Like [`extract`](crate::extract), and then goes on to a MILP solver to improve the result and
/// to prove it optimal. It ends at a proof, at the time limit, which is a minute by default, or
/// when the solver has finished all that it was given.
///
/// A solver that is missing or fails is no error: the best extraction so far comes back, with
/// the solver's message among its [`warnings`](Extraction::warnings).
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder.add_node("x", "X", "x", 1.0, &[]).add_root("X");
/// let best = eboost::solve(&builder.build()?, &eboost::Settings::default())?;
/// assert_eq!(best.status, eboost::Status::Optimal);
/// # Ok::<(), eboost::Error>(())
/// ```
pub fn solve(egraph: &EGraph, settings: &Settings) -> Result<Extraction, Error> {
    let mut settings = settings.clone();
    settings
        .time_limit
        .get_or_insert(Settings::SOLVE_TIME_LIMIT);
    let own = alternatives::for_result(&settings).unwrap_or_else(|| settings.clone());
    let (mut run, mut best) = Run::start(egraph, &own, matches!(settings.theta, Theta::Fixed(_)))?;
    let mut notes = improve(&run, &mut best, &own);
    let mut found = run.alternatives(&best, &settings);
    if let Some(found) = found.as_mut().filter(|_| notes.is_sound()) {
        run.monitor.stage(Stage::Alternatives, || {
            next::prove(found, &settings, &run.monitor, &mut notes)
        });
    }

    let (mut extraction, solver) = (run.extraction_with(&best, found)?, settings.solver);
    if notes.exhausted && notes.fault.is_none() && !extraction.alternatives_proved {
        extraction.warnings.push(format!(
            "{solver} finished, but these costs have more digits than a solver can tell apart, so that is no proof; round them to nine significant digits of the total"
        ));
    }
    extraction.model_bound = notes.model_bound;
    extraction
        .warnings
        .extend(notes.failure.map(|failure| failure.to_string()));
    extraction.warnings.extend(notes.fault.map(|answer| {
        format!("{solver} answered with {answer}, which was ignored; try another solver")
    }));
    Ok(extraction)
}

fn improve(run: &Run, best: &mut Incumbent, settings: &Settings) -> Notes {
    let mut notes = Notes::default();
    if best.watch.is_some() {
        // While the limit on delay binds nothing, the solver too does better without it.
        let improver = run.relax(best, settings, None);
        let is_tried = !best.is_done(settings.gap) && !matches!(settings.theta, Theta::Fixed(_));
        if is_tried {
            notes = portfolio::run(run, best, improver, settings);
        }
        if !run.impose_limit(best) && is_tried {
            return notes;
        }
        notes.exhausted = false;
    }
    let improver = run.search(best, settings, None);
    if !notes.is_sound() {
        return notes;
    } else if !best.is_done(settings.gap) {
        return portfolio::run(run, best, improver, settings);
    } else if run.monitor.clock.remaining() > Some(DISCOVERY_TIME) {
        // Better to learn of a missing solver now than on the first graph that needs it.
        notes.failure = eboost_solvers::discover(settings.solver).err();
    }
    notes
}
