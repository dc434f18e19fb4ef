//! A start for the search from area flow, which splits a class's cost among its expected users.

use super::recovery::cheapest_in_time;
use crate::engine::bound::View;
use crate::graph::verify::{Term, verify};

const ROUNDS: usize = 3;

/// The cheapest of a few rounds, each of which expects the users of the rounds before it.
pub(crate) fn area_flow(view: View, stop: impl Fn() -> bool) -> Option<Term> {
    let View { graph, parents, .. } = view;
    let mut last: Option<Term> = None;
    let guess = |class| (parents.count(class) as f64 / 2.0).max(1.0);
    let mut expected: Vec<f64> = graph.classes().map(guess).collect();
    let terms = (0..ROUNDS).take_while(|_| !stop()).map_while(|_| {
        let view = View {
            term: last.as_ref().unwrap_or(view.term),
            ..view
        };
        let choice = cheapest_in_time(view, |node| graph.costs[node], |child| expected[child]);
        let term = verify(graph, &choice).ok()?;
        last = view.timing.map(|_| term.clone());
        let mut users = vec![0u32; graph.class_count()];
        let used = term.nodes().iter().flat_map(|&node| graph.children(node));
        used.chain(&graph.roots)
            .for_each(|&class| users[class] += 1);
        for (expected, users) in expected.iter_mut().zip(users) {
            *expected = (*expected + 2.0 * f64::from(users.max(1))) / 3.0;
        }
        Some((term.dag_cost(graph), term))
    });
    Some(terms.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}
