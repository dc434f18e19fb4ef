//! The cheapest terms of a graph that has few enough to list.

use super::pool::Pool;
use crate::engine::view::View;
use crate::graph::enumerate::for_each_term;
use crate::tuning::Work;

/// The steps, by the classes times the terms that the pool lacks.
const WORK: Work = Work::new(300_000, 8);

/// Fills the pool with the true cheapest terms, if there are few enough to list. Otherwise those
/// that were listed go where there is room.
pub(crate) fn enumerate(view: View, pool: &mut Pool, stop: &dyn Fn() -> bool) {
    let graph = view.graph;
    let lacking = (pool.size - pool.terms.len()).saturating_mul(graph.class_count());
    let work = WORK.on(lacking);
    let mut terms = Vec::new();
    let is_complete = for_each_term(graph, view.components, work, stop, |term| {
        if view.admits(&term) {
            terms.push(term);
        }
    });
    terms.sort_by_cached_key(|term| term.exact_cost(graph));
    if is_complete {
        // The result stays, unless it is beaten.
        let is_best = pool.costs[0] <= terms[0].exact_cost(graph);
        let best = if is_best { &pool.terms[0] } else { &terms[0] };
        *pool = Pool::new(graph, best.clone(), true, pool.size, pool.differ);
    }
    if pool.extend(graph, terms, stop) && is_complete {
        (pool.proved, pool.is_exhausted) = (pool.terms.len(), !pool.is_full());
    }
}
