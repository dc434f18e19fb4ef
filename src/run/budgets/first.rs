//! A first term within the budgets, or the proof that there is none.
//!
//! The budgets are met one by one. For each, the engine minimises what a term uses, under the limit
//! on delay and the budgets before it.

use crate::Error;
use crate::constraints::budget::Budget;
use crate::engine::part::Part;
use crate::graph::NodeId;
use crate::graph::precision::EXACT_UNITS;
use crate::graph::verify::Term;
use crate::message::quoted;
use crate::naming::named;
use crate::run::context::{Context, Run};
use crate::run::improve::{Improver, Length};
use crate::run::incumbent::Incumbent;
use crate::run::nested::nested;

/// Goes on from the search to a proof.
pub(in crate::run) type Solver<'a> =
    &'a mut dyn FnMut(Context, &mut Incumbent, Option<&mut Improver>);

/// `term` must be on time. Each search takes the time that is left if `has_time`, or else its usual
/// steps, and then goes on to the `solver`.
pub(in crate::run) fn first_within(
    run: &Run,
    mut term: Term,
    has_time: bool,
    solver: Solver,
) -> Result<Term, Error> {
    let context = run.context();
    let input = context.input;
    for (at, budget) in context.constraints.budgets().into_iter().enumerate() {
        if budget.admits(&term) {
            continue;
        }
        let mut part = Part::unreduced(
            input,
            &context.constraints.with_budgets(at),
            &term.selection(input),
        );
        let amount = |&node: &NodeId| budget.amounts[node].min(budget.most + 1) as f64;
        part.graph.costs = part.origin.iter().map(amount).collect();
        let (found, (_, bound)) = nested(
            context,
            &part,
            context.settings.seed,
            |context, mut best| {
                best.target = Some(budget.most as f64);
                let mut improver = Improver::start_unreduced(context, &mut best, Length::Usual);
                improver.run(
                    &mut best,
                    context.monitor.clock.remaining().filter(|_| has_time),
                );
                solver(context, &mut best, Some(&mut improver));
                (best.term().clone(), best.standing())
            },
        );
        term = part.lifted(input, &found);
        if !budget.admits(&term) {
            let most = budget.most as f64;
            let is_proved = most < EXACT_UNITS && bound > Some(most);
            return Err(refusal(run, (at, budget), &term, is_proved));
        }
    }
    Ok(term)
}

/// `least` is the term that came nearest to the budget, which is at this place among them.
fn refusal(run: &Run, (at, budget): (usize, &Budget), least: &Term, is_proved: bool) -> Error {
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
    let used = budget.unit.to_float(budget.used_by(least.nodes()));
    let message = if is_proved {
        format!(
            "no term exists within {limits}; the least use that was found is {used}, so raise the \
             budget to that"
        )
    } else {
        let time = named("Settings::time_limit");
        format!(
            "no term was found within {limits}, though one may exist; the least use that was found \
             is {used}, so raise the budget to that, or allow more time with {time}, or use a solver"
        )
    };
    Error::OverBudget {
        file: run.problem.egraph.source.clone(),
        resource: budget.resource.to_string(),
        is_proved,
        message,
    }
}
