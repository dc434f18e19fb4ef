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
        path: Vec::new(),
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
            search.stamp += 2;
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

/// The nodes of a class share what it has found, so a class with many takes one pass.
struct CycleSearch<'a> {
    /// `stamp` for a class that leads back, and one more for a class that does not.
    visits: Vec<usize>,
    stamp: usize,
    path: Vec<(ClassId, std::slice::Iter<'a, ClassId>)>,
}

impl<'a> CycleSearch<'a> {
    /// Whether the choices lead from `node` to its own class.
    fn leads_back(
        &mut self,
        view: View<'a>,
        choices: &[Option<NodeId>],
        node: NodeId,
        steps: &mut usize,
    ) -> bool {
        let graph = view.graph;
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
                && view.components.together(own, child)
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
