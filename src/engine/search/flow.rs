//! Extractions from one pass of area flow, which splits a class's cost among its expected users.

use crate::engine::view::View;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, NodeId};

const ROUNDS: usize = 3;

/// The cheapest of a few rounds, each of which expects the users of the rounds before it.
pub(crate) fn area_flow(view: View, stop: impl Fn() -> bool) -> Option<Term> {
    let View { graph, parents, .. } = view;
    let guess = |class| (parents.count(class) as f64 / 2.0).max(1.0);
    let mut expected: Vec<f64> = graph.classes().map(guess).collect();
    let mut terms: Vec<Term> = Vec::new();
    while terms.len() < ROUNDS && !stop() {
        let last = view.with_term(terms.last().unwrap_or(view.term));
        let Some(term) = pass(last, |node| graph.costs[node], |child| expected[child]) else {
            break;
        };
        let mut users = vec![0u32; graph.class_count()];
        let used = term.nodes().iter().flat_map(|&node| graph.children(node));
        used.chain(&graph.roots)
            .for_each(|&class| users[class] += 1);
        for (expected, users) in expected.iter_mut().zip(users) {
            *expected = (*expected + 2.0 * f64::from(users.max(1))) / 3.0;
        }
        terms.push(term);
    }
    let terms = terms.into_iter().map(|term| (term.dag_cost(graph), term));
    Some(terms.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}

/// An extraction from the LP alone: the cheapest trees under the reduced costs. It sees changes
/// that only pay when a whole long chain of classes makes them together.
pub(crate) fn rounding(view: View, reduced_costs: &[f32]) -> Option<Term> {
    pass(view, |node| reduced_costs[node].into(), |_| 1.0)
}

fn pass(view: View, cost: impl Fn(NodeId) -> f64, users: impl Fn(ClassId) -> f64) -> Option<Term> {
    let choices = view
        .constraints
        .cheapest_flow(view.indexed(), view.term, cost, users);
    verify(view.graph, &choices).ok()
}
