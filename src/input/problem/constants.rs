//! Keeps the constants that an egglog program has folded.
//!
//! Under DAG cost an op on terms that are needed anyway is cheaper than `(Num 2)`, which also pays
//! for its number. A code generator would then compute the constant at run time. So where the
//! cheapest tree of a class is a constant, a node may replace it only if its own cost is below that
//! of the constant's top node.
//!
//! A wrapper's cost also protects the literal inside it. In `(Scalar (Ratio 1 2))` a `Ratio` may
//! cost more than a `Div`, but dividing two constants there would still unfold the `Scalar`.

use std::cmp::Ordering;
use std::rc::Rc;

use super::Problem;
use crate::graph::rank::{Rank, Ranking};
use crate::graph::scc::Components;
use crate::graph::scopes::Weights;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents};
use crate::input::delays::Delay;
use crate::input::egraph::Sort;
use crate::{Front, MaxDelay, Settings};

/// The cheapest tree of a class.
#[derive(Clone)]
struct Tree {
    cost: f64,
    constant: Option<Constant>,
}

/// A base value, or a node on constants that only wraps or combines them.
///
/// A node with one child is taken for a wrapper. One with several is an operation if it or a
/// wrapper around it has its own sort beneath, as in `(Add (Num 1) (Num 2))` and
/// `(Sum (vec-of (Num 1) (Num 2)))`.
#[derive(Clone)]
struct Constant {
    top: NodeId,
    /// Its nodes other than base values.
    calls: u32,
    /// Whether some node in it has several children, which are not all base values.
    branches: bool,
    sorts: Rc<[u32]>,
}

impl Rank for Tree {
    type Key = (i64, u32, u32);

    fn worst() -> Self {
        Self {
            cost: f64::INFINITY,
            constant: None,
        }
    }

    /// A tie goes to a constant, then to fewer calls, and then as in egglog to the first node.
    fn key(&self) -> Self::Key {
        match &self.constant {
            Some(constant) => (self.cost.key(), constant.calls, constant.top.0),
            None => (self.cost.key(), u32::MAX, u32::MAX),
        }
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl PartialOrd for Tree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.key().cmp(&other.key()))
    }
}

struct Finder<'a> {
    indexed: Indexed<'a>,
    sorts: &'a [Option<Sort>],
    weights: &'a Weights,
    /// For each budget, the amount of each node.
    amounts: &'a [Vec<f64>],
}

impl Problem<'_> {
    /// The nodes that may not replace a constant. `delays` is empty without a limit on them.
    pub(super) fn rivals_of_constants(
        &self,
        settings: &Settings,
        delays: &[Delay],
        amounts: &[Vec<f64>],
    ) -> Vec<NodeId> {
        let (graph, sorts) = (&*self.graph, &self.egraph.sorts);
        // With a negative cost, which egglog does not allow, there may be no cheapest tree.
        if sorts.is_empty() || graph.has_negative_cost() {
            return Vec::new();
        }
        let components = Components::new(graph, |_| true);
        let indexed = Indexed {
            graph,
            parents: &Parents::within(graph, &components),
            components: &components,
        };
        let finder = Finder {
            indexed,
            sorts,
            weights: &self.weights,
            amounts,
        };
        let trees = Ranking::new(indexed, |node, trees| finder.tree(node, trees));
        let constants = trees.order.iter().filter_map(|&class| {
            let tree = &trees.values[class];
            Some((tree.constant.as_ref()?.top, tree.cost))
        });

        let wrappers = finder.wrapper_costs(constants.clone().map(|(top, _)| top), &trees.values);
        let mut rivals = Vec::new();
        for (top, cost) in constants.clone() {
            let is_rival = |&node: &NodeId| {
                let unfolds_wrapper = graph.costs[node] >= wrappers[graph.class_of(node)]
                    && finder.is_operation_on_constants(node, &trees.values);
                node != top
                    && graph.costs[node].is_finite()
                    && (graph.costs[node] >= graph.costs[top] || unfolds_wrapper)
                    && !(settings.alternatives > 0 && finder.is_mere_alternative(node, top, cost))
            };
            rivals.extend(graph.nodes_of(graph.class_of(top)).filter(is_rival));
        }
        if !delays.is_empty() {
            let tops = constants.map(|(top, _)| top);
            spare_faster_nodes(indexed, settings, delays, tops, &mut rivals);
        }
        rivals
    }
}

impl Finder<'_> {
    fn tree(&self, node: NodeId, trees: &[Tree]) -> Tree {
        let graph = self.indexed.graph;
        let price = self.weights.price(graph, node, |child| trees[child].cost);
        let below = self
            .weights
            .shared(graph, node)
            .map(|child| trees[child].cost);
        Tree {
            cost: price + below.sum::<f64>(),
            constant: self.constant(node, trees),
        }
    }

    fn constant(&self, node: NodeId, trees: &[Tree]) -> Option<Constant> {
        let graph = self.indexed.graph;
        let (sort, children) = (self.sorts[graph.class_of(node)]?, graph.children(node));
        // A budget must be free to rule such a node out, and a loop is work at run time.
        let starts_a_scope = self.weights.scoped(graph, node).next().is_some();
        if starts_a_scope || self.amounts.iter().any(|amounts| amounts[node] > 0.0) {
            return None;
        }
        let mut calls = u32::from(!sort.is_base);
        let mut branches = children.len() > 1 && !self.are_values(children);
        let mut sorts = Vec::new();
        for &child in children {
            let below = trees[child].constant.as_ref()?;
            calls = calls.saturating_add(below.calls);
            branches |= below.branches;
            sorts.extend_from_slice(&below.sorts);
        }
        if branches && sorts.contains(&sort.number) {
            return None;
        }
        sorts.push(sort.number);
        sorts.sort_unstable();
        sorts.dedup();
        Some(Constant {
            top: node,
            calls,
            branches,
            sorts: sorts.into(),
        })
    }

    /// For each class whose constant is a call on base values, the least cost among the constants
    /// at `tops` that wrap it in another sort.
    fn wrapper_costs(&self, tops: impl Iterator<Item = NodeId>, trees: &[Tree]) -> Vec<f64> {
        let graph = self.indexed.graph;
        let sort = |class: ClassId| self.sorts[class].map(|sort| sort.number);
        let mut costs = vec![f64::INFINITY; graph.class_count()];
        for top in tops {
            if let &[inner] = graph.children(top)
                && sort(inner) != sort(graph.class_of(top))
                && let Some(constant) = &trees[inner].constant
                && let values @ [_, ..] = graph.children(constant.top)
                && self.are_values(values)
            {
                costs[inner] = costs[inner].min(graph.costs[top]);
            }
        }
        costs
    }

    fn is_operation_on_constants(&self, node: NodeId, trees: &[Tree]) -> bool {
        let children = self.indexed.graph.children(node);
        let is_constant = |&child: &ClassId| trees[child].constant.is_some();
        children.len() > 1 && !self.are_values(children) && children.iter().all(is_constant)
    }

    fn are_values(&self, classes: &[ClassId]) -> bool {
        (classes.iter()).all(|&class| self.sorts[class].is_some_and(|sort| sort.is_base))
    }

    /// Whether `node` is just another constant, or can only give dearer terms than the constant at
    /// `top`, whose tree costs `whole`.
    fn is_mere_alternative(&self, node: NodeId, top: NodeId, whole: f64) -> bool {
        let graph = self.indexed.graph;
        let (cost, children) = (graph.costs[node], graph.children(node));
        let needs_as_much = || graph.children(top).iter().all(|c| children.contains(c));
        self.are_values(children) || cost > whole || cost > graph.costs[top] && needs_as_much()
    }
}

/// If the limit on delay may need them, takes out of `rivals` those that can be faster than their
/// constant. `tops` has the top node of each constant, after those of its children.
fn spare_faster_nodes(
    indexed: Indexed,
    settings: &Settings,
    delays: &[Delay],
    tops: impl Iterator<Item = NodeId>,
    rivals: &mut Vec<NodeId>,
) {
    let graph = indexed.graph;
    let latest_root = |times: &[f64]| {
        let roots = graph.roots.iter().map(|&root| times[root]);
        roots.fold(0.0, f64::max)
    };
    let earliest = Ranking::new(indexed, |node, times| arrival(graph, delays, node, times)).values;
    let is_rival = graph.node_mask(rivals.iter().copied());
    let without_rivals = Ranking::new(indexed, |node, times| match is_rival[node] {
        true => f64::INFINITY,
        false => arrival(graph, delays, node, times),
    });
    let limit = match settings.max_delay {
        Some(MaxDelay::AtMost(limit)) if settings.front != Some(Front::Delay) => limit,
        _ => latest_root(&earliest),
    };
    // A budget may rule out the terms that are on time without them.
    if settings.budgets.is_empty() && latest_root(&without_rivals.values) <= limit {
        return;
    }
    let mut of_constants = vec![f64::INFINITY; graph.class_count()];
    for top in tops {
        of_constants[graph.class_of(top)] = arrival(graph, delays, top, &of_constants);
    }
    rivals.retain(|&node| {
        arrival(graph, delays, node, &earliest) >= of_constants[graph.class_of(node)]
    });
}

/// When a node's value is ready, given when those of the classes are.
fn arrival(graph: &Graph, delays: &[Delay], node: NodeId, times: &[f64]) -> f64 {
    let children = graph.children(node).iter().enumerate();
    let through = children.map(|(place, &child)| times[child] + delays[node].at(place));
    through.fold(delays[node].at(0), f64::max)
}
