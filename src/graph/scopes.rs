//! Children that start a *scope*: a term of its own, which its user pays for a number of times.

use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexSet;

use super::exact::Exact;
use super::verify::{Flaw, Term, verify};
use super::{ClassId, Graph, NodeId, Selection};

/// A scope is known by its root class. `None` is the outermost one.
pub(crate) type ScopeId = Option<ClassId>;

/// For each edge of a graph, the weight if it starts a scope. Empty if none does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights(Vec<Option<f64>>);

impl Weights {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn set(&mut self, graph: &Graph, node: NodeId, position: usize, weight: f64) {
        self.0.resize(graph.edge_count(), None);
        self.0[graph.edge_range(node)][position] = Some(weight + 0.0);
    }

    /// A node's children, each with its weight.
    pub fn children(
        &self,
        graph: &Graph,
        node: NodeId,
    ) -> impl Iterator<Item = (ClassId, Option<f64>)> {
        let weights = (graph.edge_range(node)).map(|edge| self.0.get(edge).copied().flatten());
        graph.children(node).iter().copied().zip(weights)
    }

    /// The children that belong to the node's own scope.
    pub fn shared(&self, graph: &Graph, node: NodeId) -> impl Iterator<Item = ClassId> {
        let children = self.children(graph, node);
        children.filter_map(|(child, weight)| weight.is_none().then_some(child))
    }

    /// The children that start a scope, each with its weight.
    pub fn scoped(&self, graph: &Graph, node: NodeId) -> impl Iterator<Item = (ClassId, f64)> {
        let children = self.children(graph, node);
        children.filter_map(|(child, weight)| Some((child, weight?)))
    }

    /// A node's own cost, with what it pays for its scopes. Infinite if one of them has no term.
    pub fn price(&self, graph: &Graph, node: NodeId, cost_of: impl Fn(ClassId) -> f64) -> f64 {
        let mut price = graph.costs[node];
        for (child, weight) in self.scoped(graph, node) {
            price += match cost_of(child) {
                f64::INFINITY => f64::INFINITY,
                _ if weight == 0.0 => 0.0,
                cost => weight * cost,
            };
        }
        if price.is_nan() { f64::INFINITY } else { price }
    }
}

/// A verified term with scopes, as a graph that has a class for each chosen node of each scope.
pub(crate) struct Unfolded {
    pub graph: Graph,
    /// All of its nodes.
    pub term: Term,
    /// For each of them, its scope and the node that it copies.
    pub origin: Vec<(ScopeId, NodeId)>,
}

impl Unfolded {
    /// `choice` gives the node that a scope has in a class. A scope that contains itself is a cycle.
    pub fn new(
        (whole, weights): (&Graph, &Weights),
        roots: &[ClassId],
        choice: impl Fn(ScopeId, ClassId) -> Option<NodeId>,
    ) -> Result<Self, (ScopeId, Flaw)> {
        let outermost = roots.iter().map(|&root| (None, root));
        let mut needed = IndexSet::<_, DefaultHashBuilder>::from_iter(outermost);
        let (mut graph, mut origin) = (Graph::with_capacity(0, 0, 0), Vec::new());
        graph.roots.extend((0..needed.len() as u32).map(ClassId));
        while let Some(&(scope, class)) = needed.get_index(origin.len()) {
            let node = choice(scope, class).ok_or((scope, Flaw::Unchosen(class)))?;
            if whole.costs[node] == f64::INFINITY {
                return Err((scope, Flaw::Forbidden(node)));
            }
            let copy = |(child, weight): (ClassId, Option<f64>)| {
                let scope = weight.map_or(scope, |_| Some(child));
                ClassId(needed.insert_full((scope, child)).0 as u32)
            };
            graph.push_node(whole.costs[node], weights.children(whole, node).map(copy));
            graph.close_class();
            origin.push((scope, node));
        }
        let term = verify(&graph, &Selection::whole(graph.nodes())).map_err(|flaw| {
            let Flaw::Cycle(copies) = flaw else {
                return (None, flaw);
            };
            let cycle = copies.iter().map(|copy| needed[copy.index()].1);
            (needed[copies[0].index()].0, Flaw::Cycle(cycle.collect()))
        })?;
        Ok(Self {
            graph,
            term,
            origin,
        })
    }

    /// The cost of each scope.
    pub fn costs(&self, whole: &Graph, weights: &Weights) -> HashMap<ScopeId, f64> {
        let mut sums = HashMap::<ScopeId, Exact>::new();
        // All nodes of a scope come before its users.
        for &copy in self.term.nodes() {
            let (scope, node) = self.origin[copy];
            let price = weights.price(whole, node, |child| sums[&Some(child)].nearest());
            sums.entry(scope).or_default().add(price);
        }
        let sums = sums.into_iter();
        sums.map(|(scope, sum)| (scope, sum.nearest())).collect()
    }
}
