//! Makes a term of choices that are one no longer, and changes them only where they are broken.

use fastrand::Rng;

use super::{Placement, anneal, flow_at, merge};
use crate::engine::view::View;
use crate::graph::rank::{Rank, Ranking};
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, NodeId, Selection};
use crate::meters::Stop;
use crate::tuning::Tuning;

/// Why a node is chosen. A lower reason always wins, whatever the nodes cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Kept,
    /// Its class has no choice to keep.
    Built,
    /// The choice of its class would close a cycle.
    Replaced,
}

/// With what the node adds to the cost.
impl Rank for (Reason, f64) {
    type Key = (Reason, i64);

    fn worst() -> Self {
        (Reason::Replaced, f64::INFINITY)
    }

    fn key(&self) -> Self::Key {
        (self.0, self.1.key())
    }
}

/// A term that has most of the `stale` choices. It may break a constraint.
pub(crate) fn repair(view: View, stale: &Selection, tuning: &Tuning, stop: Stop) -> Option<Term> {
    let graph = view.graph;
    let is_kept = |node| stale.get(graph.class_of(node)) == Some(node);
    let value = |node: NodeId, values: &[(Reason, f64)]| {
        let below = graph.children(node).iter().map(|&child| values[child].1);
        let added = graph.costs[node].max(0.0) + below.sum::<f64>();
        match stale.get(graph.class_of(node)) {
            Some(kept) if kept == node => (Reason::Kept, 0.0),
            Some(_) => (Reason::Replaced, added),
            None => (Reason::Built, added),
        }
    };
    let mut term = verify(graph, &Ranking::new(view.indexed(), value).choice).ok()?;
    if !view.admits(&term) {
        // Area flow keeps to the times of the incumbent. A free node must not tie with a kept one.
        let cost = |node: NodeId| graph.costs[node].max(f64::MIN_POSITIVE);
        term = flow_at(
            view,
            |node: NodeId| if is_kept(node) { 0.0 } else { cost(node) },
        )?;
    }
    let view = view.with_term(&term);
    if !view.admits(&term) || stop() {
        return Some(term);
    }

    // It may be cheaper to change a class's users than to build the class anew.
    let changed = term.nodes().iter().filter(|&&node| !is_kept(node));
    let near = near(
        view,
        changed.map(|&node| graph.class_of(node)).collect(),
        tuning.repair_radius,
    );
    if near.is_empty() {
        return Some(term);
    }
    let around = Placement::new(view).free(&near, graph.node_count(), None);
    let work = (tuning.repair.on(graph.size())).min(tuning.small_run.on(4 * around.graph.size()));
    let found = anneal(&around, work, tuning.chains, &mut Rng::with_seed(0), stop);
    Some(merge(view, &[around.patch(&found)]))
}

/// The classes that the term joins to these by up to `radius` edges, in either direction.
fn near(view: View, mut classes: Vec<ClassId>, radius: usize) -> Vec<ClassId> {
    let (graph, chosen) = (view.graph, view.term.selection(view.graph));
    let mut is_near = vec![false; graph.class_count()];
    classes.iter().for_each(|&class| is_near[class] = true);
    let mut first = 0;
    for _ in 0..radius {
        for at in std::mem::replace(&mut first, classes.len())..classes.len() {
            let is_chosen = |&&node: &&NodeId| chosen.get(graph.class_of(node)) == Some(node);
            let users = view.parents.of(classes[at]).iter().filter(is_chosen);
            let children = chosen
                .get(classes[at])
                .map_or(&[][..], |node| graph.children(node));
            for class in users
                .map(|&node| graph.class_of(node))
                .chain(children.iter().copied())
            {
                if !std::mem::replace(&mut is_near[class], true) {
                    classes.push(class);
                }
            }
        }
    }
    classes
}
