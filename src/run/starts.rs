//! Goes on from the caller's starting terms, which together make a restricted graph.

use std::time::Duration;

use super::context::Context;
use super::improve::{Improver, Length};
use super::incumbent::Incumbent;
use super::monitor::Step;
use super::nested::nested;
use crate::Stage;
use crate::engine::core::Core;
use crate::engine::part::Part;
use crate::engine::reduce::Reduction;
use crate::engine::search::{combine, flow_at};
use crate::graph::NodeId;
use crate::graph::verify::{Term, verify, verify_share};
use crate::input::problem::Fitted;

/// The restricted graph gets one part in this many of a time limit.
const MERGING_SHARE: u32 = 4;

pub(super) fn valid_terms(context: Context, starts: &[Fitted]) -> Vec<Term> {
    let valid = starts.iter().filter(|start| start.is_valid);
    valid
        .filter_map(|start| verify(context.input, &start.chosen).ok())
        .collect()
}

/// `best` must have been offered the valid starts. Its core is made anew around the best term.
pub(super) fn go_on_from(
    context: Context,
    best: &mut Incumbent,
    starts: &[Fitted],
    time: Option<Duration>,
) {
    let input = context.input;
    if starts.is_empty() || best.is_optimal() {
        return;
    }
    let is_only_term = matches!(starts, [Fitted { is_valid: true, .. }]);
    if !is_only_term && context.monitor.has_time_for(Step::NARROWING) {
        let time = time.map(|time| time / MERGING_SHARE);
        let merged = context.monitor.stage(Stage::Neighbourhoods, || {
            merge(context, best.term(), starts, time)
        });
        best.offer(context, merged);
        best.report(Stage::Neighbourhoods, context);
    }
    if best.term().exact_cost(input) < best.core.cost() || !best.is_relaxed() {
        let (reduction, term) =
            Reduction::around(input, |node| input.costs[node].is_finite(), best.term());
        best.replace_core(context, Core::reduced(reduction, term));
    }
}

/// A term that is no dearer than `best`, from its classes and those of the starts.
fn merge(context: Context, best: &Term, starts: &[Fitted], time: Option<Duration>) -> Term {
    let input = context.input;
    let mut whole = Part::unreduced(input, context.constraints, &best.selection(input));
    let completed = starts
        .iter()
        .filter_map(|start| complete(context, &whole, start));
    let terms = Vec::from_iter(completed);
    let first = whole.term.clone();
    for term in &terms {
        whole.offer(combine(whole.view(), term));
    }
    if context.settings.greedy {
        return whole.lifted(input, &whole.term);
    }
    let restricted = whole.restricted(&whole.term, terms.iter().chain([&first]));
    let found = nested(
        context,
        &restricted,
        context.settings.seed,
        |context, mut best| {
            Improver::start_unreduced(context, &mut best, Length::Usual).run(&mut best, time);
            best.term().clone()
        },
    );
    whole.lifted(input, &restricted.lifted(&whole.graph, &found))
}

/// The start as a term of `whole`, or else a term with as many of its nodes as area flow can keep.
fn complete(Context { input, .. }: Context, whole: &Part, start: &Fitted) -> Option<Term> {
    let own_cost = |node: NodeId| {
        let origin = whole.origin[node];
        let is_chosen = start.chosen.get(input.class_of(origin)) == Some(origin);
        // A node that is free or has a reward must not tie with the start's own.
        if is_chosen {
            0.0
        } else {
            whole.graph.costs[node].max(f64::MIN_POSITIVE)
        }
    };
    let as_it_is = verify_share(input, &start.chosen, &whole.graph, &whole.origin);
    as_it_is.ok().or_else(|| flow_at(whole.view(), own_cost))
}
