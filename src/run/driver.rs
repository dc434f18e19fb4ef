//! The run that `extract`, `solve` and `compile` share: reduce, first term, then search and bound.

use std::time::Duration;

use super::budgets::{Solver, first_within, search_by_prices};
use super::context::{Context, Run};
use super::first_term::{Wanted, greedy_start, quick_term, tiny_optimum};
use super::improve::{Improver, Length};
use super::incumbent::Incumbent;
use super::starts::{go_on_from, valid_terms};
use crate::constraints::Shortcut;
use crate::engine::core::Core;
use crate::engine::part::Part;
use crate::graph::verify::{Term, verify};
use crate::{Error, Objective, Stage, Theta};

/// Under constraints, the relaxed problem gets up to this fraction of the time, and more only while
/// they do not bind. It gets less where its reductions remove less.
const RELAXED_SHARE: f64 = 1.0 / 6.0;

/// The problem with its constraints then gets these multiples of the steps of the relaxed search and bound.
const AFTER_RELAXED: (f64, f64) = (0.85, 0.3);

/// After the search by prices, little is left to gain.
const AFTER_PRICES: (f64, f64) = (0.15, 0.05);

/// Starting a thread takes longer than finding the first terms of a smaller graph does.
const NODES_PER_THREAD: usize = 2048;

pub(super) enum Goal<'a> {
    Term,
    /// A term, and a core to write as a model.
    Model,
    /// A term that a solver goes on from. It is called after each search.
    Proof(Solver<'a>),
}

impl Goal<'_> {
    fn prove(&mut self, context: Context, best: &mut Incumbent, improver: Option<&mut Improver>) {
        if let Self::Proof(solver) = self {
            solver(context, best, improver);
        }
    }

    /// The time for search and bound. A solver takes over what their usual steps leave.
    fn time(&self, context: Context) -> Option<Duration> {
        match self {
            Self::Proof(_) => None,
            _ => context.monitor.clock.limit(),
        }
    }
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
    let wants_term = matches!(goal, Goal::Term);
    if wants_term
        && settings.greedy
        && run.starts.is_empty()
        && context.constraints.permit(Shortcut::DirectTerm)
    {
        let best = greedy_start(run, Wanted::Term)?;
        best.report(Stage::Greedy, context);
        return Ok(best);
    }
    if wants_term
        && !settings.greedy
        && let Some(optimum) = tiny_optimum(context)
    {
        return Ok(optimum);
    }
    let fastest = run.problem.fastest.as_ref();
    let fastest =
        fastest.map(|chosen| verify(context.input, chosen).expect("the fastest nodes make a term"));
    let given = valid_terms(context, &run.starts);
    if let Some(term) = cheapest_admitted(context, given.iter().chain(&fastest)) {
        run.guard_memory();
        if !matches!(goal, Goal::Model) && context.monitor.clock.is_out_of_memory() {
            return Ok(Incumbent::new(context.input, term, Core::default()));
        }
    }

    let mut best = first_term(run, &mut goal, fastest, given)?;
    best.report(Stage::Greedy, context);
    let time = goal.time(context);
    go_on_from(context, &mut best, &run.starts, time);

    // The relaxed problem has all the reductions, and its bound holds. Where the constraints do not
    // bind, its term is the answer.
    let mut length = Length::Usual;
    if best.is_relaxed() {
        let share =
            time.map(|time| time.mul_f64(RELAXED_SHARE * removed_fraction(context, &best).powi(2)));
        let mut improver = search(context, &mut best, share, Length::Usual);
        best.end_once_constraints_bind();
        if let (Some(improver), Some(_)) = (&mut improver, time) {
            improver.run(&mut best, time);
        }
        goal.prove(context, &mut best, improver.as_mut());
        if wants_term && !settings.greedy && !best.constraints_bind() {
            return Ok(best);
        }

        let relaxed_work = improver.as_ref().map(Improver::work_done);
        let whole = Part::unreduced(
            context.input,
            context.constraints,
            &best.term().selection(context.input),
        );
        let mut factors = AFTER_RELAXED;
        if best.constraints_bind() && !context.constraints.budgets().is_empty() {
            search_by_prices(context, &mut best, &whole, relaxed_work, time.is_some());
            factors = AFTER_PRICES;
        }
        best.impose(context, whole);
        length = Length::After(relaxed_work.unwrap_or_default(), factors);
    }

    let mut improver = None;
    if context.constraints.is_empty() || best.constraints_bind() {
        improver = search(context, &mut best, time, length);
    }
    goal.prove(context, &mut best, improver.as_mut());
    best.finish(context)?;
    Ok(best)
}

/// Reduces the graph, and finds a term that meets the constraints and is no dearer than those `given`.
fn first_term(
    run: &Run,
    goal: &mut Goal,
    fastest: Option<Term>,
    given: Vec<Term>,
) -> Result<Incumbent, Error> {
    let context = run.context();
    let wanted = match (&goal, run.settings.theta) {
        (Goal::Model, _) | (Goal::Proof(_), Theta::Fixed(_)) => Wanted::Scores,
        _ => Wanted::Core,
    };
    if context.constraints.is_empty() {
        let mut best = greedy_start(run, wanted)?;
        run.guard_memory();
        given.into_iter().for_each(|term| best.offer(context, term));
        return Ok(best);
    }

    // The greedy pass knows nothing of constraints.
    let threads = context
        .threads
        .at_most(context.input.node_count() / NODES_PER_THREAD);
    let (best, quick) = threads.join(
        || greedy_start(run, wanted),
        || quick_term(context, fastest.as_ref()),
    );
    let mut best = best?;
    run.guard_memory();
    let known = given
        .iter()
        .chain(&quick)
        .chain(&fastest)
        .chain([best.term()]);
    let first = match cheapest_admitted(context, known) {
        Some(term) => term,
        None => {
            let on_time = quick.or(fastest).unwrap_or_else(|| best.term().clone());
            let has_time = goal.time(context).is_some();
            first_within(run, on_time, has_time, &mut |context, best, improver| {
                goal.prove(context, best, improver)
            })?
        }
    };
    best.relax(context, first);
    Ok(best)
}

/// Of the nodes that may be chosen, the fraction that the reductions have removed.
fn removed_fraction(Context { input, .. }: Context, best: &Incumbent) -> f64 {
    let before = input.costs.iter().filter(|cost| cost.is_finite()).count();
    let after: usize = best
        .core
        .parts
        .iter()
        .map(|part| part.graph.node_count())
        .sum();
    1.0 - after as f64 / before.max(1) as f64
}

fn cheapest_admitted<'a>(
    Context {
        input, constraints, ..
    }: Context,
    terms: impl Iterator<Item = &'a Term>,
) -> Option<Term> {
    let admitted = terms.filter(|term| constraints.admit(input, term));
    admitted.min_by_key(|term| term.exact_cost(input)).cloned()
}

/// Search and bound for `time`, or else for their `length`. `None` if they are turned off.
fn search<'a>(
    context: Context<'a>,
    best: &mut Incumbent,
    time: Option<Duration>,
    length: Length,
) -> Option<Improver<'a>> {
    if context.settings.greedy {
        return None;
    }
    let mut improver = Improver::start(context, best, length);
    improver.run(best, time);
    Some(improver)
}
