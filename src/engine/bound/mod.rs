//! A lower bound on the DAG cost from landmarks: sets of nodes of which every extraction uses one.
//!
//! This is the planners' LM-cut method. Each landmark pays its least cost into the bound, and
//! that much comes off each of its nodes, so any prefix of the landmarks gives a valid bound.

mod cut;
mod goals;
mod heights;
mod pool;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::graph::{ClassId, Graph, NodeId, Parents};
use cut::Cutter;
use heights::Heights;
pub(crate) use pool::{Pool, pool};

/// While updating the heights takes fewer steps than this, they follow every landmark.
const EAGER_UPDATE: usize = 4000;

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
/// Each `pass` breaks ties another way. `None` if the costs are too large to add up.
pub(crate) fn bound(
    graph: &Graph,
    parents: &Parents,
    upper: f64,
    budget: usize,
    pass: u64,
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

    let mut heights = Heights::new(graph, parents, costs, priorities(graph, parents, pass));
    let mut cutter = Cutter::new(graph);
    let goals = goals::goals(graph);
    // Small landmarks first: they take the least from the costs that later ones need.
    let mut queue: BinaryHeap<_> = (0..goals.len()).map(|goal| Reverse((0, goal))).collect();
    let mut waiting = Vec::new();
    let (mut next_check, mut next_update) = (0, 0);
    loop {
        // A landmark low in a deep graph lowers every height above it. So heights may lag, which
        // can cost a landmark its strength but never its validity.
        if cutter.work >= next_update || queue.is_empty() {
            let before = heights.work;
            heights.propagate();
            next_update = cutter.work + (heights.work - before).saturating_sub(EAGER_UPDATE) / 2;
            queue.extend(waiting.drain(..));
        }
        let Some(Reverse((_, goal))) = queue.pop() else {
            break;
        };
        let work = heights.work + cutter.work;
        if work >= next_check {
            if work >= budget || stop() {
                break;
            }
            next_check = budget.min(work + 100_000);
        }
        match cutter.cut(&heights, &goals[goal]) {
            Some(cut) => {
                if queue
                    .peek()
                    .is_none_or(|Reverse((next, _))| cut.len() <= next + next / 4)
                {
                    paid += heights.pay(cut);
                    if let Some(left) = room.checked_sub(cut.len()) {
                        room = left;
                        landmarks.push(cut.to_vec());
                    }
                }
                queue.push(Reverse((cut.len(), goal)));
            }
            None if heights.is_lagging()
                && goals[goal].iter().all(|&class| heights.of(class) > 0) =>
            {
                waiting.push(Reverse((0, goal)))
            }
            None => {}
        }
    }
    heights.propagate();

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

/// Which of two equally high children a zone grows into. No rule is best on all graphs.
fn priorities(graph: &Graph, parents: &Parents, pass: u64) -> Vec<u32> {
    let mut rng = Rng::with_seed(pass);
    let mut above_noise = |count: usize| (count.min(4095) as u32) << 20 | rng.u32(..1 << 20);
    let priority = |class: ClassId| match pass % 4 {
        0 if pass == 0 => !class.0,
        1 => !above_noise(graph.nodes_of(class).len()),
        2 => above_noise(parents.of(class).len()),
        _ => above_noise(0),
    };
    graph.classes().map(priority).collect()
}

impl FixedPoint {
    fn new(graph: &Graph, upper: f64) -> Option<Self> {
        let rewards = graph.classes().map(|class| graph.reward(class));
        let span = upper.abs() - rewards.sum::<f64>();
        if !span.is_finite() {
            return None;
        }
        // A power of two scales exactly. Sums that matter stay below 2^61.
        let scale = 2f64.powi((59.0 - span.log2().ceil()).min(1000.0) as i32);
        let fixed = |cost: f64| ((cost * scale).floor() as i64).min(1 << 61);
        let mut costs = Vec::with_capacity(graph.node_count());
        let mut base = 0;
        for class in graph.classes() {
            let reward = fixed(graph.reward(class));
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
