//! Frees a connected part of the incumbent, and fixes the rest.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::engine::search::Topology;
use crate::graph::verify::Term;

/// About `size` nodes that may be chosen beside those of `term`: the classes nearest to a random
/// class of the term, each with the unused classes that its other nodes need.
pub(super) fn around(topology: &Topology, term: &Term, size: usize, rng: &mut Rng) -> Vec<bool> {
    let graph = topology.graph;
    let active = term.selection(graph);
    let mut keep = vec![false; graph.node_count()];
    let mut seen = vec![false; graph.class_count()];
    let mut seeds: Vec<_> = term
        .nodes()
        .iter()
        .map(|&node| graph.class_of(node))
        .collect();
    rng.shuffle(&mut seeds);
    let (mut queue, mut freed) = (VecDeque::new(), 0);
    while freed < size
        && let Some(class) = queue.pop_front().or_else(|| seeds.pop())
    {
        if std::mem::replace(&mut seen[class], true) {
            continue;
        }
        graph.nodes_of(class).for_each(|node| keep[node] = true);
        freed += graph.nodes_of(class).len();
        // An unused class is of no use without its own children, so those go first, mostly.
        let children = graph.successors(class).iter().copied();
        for child in children.filter(|&child| !seen[child]) {
            if active.get(child).is_none() && rng.u8(..4) > 0 {
                queue.insert(queue.len().min(rng.usize(..64)), child);
            } else {
                queue.push_back(child);
            }
        }
        let users = topology
            .parents
            .of(class)
            .iter()
            .map(|&node| graph.class_of(node));
        queue.extend(users.filter(|&user| !seen[user] && active.get(user).is_some()));
    }
    keep
}
