//! The first term of a run.

use super::context::{Context, Run};
use super::incumbent::Incumbent;
use crate::constraints::budget::Budget;
use crate::engine::core::Core;
use crate::engine::greedy::{Greedy, Order, greedy};
use crate::engine::part::Part;
use crate::engine::reduce::Rounds;
use crate::engine::search::{area_flow, flow_at};
use crate::engine::tiny;
use crate::engine::view::View;
use crate::graph::scc::Components;
use crate::graph::verify::{Flaw, Term, verify, verify_share};
use crate::graph::{NodeId, Parents};
use crate::{Error, Stage};

/// Starting a thread takes longer than ordering a smaller graph does.
const NODES_PER_THREAD: usize = 16_384;

/// In a term that is to use little, the largest cost weighs as much as this fraction of a budget.
const TIE_BREAK: f64 = 1e-6;

/// What a run needs of its first stages. Each includes those before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Term,
    Core,
    /// The greedy cost of every node, for pruning.
    Scores,
}

/// The optimum of a tiny graph, if branch and bound finds it at once and it meets the constraints.
pub(super) fn tiny_optimum(
    Context {
        input,
        constraints,
        monitor,
        ..
    }: Context,
) -> Option<Incumbent> {
    let term = verify(input, &tiny::cheapest(input)?).ok();
    let term = term.filter(|term| constraints.admit(input, term))?;
    monitor.record(Stage::Search, monitor.clock.elapsed());
    let mut best = Incumbent::new(input, term, Core::default());
    best.mark_optimal();
    Some(best)
}

/// Reduces the graph and runs the greedy pass, as if there were no constraints.
pub(super) fn greedy_start(run: &Run, wanted: Wanted) -> Result<Incumbent, Error> {
    let Context {
        input,
        monitor,
        threads,
        ..
    } = run.context();
    let reduced = monitor.stage(Stage::Reduce, || Rounds::new(input, threads));
    let (rounds, sorted) = reduced.map_err(|root| run.problem.no_term(root))?;

    let is_settled = rounds.has_settled_all();
    let finish = |rounds: Rounds| (wanted != Wanted::Term).then(|| rounds.finish());
    let (Greedy { selection, scores }, reduction) = if is_settled {
        let (selection, scores) = (rounds.settled.clone(), Vec::new());
        (Greedy { selection, scores }, finish(rounds))
    } else {
        let (order, reduction) = monitor.stage(Stage::Order, || {
            let threads = threads.at_most(input.node_count() / NODES_PER_THREAD);
            let kept = sorted.retaining(&rounds.kept(input), threads);
            threads.join(|| Order::new(input, kept), || finish(rounds))
        });
        let pass = || greedy(order, wanted == Wanted::Scores, threads, &monitor.clock);
        (monitor.stage(Stage::Greedy, pass), reduction)
    };

    let invalid = |flaw: Flaw| flaw.internal_error("the greedy extraction");
    let mut core = Core::default();
    if let Some(reduction) = reduction {
        let term = verify_share(input, &selection, &reduction.core, &reduction.origin);
        core = Core::reduced(reduction, term.map_err(invalid)?);
    }
    let mut best = Incumbent::new(input, verify(input, &selection).map_err(invalid)?, core);
    best.scores = scores;
    if is_settled {
        best.mark_optimal();
    }
    Ok(best)
}

/// A term that is on time, and that uses little of any resource with a budget, found with no search.
/// `None` if the graph has no term.
pub(super) fn quick_term(context: Context, fastest: Option<&Term>) -> Option<Term> {
    let Context {
        input,
        constraints,
        monitor,
        ..
    } = context;
    let Some(fastest) = fastest else {
        let view = View {
            graph: input,
            parents: &Parents::new(input),
            components: &Components::new(input, |node| input.costs[node].is_finite()),
            constraints,
            term: &Term::default(),
        };
        return flow_at(view, strain(context));
    };
    // The part and its own fastest term are the same whether or not the input has wires.
    let mut part = Part::unreduced(
        input,
        &constraints.with_budgets(0),
        &fastest.selection(input),
    );
    let fastest = part
        .constraints
        .timing()?
        .fastest(part.view().indexed())
        .choice;
    part.term = verify(&part.graph, &fastest).ok()?;
    let term = if constraints.budgets().is_empty() {
        area_flow(part.view(), || monitor.clock.should_stop())
    } else {
        let strain = strain(context);
        flow_at(part.view(), |node| strain(part.origin[node]))
    };
    Some(part.lifted(input, &term?))
}

/// For a node of the input, the fractions of the budgets that it uses, summed.
fn strain(
    Context {
        input, constraints, ..
    }: Context,
) -> impl Fn(NodeId) -> f64 {
    let budgets = constraints.budgets();
    let finite_costs = input.costs.iter().filter(|cost| cost.is_finite());
    let largest_cost = finite_costs.fold(f64::MIN_POSITIVE, |a, &b| a.max(b));
    move |node| {
        let fraction =
            |budget: &&Budget| f64::from(budget.steps(node)) / f64::from(budget.most_steps() + 1);
        budgets.iter().map(fraction).sum::<f64>()
            + TIE_BREAK * input.costs[node].max(0.0) / largest_cost
    }
}
