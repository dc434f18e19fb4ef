//! Goes on from the search to a solver, as an anytime method.

mod attempt;
mod job;
mod mip;
mod next;
mod portfolio;

use std::time::Duration;

use self::mip::Notes;
use super::alternatives::{self, time_for_result};
use super::context::{Context, Run};
use super::driver::{Goal, drive};
use super::improve::Improver;
use super::incumbent::Incumbent;
use crate::graph::memory::Caps;
use crate::{EGraph, Error, Extraction, Settings, Stage, Theta};

/// Looking for a solver may start Python, which is not worth it under a shorter time limit.
const DISCOVERY_TIME: Duration = Duration::from_secs(5);

/// Like [`extract`](crate::extract), but also runs a MILP solver to improve the result or prove it
/// optimal. It ends at a proof, at the time limit, which is a minute by default, or when the solver
/// has solved its model.
///
/// A missing or failing solver is not an error: the call returns the best extraction so far, with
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
    let mut run = Run::new(egraph, &settings, time_for_result(&settings))?;
    let mut notes = Notes::default();
    let mut solver = |context: Context, best: &mut Incumbent, improver: Option<&mut Improver>| {
        prove(context, best, improver, &mut notes);
        // A nested run's model is not the caller's.
        notes.exhausted &= context.run.is_some();
    };
    let best = drive(&run, Goal::Proof(&mut solver))?;
    let mut found = alternatives::find(&mut run, &best);
    if let Some(found) = found.as_mut().filter(|_| notes.is_sound()) {
        run.monitor.stage(Stage::Alternatives, || {
            next::prove(found, &settings, &run.monitor, &mut notes)
        });
    }

    let (mut extraction, solver) = (alternatives::conclude(&run, &best, found)?, settings.solver);
    if notes.exhausted && notes.fault.is_none() && !extraction.alternatives_proved {
        extraction.warnings.push(format!(
            "{solver} finished, but these costs have more digits than a solver can tell apart, so \
             optimality is not proved; round the costs to nine significant digits of the total"
        ));
    }
    extraction.model_bound = notes.model_bound;
    extraction
        .warnings
        .extend(notes.failure.map(|failure| failure.to_string()));
    extraction.warnings.extend(notes.fault.map(|answer| {
        format!("{solver} answered with {answer}, which was ignored; try another solver")
    }));
    Ok(run.deliver(extraction))
}

fn prove(
    context: Context,
    best: &mut Incumbent,
    improver: Option<&mut Improver>,
    notes: &mut Notes,
) {
    let Context {
        settings, monitor, ..
    } = context;
    // The pruned model that was asked for is that of the problem with its constraints.
    if best.is_relaxed() && matches!(settings.theta, Theta::Fixed(_)) {
        return;
    }
    // To have finished the relaxed model says nothing once the constraints bind.
    notes.exhausted &= !best.constraints_bind();
    if notes.exhausted || !notes.is_sound() {
        return;
    }
    if !best.is_done(settings.gap) {
        // The provers have threads of their own, beside those of the search.
        let caps = Caps::of_process().beside_threads(2 * settings.thread_count() - 1);
        if caps.room() > 0 && monitor.clock.has_memory_for(0) {
            portfolio::run(context, best, improver, notes);
        } else {
            notes.failure = Some(mip::no_memory(settings.solver));
        }
    } else if !best.is_relaxed()
        && context.run.is_some()
        && monitor.clock.remaining() > Some(DISCOVERY_TIME)
    {
        // Better to learn of a missing solver now than on the first graph that needs it.
        notes.failure = eboost_solvers::discover(settings.solver).err();
    }
}
