//! The run that `extract`, `solve` and `compile` share: reduce, first term, then search and bound.

use std::time::Duration;

use super::context::{Context, Run};
use super::first_term::{Wanted, constrained_start, given_term, greedy_start, tiny_optimum};
use super::improve::{Improver, Work};
use super::incumbent::Incumbent;
use crate::constraints::Shortcut;
use crate::{Error, Objective, Stage, Theta};

/// Under constraints, the relaxed problem gets up to this fraction of the time, and more only while
/// they do not bind. It gets less where its reductions remove less.
const RELAXED_SHARE: f64 = 1.0 / 6.0;

/// Starting a thread takes longer than finding the first terms of a smaller graph does.
const NODES_PER_THREAD: usize = 2048;

pub(super) enum Goal<'a> {
    Term,
    /// A term, and a core to write as a model.
    Model,
    /// A term that a solver goes on from. It is called after each search.
    Proof(&'a mut dyn FnMut(&mut Incumbent, Option<&mut Improver>)),
}

pub(super) fn drive(run: &Run, mut goal: Goal) -> Result<Incumbent, Error> {
    let (context, settings) = (run.context(), &run.settings);
    if settings.objective != Objective::Dag {
        let objective = settings.objective;
        return Err(Error::Settings(format!(
            "the {objective} objective needs no solver: use extract"
        )));
    }

    // Some runs end with their first term.
    let is_direct = matches!(goal, Goal::Term) && context.constraints.permit(Shortcut::DirectTerm);
    if is_direct && settings.greedy {
        let best = greedy_start(run, Wanted::Term)?;
        best.report(Stage::Greedy, context.monitor);
        return Ok(best);
    }
    if is_direct && let Some(optimum) = tiny_optimum(context) {
        return Ok(optimum);
    }

    if let Some(first) = &run.problem.first_term {
        run.guard_memory();
        if !matches!(goal, Goal::Model) && context.monitor.clock.is_out_of_memory() {
            return Ok(given_term(context, first));
        }
    }

    // Reduce, and find a first term. The greedy pass knows nothing of constraints.
    let wanted = match (&goal, settings.theta) {
        (Goal::Model, _) | (Goal::Proof(_), Theta::Fixed(_)) => Wanted::Scores,
        _ => Wanted::Core,
    };
    let threads = context
        .threads
        .at_most(context.input.node_count() / NODES_PER_THREAD);
    let (best, constrained) = match &run.problem.first_term {
        None => (greedy_start(run, wanted), None),
        Some(first) => threads.join(
            || greedy_start(run, wanted),
            || Some(constrained_start(context, first)),
        ),
    };
    let mut best = best?;
    run.guard_memory();
    if let Some(part) = &constrained {
        best.relax(context, part);
    }
    best.report(Stage::Greedy, context.monitor);

    // A solver takes over the time that the search's budget of steps leaves.
    let time = match goal {
        Goal::Proof(_) => None,
        _ => context.monitor.clock.limit(),
    };
    let mut prove = |best: &mut Incumbent, improver: &mut Option<Improver>| {
        if let Goal::Proof(solver) = &mut goal {
            solver(best, improver.as_mut());
        }
    };

    // The relaxed problem has all the reductions, and its bound holds. Where the constraints do not
    // bind, its term is the answer.
    let mut relaxed_work = None;
    if let Some(part) = constrained {
        let removed = 1.0 - (best.core.size() as f64 / part.size() as f64).min(1.0);
        let mut improver = search(
            context,
            &mut best,
            time.map(|time| time.mul_f64(RELAXED_SHARE * removed.powi(2))),
            None,
        );
        best.end_once_constraints_bind();
        if let (Some(improver), Some(_)) = (&mut improver, time) {
            improver.run(&mut best, time);
        }
        relaxed_work = improver.as_ref().map(Improver::work_done);
        prove(&mut best, &mut improver);
        best.impose(context, part);
    }

    let mut improver = None;
    if context.constraints.is_empty() || best.constraints_bind() {
        improver = search(context, &mut best, time, relaxed_work);
    }
    prove(&mut best, &mut improver);
    best.finish(context)?;
    Ok(best)
}

/// Search and bound for `time`, or else for their budget of steps. `None` if they are turned off.
fn search<'a>(
    context: Context<'a>,
    best: &mut Incumbent,
    time: Option<Duration>,
    relaxed_work: Option<Work>,
) -> Option<Improver<'a>> {
    if context.settings.greedy {
        return None;
    }
    let mut improver = Improver::start(context, best, relaxed_work);
    improver.run(best, time);
    Some(improver)
}
