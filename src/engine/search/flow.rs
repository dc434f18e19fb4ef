//! Extractions from one pass of area flow, which splits a class's cost among its expected users.

use fastrand::Rng;

use super::combine;
use crate::engine::view::View;
use crate::graph::rank::{Ranking, tree_value};
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, NodeId};
use crate::meters::Stop;
use crate::tuning::search::{FRESH, LEARNING_RATE, PRICE_PASSES, Series, TIE_NOISE, VARIED};

/// The cheapest of a few passes.
pub(crate) fn area_flow(view: View, stop: impl Fn() -> bool) -> Option<Term> {
    let graph = view.graph;
    let mut expected = guess_users(view);
    let mut terms: Vec<Term> = Vec::new();
    while terms.len() < VARIED.passes && !stop() {
        let last = view.with_term(terms.last().unwrap_or(view.term));
        let term = pass(last, |node| graph.costs[node], |child| expected[child])?;
        learn_users(view.with_term(&term), &mut expected, LEARNING_RATE);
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
    let mut expected = VARIED.first_users(view);
    learn_users(view, &mut expected, LEARNING_RATE);
    let pass =
        |costs: &[f32], users: &[f64]| pass(view, |node| costs[node].into(), |child| users[child]);
    VARIED.run(view, expected, reduced_costs, rng, stop, pass)
}

/// A few terms that do not depend on the incumbent, cheapest first. Under a tight limit on delay, good
/// terms differ too much for small changes to lead from one to another. Without a limit there are none.
pub(crate) fn fresh_terms(
    view: View,
    passes: usize,
    reduced_costs: &[f32],
    rng: &mut Rng,
    stop: Stop,
) -> Vec<Term> {
    let pass = |costs: &[f32], users: &[f64]| {
        let choices = view.constraints.fresh_flow(
            view.indexed(),
            |node| costs[node].into(),
            |child| users[child],
        );
        verify(view.graph, &choices?).ok()
    };
    let series = Series { passes, ..FRESH };
    let expected = series.first_users(view);
    let mut terms = series.run(view, expected, reduced_costs, rng, stop, pass);
    terms.retain(|term| view.admits(term));
    terms.sort_by_cached_key(|term| term.exact_cost(view.graph));
    // The dearest are mostly from the first passes, which have not learnt what to share.
    terms.truncate(FRESH.passes * 2 / 3);
    terms
}

impl Series {
    fn first_users(&self, view: View) -> Vec<f64> {
        let guesses = guess_users(view).into_iter();
        guesses.map(|users| users.powf(self.doubt)).collect()
    }

    /// `pass` gets each node's cost and each class's expected users.
    fn run(
        &self,
        view: View,
        mut expected: Vec<f64>,
        reduced_costs: &[f32],
        rng: &mut Rng,
        stop: Stop,
        pass: impl Fn(&[f32], &[f64]) -> Option<Term>,
    ) -> Vec<Term> {
        let (graph, unit) = (view.graph, view.typical_cost());
        let guidance = between(self.guidance, rng);
        let guided_cost = |node: NodeId| {
            let own = graph.costs[node] / unit;
            let reduced = reduced_costs
                .get(node.index())
                .map_or(own, |&cost| cost.into());
            own + guidance * (reduced - own)
        };
        let mut terms = Vec::new();
        for _ in (0..self.passes).take_while(|_| !stop()) {
            let blur_cost = |node| {
                (guided_cost(node) * (1.0 + self.cost_noise * rng.f64()) + TIE_NOISE * rng.f64())
                    as f32
            };
            let costs: Vec<f32> = graph.nodes().map(blur_cost).collect();
            let blur_users = |users| users * (1.0 + self.user_noise * rng.f64());
            let users: Vec<f64> = expected.iter().map(blur_users).collect();
            if let Some(term) = pass(&costs, &users) {
                learn_users(view.with_term(&term), &mut expected, self.rate);
                terms.push(term);
            }
        }
        terms
    }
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

/// Whatever the constraints say. `None` only if the nodes of finite cost make no term.
pub(crate) fn any_term(view: View) -> Option<Term> {
    let value = |node, values: &[f64]| tree_value(view.graph, node, values);
    verify(view.graph, &Ranking::new(view.indexed(), value).choice).ok()
}

/// A term that is no dearer than the incumbent, from passes in which each node also pays for what it
/// uses of the budgets. They look for the lowest price of each at which a term fits, by bisection,
/// and those prices come with the term.
pub(crate) fn fill_budgets(view: View, stop: Stop) -> (Term, Vec<f64>) {
    let (graph, budgets) = (view.graph, view.constraints.budgets());
    let whole_cost = view.typical_cost() * view.term.nodes().len() as f64;
    let mut prices = vec![whole_cost / budgets.len() as f64 / 16.0; budgets.len()];
    let (mut best, mut fitting, mut too_large) = (view.term.clone(), None, None);
    let factors = std::iter::successors(Some(16.0f64), |factor| Some(factor.sqrt()));
    for factor in factors.take(PRICE_PASSES).take_while(|_| !stop()) {
        let mut costs = graph.costs.clone();
        for (budget, price) in budgets.iter().zip(&prices) {
            (budget.amounts.users())
                .for_each(|(node, _)| costs[node] += price * budget.fraction(node));
        }
        let Some(term) = flow_at(view, |node| costs[node]) else {
            break;
        };
        for (budget, price) in budgets.iter().zip(&mut prices) {
            *price *= if budget.admits(&term) {
                factor.recip()
            } else {
                factor
            };
        }
        best = combine(view.with_term(&best), &term);
        match view.admits(&term) {
            true => fitting = Some(term),
            false => too_large = Some(term),
        }
    }
    // Where no price has been enough, none says anything of the LP's.
    if fitting.is_none() {
        prices.fill(0.0);
    }
    // The last two on either side differ in what is barely worth its price.
    if let Some((fitting, too_large)) = fitting.zip(too_large) {
        best = combine(
            view.with_term(&best),
            &combine(view.with_term(&fitting), &too_large),
        );
    }
    (best, prices)
}

/// One pass at other costs than the graph's.
pub(crate) fn flow_at(view: View, cost: impl Fn(NodeId) -> f64) -> Option<Term> {
    let users = VARIED.first_users(view);
    pass(view, cost, |child| users[child])
}

fn pass(view: View, cost: impl Fn(NodeId) -> f64, users: impl Fn(ClassId) -> f64) -> Option<Term> {
    let choices = view
        .constraints
        .cheapest_flow(view.indexed(), view.term, cost, users);
    verify(view.graph, &choices).ok()
}
