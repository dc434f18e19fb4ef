//! A first term within the budgets, or the proof that there is none.
//!
//! The budgets are met one by one. For each, the engine minimises what a term uses, under the limit
//! on delay and the budgets before it.

use super::context::Run;
use super::driver::{Call, Goal, Purpose};
use crate::engine::optimise::{Length, Limits, Search, optimise};
use crate::engine::part::Part;
use crate::engine::view::Instance;
use crate::graph::NodeId;
use crate::graph::precision::EXACT_UNITS;
use crate::graph::verify::Term;
use crate::message::{message, quoted};
use crate::{Error, Setting};

/// A budget that was not met.
pub(super) struct Overspent {
    /// Its place among the budgets.
    at: usize,
    /// The term that came nearest to it.
    pub nearest: Term,
    /// Whether it is proved that no term meets it together with the constraints before it.
    pub is_proved: bool,
}

/// `term` must be on time.
pub(super) fn first_within(
    run: &Run,
    goal: &mut Goal,
    Instance { graph, constraints }: Instance,
    mut term: Term,
    length: Length,
) -> Result<Term, Overspent> {
    for (at, budget) in constraints.budgets().into_iter().enumerate() {
        if budget.admits(&term) {
            continue;
        }
        let earlier = constraints.with_budgets(at);
        let mut part = Part::unreduced(graph, &earlier, &term.selection(graph));
        let amount = |&node: &NodeId| budget.amounts[node].min(budget.most + 1) as f64;
        part.graph.costs = part.origin.iter().map(amount).collect();
        let most = budget.most as f64;
        let is_over_budget = |search: &Search| search.best.standing().1 > Some(most);
        let is_settled =
            |search: &Search| *search.best.cost() <= most.into() || is_over_budget(search);
        let call = Call {
            purpose: Purpose::Budget,
            instance: part.instance(),
            limits: Limits {
                is_enough: &is_settled,
                ..Limits::of(length)
            },
            // Its terms are over budget, or else its last.
            observer: &|_, _| {},
        };
        let mut search = Search::from_term(part.instance(), &part.term);
        // Without this search there is no term, so a greedy run has it too.
        optimise(
            call.instance,
            &mut search,
            run.context(),
            call.limits,
            call.observer,
        );
        goal.pursue(run, call, &mut search);
        term = part.lifted(graph, search.best.term());
        if !budget.admits(&term) {
            return Err(Overspent {
                at,
                nearest: term,
                is_proved: most < EXACT_UNITS && is_over_budget(&search),
            });
        }
    }
    Ok(term)
}

/// For a budget of the run's own instance.
pub(super) fn refusal(
    run: &Run,
    Overspent {
        at,
        nearest,
        is_proved,
    }: Overspent,
) -> Error {
    let budget = run.instance().constraints.budgets()[at];
    if !is_proved && run.settings.cancel.is_cancelled() {
        return Error::Cancelled;
    }
    let others = match (at, run.settings.max_delay) {
        (0, None) => "",
        (0, Some(_)) => " and the delay limit",
        (_, None) => " and the other budgets",
        (_, Some(_)) => ", the other budgets and the delay limit",
    };
    let limits = format!(
        "the budget of {} for {}{others}",
        run.settings.budgets[&*budget.resource],
        quoted(&budget.resource)
    );
    let used = budget.unit.to_float(budget.used_by(nearest.nodes()));
    let message = if is_proved {
        message!(
            "no term exists within {limits}; the least use that was found is {used}, so raise the \
             budget to that"
        )
    } else {
        message!(
            "no term was found within {limits}, though one may exist; the least use that was found \
             is {used}, so raise the budget to that, or allow more time with {}, or use a solver",
            Setting::TIME_LIMIT
        )
    };
    Error::OverBudget {
        file: run.problem.egraph.source.clone(),
        resource: budget.resource.to_string(),
        is_proved,
        message,
    }
}
