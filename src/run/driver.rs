//! The run that `extract`, `solve` and `compile` share: a first term, and then the optimiser.

use super::budgets::{first_within, refusal};
use super::context::Run;
use super::first_term::{Wanted, greedy_start, quick_term, tiny_optimum};
use super::starts::{go_on_from, valid_terms};
use crate::engine::core::Core;
use crate::engine::optimise::{Incumbent, Length, Limits, Observer, Search, optimise};
use crate::engine::part::Part;
use crate::engine::search::{combine, fill_budgets};
use crate::engine::view::Instance;
use crate::graph::verify::{Term, verify, verify_share};
use crate::message::message;
use crate::tuning::work::NODES_PER_BUSY_THREAD;
use crate::{Error, Objective, Stage, Theta};

pub(super) enum Goal<'a> {
    Term,
    /// A term, and a core to write as a model.
    Model,
    /// After its usual steps, each search goes on in this function, which adds a solver.
    Proof(&'a mut dyn FnMut(&Run, Call, &mut Search)),
}

/// One call of the optimiser in a run.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub purpose: Purpose,
    pub instance: Instance<'a>,
    pub limits: Limits<'a>,
    pub observer: Observer<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// To use as little of a resource as its budget asks.
    Budget,
    /// To solve the problem without its constraints.
    Relaxation,
    Result,
    /// To solve it under a tighter limit, for a front.
    Point,
}

impl Goal<'_> {
    pub fn pursue(&mut self, run: &Run, call: Call, search: &mut Search) {
        let mut limits = call.limits;
        if run.settings.greedy {
            limits.length = Length::Steps(0.0);
        } else if !matches!(self, Self::Proof(_)) {
            limits.goes_on = run.monitor.clock.limit().is_some() && run.settings.effort.is_none();
        }
        optimise(call.instance, search, run.context(), limits, call.observer);
        if let Self::Proof(prove) = self {
            prove(run, Call { limits, ..call }, search);
        }
        for (stage, time) in std::mem::take(&mut search.timings).0 {
            run.monitor.record(stage, time);
        }
    }
}

pub(super) fn drive(run: &Run, goal: &mut Goal) -> Result<Search, Error> {
    let (instance, settings) = (run.instance(), &run.settings);
    let Instance { graph, constraints } = instance;
    if settings.objective != Objective::Dag {
        let objective = settings.objective;
        return Err(Error::Settings(message!(
            "the {objective} objective needs no solver: use extract"
        )));
    }

    // Some runs end with their first term.
    let wants_term = matches!(goal, Goal::Term);
    let is_direct = run.starts.is_empty() && constraints.permit_shortcuts();
    if wants_term && settings.greedy && is_direct {
        let search = greedy_start(run, Wanted::Term)?;
        run.observe(Stage::Greedy, &search.best);
        return Ok(search);
    }
    if wants_term
        && !settings.greedy
        && let Some(optimum) = tiny_optimum(run)
    {
        return Ok(Search::new(optimum, Core::default()));
    }
    let mut known = valid_terms(graph, &run.starts);
    let fastest = run.problem.fastest.as_ref();
    let fastest = fastest.map(|chosen| verify(graph, chosen).expect("the fastest make a term"));
    known.extend(fastest.clone());
    if let Some(best) = cheapest_admitted(instance, &known) {
        run.guard_memory();
        if !matches!(goal, Goal::Model) && run.monitor.clock.is_out_of_memory() {
            return Ok(Search::new(best, Core::default()));
        }
    }

    let search = first_term(run, goal, fastest, known)?;
    run.observe(Stage::Greedy, &search.best);
    run.saving(|| improve(run, goal, go_on_from(run, search)))
}

fn improve(run: &Run, goal: &mut Goal, mut search: Search) -> Result<Search, Error> {
    let (instance, settings) = (run.instance(), &run.settings);
    let is_close = |search: &Search| run.is_close_enough(search);
    let mut call = Call {
        purpose: Purpose::Result,
        instance,
        limits: Limits {
            is_enough: &is_close,
            ..Limits::of(match settings.effort {
                Some(part @ ..0.5) => {
                    Length::Steps(part * settings.tuning.usual_steps(instance.graph.size()))
                }
                _ => Length::Usual,
            })
        },
        observer: &|stage, best| run.observe(stage, best),
    };

    // Without its constraints the problem has all the reductions, and its bound holds with them.
    // Where they do not bind, its term is the answer.
    if !instance.constraints.is_empty() {
        let tuning = settings.tuning;
        let has_served = |search: &Search| {
            let steps = tuning.relaxed_length * tuning.usual_steps(search.core.size());
            let has_had_its_turn =
                search.steps > steps || search.is_spent() || run.is_past_half_time();
            is_close(search) || has_had_its_turn && search.constraints_bind()
        };
        let mut relaxed = Call {
            purpose: Purpose::Relaxation,
            ..call
        };
        relaxed.limits.is_enough = &has_served;
        goal.pursue(run, relaxed, &mut search);
        let binds = search.constraints_bind();
        if !binds && matches!(goal, Goal::Term) && !settings.greedy {
            return Ok(search);
        }
        search = impose_constraints(run, search);
        let steps = tuning.constrained_length * tuning.usual_steps(search.core.size());
        call.limits.length = if binds {
            Length::AtLeast(steps)
        } else {
            Length::Steps(0.0)
        };
    }
    goal.pursue(run, call, &mut search);
    search.finish(instance)?;
    Ok(search)
}

/// Reduces the graph, and finds a term that meets the constraints and is no dearer than those `known`.
fn first_term(
    run: &Run,
    goal: &mut Goal,
    fastest: Option<Term>,
    mut known: Vec<Term>,
) -> Result<Search, Error> {
    let instance = run.instance();
    let wanted = match (&goal, run.settings.theta) {
        (Goal::Model, _) | (Goal::Proof(_), Theta::Fixed(_)) => Wanted::Scores,
        _ => Wanted::Core,
    };
    if instance.constraints.is_empty() {
        let mut search = greedy_start(run, wanted)?;
        run.guard_memory();
        for term in known {
            search.best.offer_term(instance, term);
        }
        return Ok(search);
    }

    // The greedy pass knows nothing of constraints.
    let threads =
        (run.context().threads).at_most(instance.graph.node_count() / NODES_PER_BUSY_THREAD);
    let (search, quick) = threads.join(
        || greedy_start(run, wanted),
        || quick_term(run, fastest.as_ref()),
    );
    let mut search = search?;
    run.guard_memory();
    known.extend(quick.iter().chain([search.best.term()]).cloned());
    search.best = match cheapest_admitted(instance, &known) {
        Some(best) => best,
        None => {
            let on_time = quick
                .or(fastest)
                .unwrap_or_else(|| search.best.term().clone());
            // A run that finds no term has nothing to show, so even a small graph gets many steps.
            let steps = run.settings.tuning.large_run.on(instance.graph.size());
            let within = first_within(run, goal, instance, on_time, Length::AtLeast(steps as f64));
            Incumbent::new(instance.graph, within.map_err(|fault| refusal(run, fault))?)
        }
    };
    search.take_term(instance);
    Ok(search)
}

fn cheapest_admitted(
    Instance { graph, constraints }: Instance,
    terms: &[Term],
) -> Option<Incumbent> {
    let admitted = terms.iter().filter(|term| constraints.admit(graph, term));
    let cheapest = admitted.min_by_key(|term| term.exact_cost(graph))?;
    Some(Incumbent::new(graph, cheapest.clone()))
}

/// A search of the whole graph with its constraints. It takes what it can from the relaxed term.
fn impose_constraints(run: &Run, mut relaxed: Search) -> Search {
    let (instance, clock) = (run.instance(), &run.monitor.clock);
    let Instance { graph, constraints } = instance;
    relaxed.take_bound();
    let mut whole = Part::unreduced(graph, constraints, &relaxed.best.term().selection(graph));
    run.monitor.stage(Stage::Search, || {
        let chosen = relaxed.core.selection(graph);
        if let Ok(term) = verify_share(graph, &chosen, &whole.graph, &whole.origin)
            && !clock.should_stop()
        {
            whole.offer(combine(whole.view(), &term));
        }
        // In any other run, the optimiser begins with this.
        if run.settings.greedy && relaxed.constraints_bind() && !constraints.budgets().is_empty() {
            whole.offer(fill_budgets(whole.view(), &|| clock.is_late()).0);
        }
    });
    let mut search = Search::new(relaxed.best, whole.into());
    search.take_term(instance);
    run.observe(Stage::Search, &search.best);
    search
}
