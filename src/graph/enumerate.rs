//! Lists all the terms of a graph that has few.

use super::flat::{ClassId, Graph, NodeId, Selection};
use super::scc::Components;
use super::verify::{Term, verify};

/// The steps between looks at the clock.
const TICK: usize = 300_000;

/// Passes each term to `visit`. False if `work` steps were too few, or it had to stop.
///
/// It decides the needed classes in the order that they became so.
pub(crate) fn for_each_term(
    graph: &Graph,
    components: &Components,
    work: usize,
    stop: &dyn Fn() -> bool,
    mut visit: impl FnMut(Term),
) -> bool {
    let (mut needed, mut is_needed) = (graph.roots.clone(), graph.root_mask());
    let mut choices: Vec<Option<NodeId>> = vec![None; graph.class_count()];
    let mut search = CycleSearch {
        graph,
        components,
        visits: vec![0; graph.class_count()],
        stamp: 0,
        path: Vec::new(),
    };
    // For each decided class, and the one in hand, how many were needed before its choice.
    let mut lengths = vec![needed.len()];
    let (mut steps, mut next_look) = (0, TICK);
    while let Some(&length) = lengths.last() {
        needed
            .drain(length..)
            .for_each(|class| is_needed[class] = false);
        steps += 4;
        if let Some(&class) = needed.get(lengths.len() - 1) {
            let nodes = graph.node_range(class);
            let first = choices[class].take().map_or(nodes.start, |node| node.0 + 1);
            search.stamp += 2;
            choices[class] = (first..nodes.end).map(NodeId).find(|&node| {
                graph.costs[node].is_finite() && !search.leads_back(&choices, node, &mut steps)
            });
            if let Some(node) = choices[class] {
                let children = graph.children(node).iter();
                needed.extend(
                    children.filter(|&&child| !std::mem::replace(&mut is_needed[child], true)),
                );
                lengths.push(needed.len());
            } else {
                lengths.pop();
            }
        } else {
            let selection = Selection::of(graph, choices.iter().flatten().copied());
            visit(
                verify(graph, &selection)
                    .expect("every needed class has a node that closes no cycle"),
            );
            lengths.pop();
            steps += 2 * graph.class_count();
        }
        if steps > work || steps >= next_look && stop() {
            return false;
        }
        next_look = steps.next_multiple_of(TICK);
    }
    true
}

/// The nodes of a class share what it has found, so a class with many takes one pass.
struct CycleSearch<'a> {
    graph: &'a Graph,
    components: &'a Components,
    /// `stamp` for a class that leads back, and one more for a class that does not.
    visits: Vec<usize>,
    stamp: usize,
    path: Vec<(ClassId, std::slice::Iter<'a, ClassId>)>,
}

impl<'a> CycleSearch<'a> {
    /// Whether the choices lead from `node` to its own class.
    fn leads_back(&mut self, choices: &[Option<NodeId>], node: NodeId, steps: &mut usize) -> bool {
        let graph = self.graph;
        let own = graph.class_of(node);
        self.visits[own] = self.stamp;
        self.path.clear();
        self.path.push((own, graph.children(node).iter()));
        while let Some((class, children)) = self.path.last_mut() {
            let Some(&child) = children.next() else {
                self.visits[*class] = self.stamp + 1;
                self.path.pop();
                continue;
            };
            *steps += 1;
            if self.visits[child] == self.stamp {
                return true;
            }
            if self.visits[child] < self.stamp
                && self.components.together(own, child)
                && let Some(choice) = choices[child]
            {
                // This stands if the search ends with the class still on its path.
                self.visits[child] = self.stamp;
                self.path.push((child, graph.children(choice).iter()));
            }
        }
        false
    }
}
