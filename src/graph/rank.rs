//! Picks a node for every class from the leaves up, cheapest class first.
//!
//! This is Knuth's generalisation of Dijkstra's algorithm, run on one SCC at a time. It is exact
//! when a node's value is never below a child's, and always free of cycles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId, Parents, Selection};

pub(crate) struct Ranking {
    /// The classes that have a finite term, each after the children of its choice.
    pub order: Vec<ClassId>,
    pub choice: Selection,
    /// The value of each class's choice.
    pub values: Vec<f64>,
}

impl Ranking {
    /// `value` gets a node and the values so far, which include those of the node's children.
    pub fn new(
        graph: &Graph,
        parents: &Parents,
        components: &Components,
        value: impl Fn(NodeId, &[f64]) -> f64,
    ) -> Self {
        let mut ranking = Self {
            order: Vec::with_capacity(components.order().len()),
            choice: Selection::empty(graph),
            values: vec![f64::INFINITY; graph.class_count()],
        };
        let mut ranked = vec![false; graph.class_count()];
        let mut missing = vec![0u32; graph.node_count()];
        let mut queue = BinaryHeap::new();
        for component in components.iter() {
            let mut waiting = 0;
            for &class in component {
                for node in graph.nodes_of(class) {
                    let unranked = graph.children(node).iter().filter(|&&child| !ranked[child]);
                    missing[node] = unranked.count() as u32;
                    if missing[node] == 0 {
                        ranking.offer(graph, node, &value);
                    } else {
                        waiting += 1;
                    }
                }
                if ranking.choice.get(class).is_some() {
                    queue.push(ranking.entry(class));
                }
            }
            while let Some(Reverse((_, class))) = queue.pop() {
                if std::mem::replace(&mut ranked[class], true) {
                    continue;
                }
                ranking.order.push(class);
                if waiting == 0 {
                    continue;
                }
                for &node in parents.of(class) {
                    let user = graph.class_of(node);
                    if components.together(class, user) && !ranked[user] {
                        missing[node] -= 1;
                        if missing[node] == 0 && ranking.offer(graph, node, &value) {
                            queue.push(ranking.entry(user));
                        }
                    }
                }
            }
        }
        ranking
    }

    /// Takes the node if it is its class's first or best. An overflowed value still counts.
    #[inline]
    fn offer(
        &mut self,
        graph: &Graph,
        node: NodeId,
        value: impl Fn(NodeId, &[f64]) -> f64,
    ) -> bool {
        if !graph.costs[node].is_finite() {
            return false;
        }
        let class = graph.class_of(node);
        let offered = value(node, &self.values);
        let better = self.choice.get(class).is_none() || offered < self.values[class];
        if better {
            self.choice.set(class, node);
            self.values[class] = offered;
        }
        better
    }

    #[inline]
    fn entry(&self, class: ClassId) -> Reverse<(i64, ClassId)> {
        // Integers in the order of `f64::total_cmp`.
        let bits = self.values[class].to_bits() as i64;
        Reverse((bits ^ ((bits >> 63) as u64 >> 1) as i64, class))
    }
}

/// A node's own cost plus the values of all its children.
#[inline]
pub(crate) fn tree_value(graph: &Graph, node: NodeId, values: &[f64]) -> f64 {
    let children = graph.children(node).iter().map(|&child| values[child]);
    graph.costs[node] + children.reduce(|a, b| a + b).unwrap_or(0.0)
}

/// A node's own cost plus the value of its dearest child.
#[inline]
pub(crate) fn depth_value(graph: &Graph, node: NodeId, values: &[f64]) -> f64 {
    let children = graph.children(node).iter().map(|&child| values[child]);
    graph.costs[node] + children.reduce(f64::max).unwrap_or(0.0)
}

/// Area flow, as in technology mapping: each child's value is split among its `users`.
#[inline]
pub(crate) fn flow_value(
    graph: &Graph,
    node: NodeId,
    values: &[f64],
    users: impl Fn(ClassId) -> f64,
) -> f64 {
    let shares = graph
        .children(node)
        .iter()
        .map(|&child| values[child] / users(child));
    graph.costs[node] + shares.sum::<f64>()
}
