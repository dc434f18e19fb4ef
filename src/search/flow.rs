//! Area flow, as in technology mapping: a class's cost is split among its expected users.

use super::Terrain;
use crate::rank::Ranking;
use crate::verify::{Term, verify};

/// The cheapest of a few rounds, each with the users of the rounds before it.
pub(crate) fn area_flow(
    terrain: &Terrain,
    start: &Term,
    rounds: usize,
    stop: impl Fn() -> bool,
) -> Option<Term> {
    let Terrain {
        graph,
        parents,
        components,
        ..
    } = terrain;
    let mut expected: Vec<f64> = graph
        .classes()
        .map(|class| (parents.of(class).len() as f64 * crate::tune!("FU", 0.5)).max(1.0))
        .collect();
    let mut best: Option<(f64, Term)> = None;
    let _ = start;
    for _ in (0..rounds).take_while(|_| !stop()) {
        let flow = |node, flows: &[f64]| {
            let shares = graph
                .children(node)
                .iter()
                .map(|&child| flows[child] / expected[child]);
            graph.costs[node] + shares.sum::<f64>()
        };
        let term = verify(
            graph,
            &Ranking::new(graph, parents, components, flow).choice,
        )
        .ok()?;
        let mut users = vec![0u32; graph.class_count()];
        let used = term.nodes().iter().flat_map(|&node| graph.children(node));
        used.chain(&graph.roots)
            .for_each(|&class| users[class] += 1);
        for (expected, users) in expected.iter_mut().zip(users) {
            *expected = (*expected + 2.0 * f64::from(users.max(1))) / 3.0;
        }
        let cost = term.dag_cost(graph);
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, term));
        }
    }
    best.map(|(_, term)| term)
}
