//! The planners' LM-cut method. It finds a landmark, pays its least cost into the bound, takes
//! that much off each of its nodes, and repeats. Any prefix of the landmarks gives a valid bound.
//!
//! It needs no temperature, so it copes with costs of any size, and its bound is often exact on
//! a small graph. Its zones grow as wide as they must.

mod cut;
mod heights;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use self::cut::Cutter;
pub(super) use self::heights::Heights;
use super::goals::Goal;
use super::rows::{Row, Rows};
use crate::graph::{Graph, Parents};
use crate::tuning::Tuning;
use crate::tuning::bound::ROW_ROOM;
use crate::tuning::work::STEPS_PER_LOOK;

pub(super) struct LmCut {
    pub value: u128,
    /// For each node, a lower bound on the extractions that use it.
    pub with_node: Vec<u128>,
    /// Each with what it paid.
    pub landmarks: Rows,
    /// The steps that it took.
    pub work: usize,
}

/// Bounds a reduced graph at these `costs` in about `budget` steps.
pub(super) fn lm_cut(
    graph: &Graph,
    parents: &Parents,
    goals: &[Goal],
    mut costs: Vec<u128>,
    budget: usize,
    tuning: &Tuning,
    stop: &dyn Fn() -> bool,
) -> LmCut {
    let mut landmarks = Rows::default();
    let room = ROW_ROOM.on(graph.edge_count());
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

    let mut heights = Heights::new(graph, parents, costs);
    let mut cutter = Cutter::new(graph);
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
            next_update =
                cutter.work + (heights.work - before).saturating_sub(tuning.eager_update) / 2;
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
            next_check = budget.min(work + STEPS_PER_LOOK);
        }
        match cutter.cut(&heights, &goals[goal]) {
            Some(cut) => {
                if queue
                    .peek()
                    .is_none_or(|Reverse((next, _))| cut.len() <= next + next / 4)
                {
                    let least = heights.pay(cut);
                    paid += least;
                    if landmarks.terms() + cut.len() <= room {
                        landmarks.push(Row::landmark(cut), least as f64);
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
    let dearest = graph.roots.iter().map(|&root| heights.of(root)).max();
    LmCut {
        value: paid.saturating_add(dearest.unwrap_or(0)),
        with_node: heights
            .through_nodes()
            .map(|rest| paid.saturating_add(rest))
            .collect(),
        landmarks,
        work: heights.work + cutter.work,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ClassId;

    #[test]
    fn a_landmark_over_a_deep_shared_region_takes_linear_work() {
        // Each of the root's nodes enters a ladder, two classes wide, at another rung.
        let work = |rungs: u32| {
            let mut graph = Graph::with_capacity(0, 0, 0);
            graph.push_node(5.0, []);
            (0..rungs)
                .for_each(|rung| graph.push_node(f64::from(2 + rung), [ClassId(1 + 2 * rung)]));
            graph.close_class();
            for class in 0..2 * rungs {
                (0..2).for_each(|side| graph.push_node(1.0, [ClassId(3 + class / 2 * 2 + side)]));
                graph.close_class();
            }
            for _ in 0..2 {
                graph.push_node(100.0, []);
                graph.close_class();
            }
            graph.roots.push(ClassId(0));
            let costs = graph.costs.iter().map(|&cost| cost as u128).collect();
            let (goals, budget) = ([Goal::from_slice(&graph.roots)], graph.edge_count() * 4);
            lm_cut(
                &graph,
                &Parents::new(&graph),
                &goals,
                costs,
                budget,
                &crate::tuning::SMALL,
                &|| false,
            )
            .work
        };
        assert!(work(2000) < 15 * work(200));
    }
}
