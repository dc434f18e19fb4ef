//! Extractions from one pass of area flow, which splits a class's cost among its expected users.

use fastrand::Rng;

use crate::engine::view::View;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, NodeId, Stop};

/// The passes in a row. Each expects about the users that the passes before it had.
const PASSES: usize = 3;

/// How far a class's expected users move towards their count in a term: in the search for a start,
/// for the incumbent before varied terms are made, and for each of those.
const START_RATE: f64 = 2.0 / 3.0;
const INCUMBENT_RATE: (f64, f64) = (0.5, 0.9);
const VARIED_RATE: f64 = 0.2;

/// At first, varied terms expect this power of the users that a start does.
const DOUBT: f64 = 0.25;

/// They blur costs and users by up to these fractions, and add up to so many typical costs to break ties.
const COST_NOISE: f64 = 0.4;
const USER_NOISE: f64 = 0.7;
const TIE_NOISE: f64 = 0.01;

/// A node's cost in them is its reduced cost by a fraction in this range, and its own by the rest.
const GUIDANCE: (f64, f64) = (0.4, 1.0);

/// The cheapest of a few passes.
pub(crate) fn area_flow(view: View, stop: impl Fn() -> bool) -> Option<Term> {
    let graph = view.graph;
    let mut expected = guess_users(view);
    let mut terms: Vec<Term> = Vec::new();
    while terms.len() < PASSES && !stop() {
        let last = view.with_term(terms.last().unwrap_or(view.term));
        let term = pass(last, |node| graph.costs[node], |child| expected[child])?;
        learn_users(view.with_term(&term), &mut expected, START_RATE);
        terms.push(term);
    }
    terms.into_iter().min_by_key(|term| term.exact_cost(graph))
}

/// A few terms that differ from the incumbent and from each other. That matters more than their
/// cost. `reduced_costs` may be empty.
pub(crate) fn varied_terms(
    view: View,
    reduced_costs: &[f32],
    rng: &mut Rng,
    stop: Stop,
) -> Vec<Term> {
    let (graph, unit) = (view.graph, view.typical_cost());
    let guidance = between(GUIDANCE, rng);
    let guided_cost = |node: NodeId| {
        let own = graph.costs[node] / unit;
        let reduced = reduced_costs
            .get(node.index())
            .map_or(own, |&cost| cost.into());
        own + guidance * (reduced - own)
    };
    let mut expected = guess_users(view);
    expected
        .iter_mut()
        .for_each(|users| *users = users.powf(DOUBT));
    learn_users(view, &mut expected, between(INCUMBENT_RATE, rng));
    let mut terms = Vec::new();
    for _ in (0..PASSES).take_while(|_| !stop()) {
        let blur_cost = |node| {
            (guided_cost(node) * (1.0 + COST_NOISE * rng.f64()) + TIE_NOISE * rng.f64()) as f32
        };
        let costs: Vec<f32> = graph.nodes().map(blur_cost).collect();
        let blur_users = |users| users * (1.0 + USER_NOISE * rng.f64());
        let users: Vec<f64> = expected.iter().map(blur_users).collect();
        if let Some(term) = pass(view, |node| costs[node].into(), |child| users[child]) {
            learn_users(view.with_term(&term), &mut expected, VARIED_RATE);
            terms.push(term);
        }
    }
    terms
}

fn between((low, high): (f64, f64), rng: &mut Rng) -> f64 {
    low + (high - low) * rng.f64()
}

fn guess_users(View { graph, parents, .. }: View) -> Vec<f64> {
    let guess = |class| (parents.count(class) as f64 / 2.0).max(1.0);
    graph.classes().map(guess).collect()
}

/// A class that the term lacks counts as having one user.
fn learn_users(View { graph, term, .. }: View, expected: &mut [f64], rate: f64) {
    let mut users = vec![0u32; graph.class_count()];
    let used = term.nodes().iter().flat_map(|&node| graph.children(node));
    used.chain(&graph.roots)
        .for_each(|&class| users[class] += 1);
    for (expected, users) in expected.iter_mut().zip(users) {
        *expected += rate * (f64::from(users.max(1)) - *expected);
    }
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
