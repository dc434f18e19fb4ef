//! Rewrites a graph class by class, children first: drops edges that say nothing, folds private
//! children into their user, and settles classes that are left with no choice.

use super::Round;
use super::dominance::ClassBuffer;
use crate::graph::precision::{Decimals, add_exactly};
use crate::graph::scc::Components;
use crate::graph::subgraph::renumber;
use crate::graph::{ClassId, Graph, NodeId, Selection};

/// Folding copies a child's children, so a long spine of wide nodes would be quadratic.
const MAX_FOLDED_ARITY: usize = 8;

pub(super) struct Facts {
    pub alive: Vec<bool>,
    pub required: Vec<bool>,
    /// The nodes of the classes that have a term of cost 0. Empty if any cost is negative.
    pub free: Selection,
    pub components: Components,
    /// No cost is negative, so needing less never costs more.
    pub monotone: bool,
    pub decimals: Option<Decimals>,
}

/// Who uses a class.
#[derive(Clone, Copy, PartialEq)]
enum Users {
    Nobody,
    Node(NodeId),
    Class,
    Many,
}

pub(super) fn simplify(graph: &Graph, facts: &Facts, carried: &[bool]) -> Round {
    let order = facts.components.order();
    let mut place = vec![ClassId(u32::MAX); graph.class_count()];
    for (at, &class) in order.iter().enumerate() {
        place[class] = ClassId(at as u32);
    }
    let users = users(graph, facts);

    // The classes of `next` are places in `order`.
    let mut next = Graph::with_capacity(order.len(), graph.node_count(), graph.edge_count());
    let mut sources: Vec<(NodeId, bool)> = Vec::with_capacity(graph.node_count());
    let mut foldable = vec![false; order.len()];
    let (mut settled, mut fixed_costs) = (Vec::new(), Vec::new());
    let (mut buffer, mut children) = (ClassBuffer::default(), Vec::new());
    for &class in order {
        buffer.clear();
        for node in graph.nodes_of(class).filter(|&node| facts.alive[node]) {
            let binding = graph
                .children(node)
                .iter()
                .filter(|&&child| facts.binds(class, child));
            children.clear();
            children.extend(binding.map(|&child| place[child]));
            let cost = fold(
                &next,
                &foldable,
                graph.costs[node],
                facts.decimals,
                &mut children,
            );
            if children.binary_search(&place[class]).is_err() {
                buffer.push(node, cost, carried[node], &children);
            }
        }
        buffer.drop_dominated(facts.monotone);

        let mut root = facts.required[class];
        if let [only] = &buffer.nodes[..] {
            let arity = buffer.children(only).len();
            // Right whether or not the class goes: it has no other node.
            settled.push(only.origin);
            if facts.free.get(class).is_some() {
                root = false;
            } else if root && arity == 0 && facts.components.size_of(class) == 1 {
                fixed_costs.push(only.cost);
                root = false;
            } else if !root {
                foldable[place[class]] = match users[class] {
                    Users::Node(_) => arity <= MAX_FOLDED_ARITY,
                    Users::Class => arity <= 1,
                    Users::Nobody | Users::Many => false,
                };
            }
        }
        if root {
            next.roots.push(place[class]);
        }
        for node in &buffer.nodes {
            next.push_node(node.cost, buffer.children(node).iter().copied());
            sources.push((node.origin, node.carried));
        }
        next.close_class();
    }

    let (graph, kept) = renumber(&next, &reachable(&next), |_| true);
    Round {
        graph,
        origin: kept.iter().map(|&node| sources[node].0).collect(),
        carried: kept.iter().map(|&node| sources[node].1).collect(),
        settled,
        fixed: fixed_costs,
    }
}

impl Facts {
    /// Whether an edge can cost something or close a cycle.
    #[inline]
    fn binds(&self, class: ClassId, child: ClassId) -> bool {
        let paid_anyway = self.required[child] && !self.components.together(class, child);
        !paid_anyway && self.free.get(child).is_none()
    }
}

fn users(graph: &Graph, facts: &Facts) -> Vec<Users> {
    let mut users = vec![Users::Nobody; graph.class_count()];
    let mut last_class = vec![ClassId(0); graph.class_count()];
    for &class in facts.components.order() {
        for node in graph.nodes_of(class).filter(|&node| facts.alive[node]) {
            for &child in graph.children(node) {
                users[child] = match users[child] {
                    Users::Nobody => Users::Node(node),
                    Users::Node(first) if first == node => Users::Node(node),
                    Users::Node(_) | Users::Class if last_class[child] == class => Users::Class,
                    _ => Users::Many,
                };
                last_class[child] = class;
            }
        }
    }
    users
}

/// Replaces each foldable child by its own children and pays for it. Leaves `children` sorted and
/// distinct, and returns the new cost.
#[inline]
fn fold(
    next: &Graph,
    foldable: &[bool],
    cost: f64,
    decimals: Option<Decimals>,
    children: &mut Vec<ClassId>,
) -> f64 {
    children.sort_unstable();
    children.dedup();
    if !children.iter().any(|&child| foldable[child]) {
        return cost;
    }
    let only_node = |class: ClassId| NodeId(next.node_range(class).start);
    let mut folded = children.iter().filter(|&&child| foldable[child]);
    let Some(total) = folded.try_fold(cost, |total, &child| {
        add_exactly(total, next.costs[only_node(child)], decimals)
    }) else {
        return cost;
    };
    for at in (0..children.len()).rev() {
        if foldable[children[at]] {
            let child = children.swap_remove(at);
            children.extend_from_slice(next.children(only_node(child)));
        }
    }
    children.sort_unstable();
    children.dedup();
    total
}

/// In the order of their ids.
fn reachable(graph: &Graph) -> Vec<ClassId> {
    let mut reached = vec![false; graph.class_count()];
    graph.roots.iter().for_each(|&root| reached[root] = true);
    let mut stack = graph.roots.clone();
    while let Some(class) = stack.pop() {
        for &child in graph.successors(class) {
            if !std::mem::replace(&mut reached[child], true) {
                stack.push(child);
            }
        }
    }
    graph.classes().filter(|&class| reached[class]).collect()
}
