//! Goes on from the caller's starting terms, which together make a restricted graph.

use super::context::Run;
use crate::Stage;
use crate::engine::core::Core;
use crate::engine::optimise::{Incumbent, Length, Limits, Search, optimise};
use crate::engine::part::Part;
use crate::engine::reduce::Reduction;
use crate::engine::search::{combine, repair};
use crate::engine::view::Instance;
use crate::graph::verify::{Term, verify};
use crate::graph::{Graph, NodeId, Selection};
use crate::input::problem::Fitted;

pub(super) fn valid_terms(graph: &Graph, starts: &[Fitted]) -> Vec<Term> {
    let valid = starts.iter().filter(|start| start.is_valid);
    let terms = valid.filter_map(|start| verify(graph, &start.chosen).ok());
    terms.collect()
}

/// The search must have been offered the valid starts. Its core is made anew around the best term.
pub(super) fn go_on_from(run: &Run, mut search: Search) -> Search {
    let (instance, clock) = (run.instance(), &run.monitor.clock);
    let Instance { graph, constraints } = instance;
    if run.starts.is_empty() || search.best.is_optimal() {
        return search;
    }
    let is_only_term = matches!(run.starts[..], [Fitted { is_valid: true, .. }]);
    if !is_only_term && clock.has_time_to_reduce(graph.size()) {
        let merged = (run.monitor).stage(Stage::Neighbourhoods, || merge(run, &search.best));
        search.best.offer_term(instance, merged);
        run.observe(Stage::Neighbourhoods, &search.best);
    }
    if constraints.is_empty() || *search.best.cost() < search.core.cost() {
        let is_finite = |node: NodeId| graph.costs[node].is_finite();
        let (reduction, term) =
            Reduction::around(graph, is_finite, search.best.term(), run.settings.tuning);
        search = Search::new(search.best, Core::reduced(reduction, term));
        search.take_term(instance);
    }
    search
}

/// A term that is no dearer than `best`, from its classes and those of the starts.
fn merge(run: &Run, best: &Incumbent) -> Term {
    let Instance { graph, constraints } = run.instance();
    let mut whole = Part::unreduced(graph, constraints, &best.term().selection(graph));
    let starts = run.starts.iter();
    let mut terms = Vec::from_iter(starts.filter_map(|start| complete(run, &whole, start)));
    terms.push(whole.term.clone());
    for term in &terms {
        whole.offer(combine(whole.view(), term));
    }
    if run.settings.greedy {
        return whole.lifted(graph, &whole.term);
    }
    let restricted = whole.restricted(&whole.term, &terms);
    let lift = |term: &Term| whole.lifted(graph, &restricted.lifted(&whole.graph, term));
    let pass_up = |_, inner: &Incumbent| {
        let mut best = best.clone();
        best.offer_term(run.instance(), lift(inner.term()));
        run.observe(Stage::Neighbourhoods, &best);
    };
    let instance = restricted.instance();
    let limits = Limits {
        is_enough: &|_| run.is_past_half_time(),
        ..Limits::of(Length::Usual)
    };
    let mut search = Search::from_term(instance, &restricted.term);
    optimise(instance, &mut search, run.context(), limits, &pass_up);
    lift(search.best.term())
}

/// The start as a term of `whole`, repaired if it is none.
fn complete(run: &Run, whole: &Part, start: &Fitted) -> Option<Term> {
    let (input, graph) = (run.instance().graph, &whole.graph);
    let is_chosen = |&node: &NodeId| {
        let origin = whole.origin[node];
        start.chosen.get(input.class_of(origin)) == Some(origin)
    };
    let chosen = Selection::of(graph, graph.nodes().filter(is_chosen));
    let stop = &|| run.monitor.clock.is_late();
    let as_it_is = verify(graph, &chosen).ok();
    as_it_is.or_else(|| repair(whole.view(), &chosen, run.settings.tuning, stop))
}
