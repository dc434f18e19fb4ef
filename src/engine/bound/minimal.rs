//! Finds a *minimal* landmark: one from which no node can be left out.
//!
//! The nodes are allowed one by one, largest share first, unless that would give a root a term. Those
//! that were refused are the landmark. Unlike a zone, this sees through any number of free nodes.

use fastrand::Rng;

use super::rows::Row;
use super::scaling::Scaling;
use crate::graph::{ClassId, Graph, NodeId, Parents};
use crate::meters::Stop;
use crate::tuning::bound::{ORDER_NOISE, VIOLATION};
use crate::tuning::work::MANY_PASSES;

/// The classes that have a term of the nodes that are allowed so far.
struct Reach<'a> {
    graph: &'a Graph,
    parents: &'a Parents,
    /// For each node, its children that have none, plus one until it is allowed.
    missing: Vec<u32>,
    has_term: Vec<bool>,
    /// If such a class had a term, the root would.
    leads_to_root: Vec<bool>,
    gained: Vec<ClassId>,
    work: usize,
}

/// Adds violated landmarks until the step `until`, or until most tries have failed.
pub(super) fn separate(
    graph: &Graph,
    parents: &Parents,
    lp: &mut Scaling,
    until: usize,
    rng: &mut Rng,
    stop: Stop,
) {
    let mut patience = 2;
    while patience > 0 && lp.work < until && !stop() {
        patience += if add_one(graph, parents, lp, rng) {
            1
        } else {
            -1
        };
    }
}

/// Adds the landmark of a random root if the shares violate it, and says whether they do.
fn add_one(graph: &Graph, parents: &Parents, lp: &mut Scaling, rng: &mut Rng) -> bool {
    let Some(&root) = rng.choice(&graph.roots) else {
        return false;
    };
    let mut reach = Reach {
        graph,
        parents,
        missing: graph
            .nodes()
            .map(|node| graph.children(node).len() as u32 + 1)
            .collect(),
        has_term: vec![false; graph.class_count()],
        leads_to_root: vec![false; graph.class_count()],
        gained: Vec::new(),
        work: 0,
    };
    reach.leads_to_root[root] = true;
    let usable = graph.nodes().filter(|&node| graph.costs[node].is_finite());
    let (free, priced): (Vec<_>, Vec<_>) = usable.partition(|&node| graph.costs[node] <= 0.0);
    let key = |node: NodeId| {
        (
            (lp.shares[node] * (1.0 + ORDER_NOISE * rng.f32())).to_bits(),
            node,
        )
    };
    let mut priced = Vec::from_iter(priced.into_iter().map(key));
    priced.sort_unstable();
    lp.work += 4 * graph.node_count() + 16 * priced.len();

    let (mut landmark, mut total) = (Vec::new(), 0.0);
    for node in free
        .into_iter()
        .chain(priced.into_iter().rev().map(|(_, node)| node))
    {
        if !reach.allow(node) {
            landmark.push(node);
            total += lp.shares[node];
        }
        if total >= 1.0 - VIOLATION || reach.work > 2 * MANY_PASSES * graph.size() {
            landmark.clear();
            break;
        }
    }
    lp.work += 2 * reach.work;
    landmark.sort_unstable();
    !landmark.is_empty() && lp.add(Row::landmark(&landmark))
}

impl Reach<'_> {
    /// False, with no change, if the root would then have a term.
    fn allow(&mut self, node: NodeId) -> bool {
        self.missing[node] -= 1;
        self.gained.clear();
        let (mut reaches_root, mut passed_on) = (self.gain_by(node), 0);
        while !reaches_root && let Some(&class) = self.gained.get(passed_on) {
            passed_on += 1;
            self.work += 2 + self.parents.count(class);
            for &user in self.parents.of(class) {
                self.missing[user] -= 1;
                reaches_root |= self.gain_by(user);
            }
        }
        if reaches_root {
            for &class in &self.gained[..passed_on] {
                self.parents
                    .of(class)
                    .iter()
                    .for_each(|&user| self.missing[user] += 1);
            }
            self.gained
                .iter()
                .for_each(|&class| self.has_term[class] = false);
            self.missing[node] += 1;
            self.leads_to_root[self.graph.class_of(node)] = true;
        }
        !reaches_root
    }

    /// Gives the node's class a term if the node has one. True if the root then has one too.
    #[inline]
    fn gain_by(&mut self, node: NodeId) -> bool {
        let class = self.graph.class_of(node);
        if self.missing[node] > 0 || std::mem::replace(&mut self.has_term[class], true) {
            return false;
        }
        self.gained.push(class);
        self.leads_to_root[class]
    }
}

/// Those that are violated by shares of nearly 0.
#[cfg(test)]
pub(crate) fn minimal_landmarks(view: crate::engine::view::View, rng: &mut Rng) -> super::Rows {
    let mut lp = Scaling::new(
        vec![1.0; view.graph.node_count()],
        super::Rows::default(),
        1.0,
    );
    lp.refresh(0.1);
    separate(view.graph, view.parents, &mut lp, usize::MAX, rng, &|| {
        false
    });
    lp.rows
}
