//! Wong's dual ascent. Like LM-cut it finds a landmark, pays its least cost, and repeats. But it
//! keeps its zone from one landmark to the next, and needs no heights, so it gets down long paths.
//!
//! Without heights it cannot tell which of several children to follow, and ends the zone there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::certificate::Residual;
use super::goals::Goal;
use super::rows::{Row, Rows};
use crate::graph::{ClassId, Graph, NodeId};
use crate::meters::Stop;
use crate::tuning::bound::{ROW_ROOM, WONG_WORK};
use crate::tuning::work::STEPS_PER_LOOK;

struct Zone<'a> {
    graph: &'a Graph,
    rest: &'a mut [u128],
    /// `stamp` for a class of the zone.
    marks: Vec<usize>,
    stamp: usize,
    /// For each class, whether it is by itself a goal that waits for its turn.
    is_waiting: Vec<bool>,
    /// The zone's nodes that have a cost left.
    landmark: Vec<NodeId>,
    /// Those that have none, and whose child is yet to join.
    free: Vec<NodeId>,
    work: usize,
}

/// Moves what the goals' landmarks can pay from the rest of the costs to the bound. Gives the first
/// of those landmarks.
pub(super) fn ascend(graph: &Graph, goals: &[Goal], residual: &mut Residual, stop: Stop) -> Rows {
    let mut zone = Zone {
        graph,
        rest: &mut residual.rest,
        marks: vec![0; graph.class_count()],
        stamp: 0,
        is_waiting: vec![false; graph.class_count()],
        landmark: Vec::new(),
        free: Vec::new(),
        work: 0,
    };
    goals.iter().for_each(|goal| zone.set_waiting(goal, true));
    let (mut landmarks, room) = (Rows::default(), ROW_ROOM.on(graph.edge_count()));
    // Small landmarks first: they take the least from the costs that later ones need.
    let mut queue = BinaryHeap::from_iter((0..goals.len()).map(|goal| Reverse((0, goal))));
    let mut next_look = 0;
    while let Some(Reverse((_, goal))) = queue.pop() {
        zone.begin(&goals[goal]);
        while zone.grow() {
            if zone.work >= next_look {
                if zone.work >= WONG_WORK.on(graph.size()) || stop() {
                    return landmarks;
                }
                next_look = zone.work + STEPS_PER_LOOK;
            }
            let size = zone.landmark.len();
            if queue
                .peek()
                .is_some_and(|Reverse((next, _))| size > next + next / 4)
            {
                queue.push(Reverse((size, goal)));
                zone.set_waiting(&goals[goal], true);
                break;
            }
            if landmarks.terms() + size <= room {
                landmarks.push(Row::landmark(&zone.landmark), 0.0);
            }
            residual.value = residual.value.saturating_add_unsigned(zone.pay());
        }
    }
    landmarks
}

impl Zone<'_> {
    fn set_waiting(&mut self, goal: &[ClassId], is_waiting: bool) {
        if let &[class] = goal {
            self.is_waiting[class] = is_waiting;
        }
    }

    fn begin(&mut self, goal: &[ClassId]) {
        self.set_waiting(goal, false);
        self.stamp += 1;
        self.landmark.clear();
        self.free.clear();
        goal.iter().for_each(|&class| self.enter(class));
    }

    fn enter(&mut self, class: ClassId) {
        self.marks[class] = self.stamp;
        self.work += 2 + 2 * self.graph.width(class);
        for node in self.graph.nodes_of(class) {
            match self.rest[node] {
                0 => self.free.push(node),
                _ => self.landmark.push(node),
            }
        }
    }

    /// Passes the free nodes. False if the zone ends. It also does at a waiting goal, whose own
    /// landmarks are smaller.
    fn grow(&mut self) -> bool {
        let (graph, stamp) = (self.graph, self.stamp);
        let needs_zone = |marks: &[usize], node| {
            graph
                .children(node)
                .iter()
                .any(|&child| marks[child] == stamp)
        };
        while let Some(node) = self.free.pop() {
            match *graph.children(node) {
                _ if needs_zone(&self.marks, node) => {}
                [child] if !self.is_waiting[child] => self.enter(child),
                _ => return false,
            }
        }
        self.work += 4 * self.landmark.len();
        self.landmark.retain(|&node| !needs_zone(&self.marks, node));
        !self.landmark.is_empty()
    }

    /// Takes the landmark's least cost off all its nodes, and returns it.
    fn pay(&mut self) -> u128 {
        let costs = self.landmark.iter().map(|&node| self.rest[node]);
        let least = costs.min().unwrap_or(0);
        self.landmark.retain(|&node| {
            self.rest[node] -= least;
            if self.rest[node] == 0 {
                self.free.push(node);
            }
            self.rest[node] > 0
        });
        least
    }
}
