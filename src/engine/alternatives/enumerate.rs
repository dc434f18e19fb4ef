//! All the extractions of a graph that has few.

use super::pool::Pool;
use crate::engine::bound::View;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, NodeId, Selection};

/// The steps: so many, and so many more for each class and each term that the pool lacks. The first
/// are also those between looks at the clock.
const WORK: (usize, usize) = (300_000, 8);

/// Fills the pool with the true cheapest terms, if there are few enough to list. Otherwise those
/// that were listed go where there is room.
pub(crate) fn enumerate(view: View, pool: &mut Pool, stop: &dyn Fn() -> bool) {
    let graph = view.graph;
    let lacking = (pool.size - pool.terms.len()).saturating_mul(graph.class_count());
    let (mut terms, is_complete) = list(
        view,
        WORK.0.saturating_add(lacking.saturating_mul(WORK.1)),
        stop,
    );
    terms.sort_by_cached_key(|term| term.exact_cost(graph));
    if is_complete {
        // The result stays, unless it is beaten.
        let is_best = pool.costs[0] <= terms[0].exact_cost(graph);
        let best = if is_best { &pool.terms[0] } else { &terms[0] };
        *pool = Pool::new(graph, best.clone(), true, pool.size, pool.differ);
    }
    if pool.extend(graph, terms, stop) && is_complete {
        (pool.proved, pool.is_exhausted) = (pool.terms.len(), !pool.is_full());
    }
}

/// Decides the needed classes in the order that they became so. True if it got to the end.
fn list(view: View, work: usize, stop: &dyn Fn() -> bool) -> (Vec<Term>, bool) {
    let graph = view.graph;
    let (mut needed, mut is_needed) = (graph.roots.clone(), vec![false; graph.class_count()]);
    needed.iter().for_each(|&root| is_needed[root] = true);
    let mut choices: Vec<Option<NodeId>> = vec![None; graph.class_count()];
    let mut search = CycleSearch {
        visits: vec![0; graph.class_count()],
        stamp: 0,
        stack: Vec::new(),
    };
    // For each decided class, and the one in hand, how many were needed before its choice.
    let (mut lengths, mut terms, mut done) = (vec![needed.len()], Vec::new(), 0);
    while let Some(&length) = lengths.last() {
        needed
            .drain(length..)
            .for_each(|class| is_needed[class] = false);
        let mut steps = 4;
        if let Some(&class) = needed.get(lengths.len() - 1) {
            let nodes = graph.node_range(class);
            let mut rest = (choices[class].take().map_or(nodes.start, |node| node.0 + 1)
                ..nodes.end)
                .map(NodeId);
            choices[class] =
                rest.find(|&node| !search.leads_back(view, &choices, node, &mut steps));
            match choices[class] {
                Some(node) => {
                    let children = graph.children(node).iter();
                    needed.extend(
                        children.filter(|&&child| !std::mem::replace(&mut is_needed[child], true)),
                    );
                    lengths.push(needed.len());
                }
                None => _ = lengths.pop(),
            }
        } else {
            terms.extend(term(graph, &choices).filter(|term| view.admits(term)));
            lengths.pop();
            steps += 2 * graph.class_count();
        }
        let looks = done / WORK.0;
        done += steps;
        if done > work || done / WORK.0 > looks && stop() {
            return (terms, false);
        }
    }
    (terms, true)
}

fn term(graph: &Graph, choices: &[Option<NodeId>]) -> Option<Term> {
    verify(
        graph,
        &Selection::of(graph, choices.iter().flatten().copied()),
    )
    .ok()
}

struct CycleSearch {
    visits: Vec<usize>,
    stamp: usize,
    stack: Vec<ClassId>,
}

impl CycleSearch {
    /// Whether the choices lead from `node` to its own class.
    fn leads_back(
        &mut self,
        View {
            graph, components, ..
        }: View,
        choices: &[Option<NodeId>],
        node: NodeId,
        steps: &mut usize,
    ) -> bool {
        let own = graph.class_of(node);
        self.stamp += 1;
        self.stack.clear();
        self.stack.extend(graph.children(node));
        while let Some(class) = self.stack.pop() {
            *steps += 1;
            if class == own {
                return true;
            }
            if components.together(own, class)
                && std::mem::replace(&mut self.visits[class], self.stamp) != self.stamp
            {
                self.stack
                    .extend(choices[class].map_or(&[][..], |node| graph.children(node)));
            }
        }
        false
    }
}
