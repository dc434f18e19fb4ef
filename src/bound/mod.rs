//! A lower bound on the DAG cost from landmarks: sets of nodes of which every extraction uses one.
//!
//! This is the planners' LM-cut method. Each landmark pays its least cost into the bound, and
//! that much comes off each of its nodes, so any prefix of the landmarks gives a valid bound.

mod cut;
mod heights;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::graph::{Graph, NodeId, Parents};
use cut::Cutter;
use heights::Heights;

pub(crate) struct Bound {
    pub value: f64,
    /// For each node, a lower bound on the extractions that use it.
    pub with_node: Vec<f64>,
    pub landmarks: Vec<Vec<NodeId>>,
    /// The steps that it took.
    pub work: usize,
}

/// Costs as integers, rounded down, so that no rounding error can lift the bound.
struct FixedPoint {
    scale: f64,
    costs: Vec<u64>,
    /// The sum of all the rewards that were taken out to make the costs non-negative.
    base: i64,
}

/// Bounds a reduced graph in about `budget` steps. `upper` is the cost of some extraction.
/// `None` if the costs are too large to add up.
pub(crate) fn bound(
    graph: &Graph,
    parents: &Parents,
    upper: f64,
    budget: usize,
    seed: u64,
    stop: impl Fn() -> bool,
) -> Option<Bound> {
    let FixedPoint {
        scale,
        mut costs,
        base,
    } = FixedPoint::new(graph, upper)?;
    let mut landmarks = Vec::new();
    let mut room = graph.edge_count() * 8 + 100_000;

    // A root is a landmark by itself, and its row is in every model already.
    let mut paid = 0;
    for &root in &graph.roots {
        let least = graph
            .nodes_of(root)
            .map(|node| costs[node])
            .min()
            .unwrap_or(0);
        graph.nodes_of(root).for_each(|node| costs[node] -= least);
        paid += least;
    }

    let mut rng = Rng::with_seed(seed);
    let mut heights = Heights::new(graph, parents, costs, &mut rng);
    let mut cutter = Cutter::new(graph);
    // Small landmarks first: they take the least from the costs that later ones need.
    let mut roots: BinaryHeap<_> = graph
        .roots
        .iter()
        .map(|&root| Reverse((0, rng.u32(..), root)))
        .collect();
    let mode = crate::tune!("BM", 0) as u32;
    let mut next_check = 0;
    while let Some(Reverse((_, tie, root))) = roots.pop() {
        if heights.of(root) == 0 {
            continue;
        }
        if mode == 1
            && roots
                .peek()
                .is_some_and(|top| top.0.0 < u64::MAX - heights.of(root))
        {
            roots.push(Reverse((u64::MAX - heights.of(root), tie, root)));
            continue;
        }
        let work = heights.work + cutter.work;
        if work >= next_check {
            if work >= budget || stop() {
                break;
            }
            next_check = budget.min(work + 100_000);
        }
        let cut = cutter.cut(&heights, root);
        let size = cut.len() as u64;
        if mode == 0
            && roots
                .peek()
                .is_some_and(|Reverse((next, ..))| size > next + next / 4)
        {
            roots.push(Reverse((size, tie, root)));
            continue;
        }
        paid += heights.pay(cut);
        if let Some(left) = room.checked_sub(cut.len()) {
            room = left;
            landmarks.push(cut.to_vec());
        }
        roots.push(Reverse((
            if mode == 1 {
                u64::MAX - heights.of(root)
            } else {
                size
            },
            tie,
            root,
        )));
    }

    // An extraction pays the landmarks, and on top what is left of its own nodes' costs.
    let total = |rest: u64| (i128::from(base) + i128::from(paid) + i128::from(rest)) as f64 / scale;
    let dearest = graph
        .roots
        .iter()
        .map(|&root| heights.of(root))
        .max()
        .unwrap_or(0);
    Some(Bound {
        value: total(dearest),
        with_node: heights.through_nodes().map(total).collect(),
        landmarks,
        work: heights.work + cutter.work,
    })
}

impl FixedPoint {
    fn new(graph: &Graph, upper: f64) -> Option<Self> {
        let reward = |class| {
            graph
                .nodes_of(class)
                .map(|node| graph.costs[node])
                .fold(0.0, f64::min)
        };
        let span = upper.abs() - graph.classes().map(reward).sum::<f64>();
        if !span.is_finite() {
            return None;
        }
        // A power of two scales exactly. Sums that matter stay below 2^61.
        let scale = 2f64.powi((59.0 - span.log2().ceil()).min(1000.0) as i32);
        let fixed = |cost: f64| ((cost * scale).floor() as i64).min(1 << 61);
        let mut costs = Vec::with_capacity(graph.node_count());
        let mut base = 0;
        for class in graph.classes() {
            let reward = fixed(reward(class));
            base += reward;
            costs.extend(
                graph
                    .nodes_of(class)
                    .map(|node| (fixed(graph.costs[node]) - reward) as u64),
            );
        }
        Some(Self { scale, costs, base })
    }
}
