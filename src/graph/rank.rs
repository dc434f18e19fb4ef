//! Picks a node for every class from the leaves up, cheapest class first.
//!
//! This is Knuth's generalisation of Dijkstra's algorithm, run on one SCC at a time. It is exact
//! when a node's value is never below a child's, and always free of cycles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::exact::Exact;
use crate::graph::scc::SMALL_SCC;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Selection};

/// What classes are ranked by.
pub(crate) trait Rank: Clone + PartialOrd {
    type Key: Ord;

    /// The rank of a class that has no term.
    fn worst() -> Self;

    fn key(&self) -> Self::Key;
}

/// A cost: a float, or an exact sum where a proof rests on the order.
pub(crate) trait Value: Rank + From<f64> {
    fn plus(self, other: &Self) -> Self;

    #[inline]
    fn larger(self, other: &Self) -> Self {
        if *other > self { other.clone() } else { self }
    }
}

impl Rank for f64 {
    type Key = i64;

    fn worst() -> Self {
        Self::INFINITY
    }

    /// Integers in the order of `f64::total_cmp`.
    #[inline]
    fn key(&self) -> i64 {
        let bits = self.to_bits() as i64;
        bits ^ ((bits >> 63) as u64 >> 1) as i64
    }
}

impl Value for f64 {
    #[inline]
    fn plus(self, other: &Self) -> Self {
        self + other
    }
}

impl Rank for Exact {
    type Key = Self;

    fn worst() -> Self {
        f64::INFINITY.into()
    }

    fn key(&self) -> Self {
        self.clone()
    }
}

impl Value for Exact {
    fn plus(self, other: &Self) -> Self {
        Exact::plus(self, other)
    }
}

pub(crate) struct Ranking<V = f64> {
    /// The classes that have a finite term, each after the children of its choice.
    pub order: Vec<ClassId>,
    pub choice: Selection,
    /// The value of each class's choice.
    pub values: Vec<V>,
}

impl<V: Rank> Ranking<V> {
    /// `value` gets a node and the values so far, which include those of the node's children.
    pub fn new(indexed: Indexed, value: impl Fn(NodeId, &[V]) -> V) -> Self {
        let (graph, components) = (indexed.graph, indexed.components);
        let mut ranking = Self {
            order: Vec::with_capacity(components.order().len()),
            choice: Selection::empty(graph),
            values: vec![V::worst(); graph.class_count()],
        };
        let mut ranked = vec![false; graph.class_count()];
        let mut missing = Vec::new();
        let mut queue = BinaryHeap::new();
        for component in components.iter() {
            if component.len() <= SMALL_SCC {
                ranking.rank_few(graph, component, &mut ranked, &value);
                continue;
            }
            missing.resize(graph.node_count(), 0);
            for &class in component {
                for node in graph.nodes_of(class) {
                    let unranked = graph.children(node).iter().filter(|&&child| !ranked[child]);
                    missing[node] = unranked.count() as u32;
                    if missing[node] == 0 {
                        ranking.offer(graph, class, node, &value);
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
                for &node in indexed.parents.of(class) {
                    let user = graph.class_of(node);
                    if components.together(class, user) && !ranked[user] {
                        missing[node] -= 1;
                        if missing[node] == 0 && ranking.offer(graph, user, node, &value) {
                            queue.push(ranking.entry(user));
                        }
                    }
                }
            }
        }
        ranking
    }

    /// The same order in a small SCC, with no queue.
    #[inline]
    fn rank_few(
        &mut self,
        graph: &Graph,
        classes: &[ClassId],
        ranked: &mut [bool],
        value: impl Fn(NodeId, &[V]) -> V,
    ) {
        let mut latest = None;
        for _ in classes {
            let mut best = None;
            for &class in classes.iter().filter(|&&class| !ranked[class]) {
                for node in graph.nodes_of(class) {
                    let children = graph.children(node);
                    let is_new = latest.is_none_or(|latest| children.contains(&latest));
                    if is_new && children.iter().all(|&child| ranked[child]) {
                        self.offer(graph, class, node, &value);
                    }
                }
                if self.choice.get(class).is_some()
                    && best.is_none_or(|best| self.entry(class) > self.entry(best))
                {
                    best = Some(class);
                }
            }
            let Some(class) = best else { return };
            ranked[class] = true;
            self.order.push(class);
            latest = best;
        }
    }

    /// Takes the node if it is its class's first or best. An overflowed value still counts.
    #[inline]
    fn offer(
        &mut self,
        graph: &Graph,
        class: ClassId,
        node: NodeId,
        value: impl Fn(NodeId, &[V]) -> V,
    ) -> bool {
        if !graph.costs[node].is_finite() {
            return false;
        }
        let offered = value(node, &self.values);
        let better = self.choice.get(class).is_none() || offered < self.values[class];
        if better {
            self.choice.set(class, node);
            self.values[class] = offered;
        }
        better
    }

    #[inline]
    fn entry(&self, class: ClassId) -> Reverse<(V::Key, ClassId)> {
        Reverse((self.values[class].key(), class))
    }
}

/// The values of some classes combined, or 0 if there are none.
#[inline]
pub(crate) fn combined<V: Value>(
    classes: &[ClassId],
    values: &[V],
    combine: impl Fn(V, &V) -> V,
) -> V {
    let Some((&first, rest)) = classes.split_first() else {
        return V::from(0.0);
    };
    let rest = rest.iter().map(|&class| &values[class]);
    rest.fold(values[first].clone(), combine)
}

/// A node's own cost plus the values of all its children.
#[inline]
pub(crate) fn tree_value<V: Value>(graph: &Graph, node: NodeId, values: &[V]) -> V {
    combined(graph.children(node), values, V::plus).plus(&graph.costs[node].into())
}

/// A node's own cost plus the value of its dearest child.
#[inline]
pub(crate) fn depth_value<V: Value>(graph: &Graph, node: NodeId, values: &[V]) -> V {
    combined(graph.children(node), values, V::larger).plus(&graph.costs[node].into())
}

/// What a node's children add to its area flow, as in technology mapping: each child's `flow` is
/// split among its `users`.
#[inline]
pub(crate) fn flow_value(
    graph: &Graph,
    node: NodeId,
    flow: impl Fn(ClassId) -> f64,
    users: impl Fn(ClassId) -> f64,
) -> f64 {
    let children = graph.children(node).iter();
    children.map(|&child| flow(child) / users(child)).sum()
}
