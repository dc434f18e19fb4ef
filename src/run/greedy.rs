//! The first extraction of a run: reduce, order, greedy.

use std::time::Instant;

use crate::engine::greedy::{Order, greedy};
use crate::engine::reduce::Rounds;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::verify_share;
use crate::graph::{Graph, Proof, Selection, Threads};
use crate::input::problem::Problem;
use crate::run::conclude::{announced, verified};
use crate::run::incumbent::Incumbent;
use crate::run::monitor::Monitor;
use crate::{EGraph, Error, Extraction, Objective, Settings, Stage};

/// Starting a thread takes longer than ordering a smaller graph does.
const NODES_PER_THREAD: usize = 16_384;

/// The greedy extraction in the core, and its scores.
pub(super) fn first_incumbent(
    problem: &Problem,
    monitor: &Monitor,
    threads: Threads,
    will_prune: bool,
) -> Result<(Incumbent, Vec<f64>), Error> {
    let input = &problem.graph;
    let (rounds, sorted) = reduce(problem, monitor, threads)?;
    let (reduction, selection, scores) = if rounds.has_settled_all() {
        (rounds.finish(), Selection::empty(input), Vec::new())
    } else {
        let (order, reduction) = monitor.stage(Stage::Order, || {
            let threads = share(threads, input);
            let kept = sorted.retaining(&rounds.kept(input), threads);
            threads.join(|| Order::new(input, kept), || rounds.finish())
        });
        let found = monitor.stage(Stage::Greedy, || {
            greedy(order, will_prune, threads.on_cores(), &monitor.clock)
        });
        (reduction, found.selection, found.scores)
    };
    let term = verify_share(input, &selection, &reduction.core, &reduction.origin)
        .map_err(|flaw| Error::Internal(format!("the greedy extraction is invalid: {flaw:?}")))?;
    Ok((Incumbent::new(reduction, term), scores))
}

/// The same extraction, for a run that ends with it and so needs no core.
pub(super) fn extract_greedy(egraph: &EGraph, settings: &Settings) -> Result<Extraction, Error> {
    settings.validate()?;
    let (monitor, threads) = (Monitor::new(settings), Threads::of(settings));
    let problem = Problem::new(egraph, settings)?;
    let input = &problem.graph;
    let (rounds, sorted) = reduce(&problem, &monitor, threads)?;
    let (selection, proof) = if rounds.has_settled_all() {
        (rounds.finish().settled, Proof::Optimal)
    } else {
        let order = monitor.stage(Stage::Order, || {
            let kept = rounds.kept(input);
            drop(rounds);
            Order::new(input, sorted.retaining(&kept, share(threads, input)))
        });
        let found = monitor.stage(Stage::Greedy, || {
            greedy(order, false, threads.on_cores(), &monitor.clock)
        });
        (found.selection, Proof::None)
    };
    let began = Instant::now();
    let extraction = verified(&problem, &selection, Objective::Dag, proof)?;
    monitor.record(Stage::Verify, began.elapsed());
    monitor.publish(Stage::Greedy, Some(extraction.cost), extraction.lower_bound);
    Ok(announced(&problem, extraction, &monitor))
}

fn reduce(
    problem: &Problem,
    monitor: &Monitor,
    threads: Threads,
) -> Result<(Rounds, Subgraph), Error> {
    let rounds = monitor.stage(Stage::Reduce, || Rounds::new(&problem.graph, threads));
    rounds.map_err(|root| problem.no_term(root))
}

fn share(threads: Threads, graph: &Graph) -> Threads {
    (threads.at_most(graph.node_count() / NODES_PER_THREAD)).on_cores()
}
