//! The first term of a run.

use super::context::{Context, Run};
use super::incumbent::Incumbent;
use crate::engine::core::Core;
use crate::engine::greedy::{Greedy, Order, greedy};
use crate::engine::part::Part;
use crate::engine::reduce::Rounds;
use crate::engine::search::area_flow;
use crate::engine::tiny;
use crate::graph::Selection;
use crate::graph::verify::{Flaw, verify, verify_share};
use crate::{Error, Stage};

/// Starting a thread takes longer than ordering a smaller graph does.
const NODES_PER_THREAD: usize = 16_384;

/// What a run needs of its first stages. Each includes those before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Term,
    Core,
    /// The greedy cost of every node, for pruning.
    Scores,
}

/// The optimum of a tiny graph, if branch and bound finds it at once.
pub(super) fn tiny_optimum(Context { input, monitor, .. }: Context) -> Option<Incumbent> {
    let term = verify(input, &tiny::cheapest(input)?).ok()?;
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

/// The problem with its constraints, and with a cheaper term than `first` that meets them.
pub(super) fn constrained_start(context: Context, first: &Selection) -> Part {
    let mut part = Part::unreduced(context.input, context.constraints, first);
    if let Some(term) = area_flow(part.view(), || context.monitor.clock.should_stop()) {
        part.offer(term);
    }
    part
}

/// For a run that can do no more than return `first`, which meets the constraints.
pub(super) fn given_term(Context { input, .. }: Context, first: &Selection) -> Incumbent {
    let term = verify(input, first).expect("the first term is one of the input");
    Incumbent::new(input, term, Core::default())
}
