//! The first term of a run.

use super::context::Run;
use crate::engine::core::Core;
use crate::engine::greedy::{Greedy, Order, greedy};
use crate::engine::optimise::{Incumbent, Search};
use crate::engine::part::Part;
use crate::engine::reduce::Rounds;
use crate::engine::search::{area_flow, flow_at};
use crate::engine::tiny;
use crate::engine::view::{Instance, View};
use crate::graph::scc::Components;
use crate::graph::verify::{Flaw, Term, verify, verify_share};
use crate::graph::{NodeId, Parents};
use crate::tuning::work::NODES_PER_THREAD;
use crate::{Error, Stage};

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
pub(super) fn tiny_optimum(run: &Run) -> Option<Incumbent> {
    let Instance { graph, constraints } = run.instance();
    let term = verify(graph, &tiny::cheapest(graph)?).ok();
    let term = term.filter(|term| constraints.admit(graph, term))?;
    (run.monitor).record(Stage::Search, run.monitor.clock.elapsed());
    Some(Incumbent::optimal(graph, term))
}

/// Reduces the graph and runs the greedy pass, as if there were no constraints.
pub(super) fn greedy_start(run: &Run, wanted: Wanted) -> Result<Search, Error> {
    let (input, monitor, threads) = (run.instance().graph, &run.monitor, run.context().threads);
    let began = monitor.clock.elapsed();
    let reduce = || Rounds::new(input, run.settings.tuning, threads);
    let reduced = monitor.stage(Stage::Reduce, reduce);
    (monitor.clock).set_pace(monitor.clock.elapsed() - began, input.size());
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
    let core = || {
        let Some(reduction) = reduction else {
            return Ok(Core::default());
        };
        let term = verify_share(input, &selection, &reduction.core, &reduction.origin)?;
        Ok(Core::reduced(reduction, term))
    };
    let threads = threads.at_most(input.node_count() / NODES_PER_THREAD);
    let (core, term) = threads.join(core, || verify(input, &selection));
    let (core, term) = (core.map_err(invalid)?, term.map_err(invalid)?);
    run.scores.get_or_init(|| scores);
    let best = if is_settled {
        Incumbent::optimal(input, term)
    } else {
        Incumbent::new(input, term)
    };
    Ok(Search::new(best, core))
}

/// A term that is on time, and that uses little of any resource with a budget, found with no search.
/// `None` if the graph has no term.
pub(super) fn quick_term(run: &Run, fastest: Option<&Term>) -> Option<Term> {
    let Instance {
        graph: input,
        constraints,
    } = run.instance();
    let Some(fastest) = fastest else {
        let view = View {
            graph: input,
            parents: &Parents::new(input),
            components: &Components::new(input, |node| input.costs[node].is_finite()),
            constraints,
            term: &Term::default(),
        };
        return flow_at(view, strain(run.instance()));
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
        area_flow(part.view(), || run.monitor.clock.should_stop())
    } else {
        let strain = strain(run.instance());
        flow_at(part.view(), |node| strain(part.origin[node]))
    };
    Some(part.lifted(input, &term?))
}

/// A node's cost in a term that is to use little.
fn strain(Instance { graph, constraints }: Instance) -> impl Fn(NodeId) -> f64 {
    let finite_costs = graph.costs.iter().filter(|cost| cost.is_finite());
    let largest_cost = finite_costs.fold(f64::MIN_POSITIVE, |a, &b| a.max(b));
    move |node| constraints.strain(node) + TIE_BREAK * graph.costs[node].max(0.0) / largest_cost
}
