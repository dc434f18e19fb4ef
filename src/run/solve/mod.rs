//! Goes on from the search to a solver, as an anytime method.

mod job;
mod mip;
mod next;
mod prover;

use std::thread;
use std::time::Duration;

use parking_lot::Mutex;

use self::mip::Notes;
use self::prover::{Prover, Queue};
use super::context::{Run, time_for_result};
use super::driver::{Call, Goal, Purpose, drive};
use super::{alternatives, front, scopes};
use crate::engine::methods::{Findings, METHODS, Method};
use crate::engine::optimise::{Context, Limits, Search, optimise};
use crate::engine::part::Part;
use crate::engine::prune;
use crate::engine::split::join;
use crate::meters::memory::Caps;
use crate::{EGraph, Error, Extraction, Settings, Stage, Theta, WarningKind};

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
    if !run.problem.weights.is_empty() {
        return scopes::extract(&run, Some(solve));
    }
    let notes = Mutex::default();
    let goal = &mut Goal::Proof(&mut |run, call, search| prove(run, call, search, &notes));
    let best = drive(&run, goal)?.best;
    let mut extraction = if settings.front.is_some() {
        front::find(&mut run, goal, best)?
    } else {
        let (mut found, notes) = (alternatives::find(&mut run, &best), &mut *notes.lock());
        if let Some(found) = found.as_mut().filter(|_| notes.is_sound()) {
            run.monitor.stage(Stage::Alternatives, || {
                run.saving(|| next::prove(found, &settings, &run.monitor, notes))
            });
        }
        alternatives::conclude(&run, &best, found)?
    };

    let (notes, solver): (Notes, _) = (notes.into_inner(), settings.solver);
    if notes.exhausted && notes.fault.is_none() && !extraction.alternatives_proved {
        extraction
            .warnings
            .push(WarningKind::Precision.says(format!(
            "{solver} finished, but these costs have more digits than a solver can tell apart, so \
             optimality is not proved; round the costs to nine significant digits of the total"
        )));
    }
    extraction.model_bound = notes.model_bound;
    let failure = notes.failure.map(|failure| failure.to_string());
    let fault = notes.fault.map(|answer| {
        format!("{solver} answered with {answer}, which was ignored; try another solver")
    });
    let faults = failure.into_iter().chain(fault);
    extraction
        .warnings
        .extend(faults.map(|text| WarningKind::Solver.says(text)));
    Ok(run.deliver(extraction))
}

/// Goes on with a search, now with the solver among its methods.
fn prove(run: &Run, call: Call, search: &mut Search, notes: &Mutex<Notes>) {
    let (settings, clock) = (&run.settings, &run.monitor.clock);
    // The pruned model that was asked for is that of the problem with its constraints.
    let is_skipped =
        call.purpose == Purpose::Relaxation && matches!(settings.theta, Theta::Fixed(_));
    if is_skipped || !notes.lock().is_sound() || clock.is_late() && !clock.has_run_short() {
        return;
    }
    if search.is_proved() || (call.limits.is_enough)(search) {
        if call.purpose == Purpose::Result && clock.remaining() > Some(DISCOVERY_TIME) {
            // Better to learn of a missing solver now than on the first graph that needs it.
            notes.lock().failure = eboost_solvers::discover(settings.solver).err();
        }
        return;
    }
    // The solver has threads of its own, beside those of the search.
    let caps = Caps::of_process().beside_threads(2 * settings.thread_count() - 1);
    if caps.room() == 0 || !clock.has_memory_for(0) {
        notes.lock().failure = Some(mip::no_memory(settings.solver));
        return;
    }
    let earlier = search.best.bound().cloned();
    search_with_solver(run, call, search, notes);
    if !notes.lock().trusts_bounds() {
        search.distrust_solver(call.instance, earlier);
    }
}

fn search_with_solver(run: &Run, call: Call, search: &mut Search, notes: &Mutex<Notes>) {
    let (settings, context) = (&run.settings, run.context());
    let theta = match (settings.theta, call.purpose) {
        (Theta::Fixed(theta), Purpose::Result) => Some(theta),
        _ => None,
    };
    // Built-in SCIP gets each part by itself. An outside solver is slow to start, and gets them all.
    let parts = &mut search.core.parts;
    if parts.len() > 1 && (theta.is_some() || !eboost_solvers::in_process(settings.solver)) {
        let mut whole = join(&Vec::from_iter(&*parts));
        whole.with_dual(|dual, view| dual.start(view, context.tuning, &|| context.clock.is_late()));
        *parts = vec![whole];
    }
    let scores = run.scores.get().map_or(&[][..], |scores| scores);
    let prover = &Prover {
        settings,
        clock: context.clock,
        threads: context.threads.count(),
        workers: parts.len().min(context.threads.count()),
        is_alone: settings.greedy || theta.is_some(),
        keep: &|part: &Part| prune::keep(call.instance.graph, scores, part, theta),
        precision: &search.core.precision(),
        notes,
        queue: Queue::default(),
    };
    let methods = &[METHODS, &[prover as &dyn Method]].concat();
    let limits = Limits {
        goes_on: true,
        is_enough: &|search| (call.limits.is_enough)(search) || prover.is_done(&search.core),
        ..call.limits
    };
    (call.observer)(prover.stage(), &search.best);
    thread::scope(|scope| {
        let _close = Close(prover);
        let start = |_| thread::Builder::new().spawn_scoped(scope, || prover.work());
        if (0..prover.workers).map(start).filter(Result::is_ok).count() == 0 {
            notes.lock().failure = Some(mip::no_memory(settings.solver));
        }
        optimise(
            call.instance,
            search,
            Context { methods, ..context },
            limits,
            call.observer,
        );
    });
    collect_last_findings(run, prover, call, search);
}

/// Ends the solver's threads at the end of a scope, also when a panic ends it.
struct Close<'a>(&'a Prover<'a>);

impl Drop for Close<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// A solver that is stopped still gives its best term and its bound.
fn collect_last_findings(run: &Run, prover: &Prover, call: Call, search: &mut Search) {
    let (mut is_exhausted, mut model_bound) = (true, None);
    for part in &mut search.core.parts {
        let Some(job) = prover.job_for(part) else {
            is_exhausted &= part.is_proved();
            continue;
        };
        let found = job.findings(part, prover.notes);
        Findings::give_all(vec![found], part, run.context(), &|| true);
        let state = job.state.lock();
        is_exhausted &= part.is_proved() || state.is_exhausted && !job.is_pruned;
        model_bound = state.bound;
    }
    search.take_term(call.instance);
    search.take_solver_bound();
    (call.observer)(prover.stage(), &search.best);
    let mut notes = prover.notes.lock();
    let is_reported = matches!(call.purpose, Purpose::Result | Purpose::Point);
    notes.exhausted |= is_reported && is_exhausted && !search.is_proved();
    if prover.stage() == Stage::Pruned && call.purpose == Purpose::Result && notes.trusts_bounds() {
        let with_offset = |bound: f64| search.core.offset.clone().plus(&bound.into()).nearest();
        notes.model_bound = model_bound.map(with_offset);
    }
}
