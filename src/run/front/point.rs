//! The search under one limit of a front.

use super::known::Known;
use crate::constraints::ticks::Tick;
use crate::constraints::{Axis, Constraints};
use crate::engine::optimise::{Incumbent, Length, Limits, Search};
use crate::engine::part::Part;
use crate::engine::search::{area_flow, combine, fill_budgets};
use crate::engine::view::{Instance, View};
use crate::graph::verify::Term;
use crate::run::context::Run;
use crate::run::driver::{Call, Goal, Purpose};
use crate::tuning::search::{POINT_LENGTH, POINT_OVERRUN};

pub(super) fn constraints_at(whole: &Part, axis: Axis, limit: Tick) -> Constraints {
    let mut constraints = whole.constraints.lowered(axis, limit);
    constraints.tighten(whole.view().indexed(), |_| true);
    constraints
}

/// `None` if no known term is within the limit. Without a `goal`, it ends after its steps.
pub(super) fn search_point(
    run: &Run,
    goal: Option<&mut Goal>,
    whole: &Part,
    known: &Known,
    axis: Axis,
    limit: Tick,
) -> Option<Incumbent> {
    let (graph, constraints) = (&whole.graph, &constraints_at(whole, axis, limit));
    let view = View {
        constraints,
        term: &known.within(limit)?.term,
        ..whole.view()
    };
    let start = start(run, view, known.beyond(limit).map(|point| &point.term));
    let part = Part::unreduced(graph, constraints, &start.selection(graph));
    let length = POINT_LENGTH.max((run.settings.points as f64).recip());
    let steps = length * run.settings.tuning.usual_steps(part.size());
    let mut search = Search::new(Incumbent::new(graph, start), part.into());
    if let Some(bound) = known.bound(limit) {
        search.best.offer_bound(bound.clone());
    }

    let ends = goal.is_none();
    let is_spent = |search: &Search| search.is_spent() || search.steps > POINT_OVERRUN * steps;
    let call = Call {
        purpose: Purpose::Point,
        instance: Instance { graph, constraints },
        limits: Limits {
            is_enough: &|search| run.is_close_enough(search) || ends && is_spent(search),
            ..Limits::of(Length::Steps(steps))
        },
        // The caller follows the result, and a point's cost would seem a step back.
        observer: &|stage, _| run.monitor.publish(stage, None, None),
    };
    goal.unwrap_or(&mut Goal::Term)
        .pursue(run, call, &mut search);
    search.take_term(call.instance);
    Some(search.best)
}

/// The term of `view`, with all that fits of a cheaper one from `beyond` the limit.
fn start(run: &Run, view: View, beyond: Option<&Term>) -> Term {
    let stop = || run.monitor.clock.is_late();
    let mut others = Vec::from_iter(beyond.cloned());
    // In any other run, the optimiser begins with these.
    if run.settings.greedy {
        others.extend(area_flow(view, stop));
        let has_budgets = !view.constraints.budgets().is_empty();
        others.extend(has_budgets.then(|| fill_budgets(view, &stop).0));
    }
    let take_from = |start: Term, other: &Term| combine(view.with_term(&start), other);
    others.iter().fold(view.term.clone(), take_from)
}
