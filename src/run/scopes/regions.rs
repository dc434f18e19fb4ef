//! Finds the scopes that a good term could use, and the order in which to solve them.

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use crate::graph::rank::Ranking;
use crate::graph::scc::Components;
use crate::graph::scopes::Weights;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents};

/// The estimates are sums of floats, so a node is ruled out only beyond this factor.
const MARGIN: f64 = 1.0 + 1e-6;

type Classes = IndexSet<ClassId, DefaultHashBuilder>;

/// Scopes are numbered from the outermost, which is 0.
pub(super) struct Scopes<'a> {
    pub graph: &'a Graph,
    pub weights: &'a Weights,
    pub has_rewards: bool,
    /// The root of each scope after the outermost.
    roots: Classes,
    /// A class for each scope. Its one node has as children the scopes that it may start.
    nesting: Graph,
    components: Components,
    /// The nodes and edges of each scope's region.
    pub sizes: Vec<usize>,
    /// The cheapest trees, in which a scope counts by its weight.
    trees: Ranking,
    /// For each class, a cost that no term of it is below. It holds only where `is_monotone`.
    floors: Vec<f64>,
    is_monotone: Vec<bool>,
}

/// What a scope can reach without starting another, as a graph of its own.
pub(super) struct Region {
    pub graph: Graph,
    pub origin: Vec<NodeId>,
}

impl<'a> Scopes<'a> {
    /// The error is a root that has no term.
    pub fn new(graph: &'a Graph, weights: &'a Weights) -> Result<Self, ClassId> {
        let components = Components::new(graph, |node| graph.costs[node].is_finite());
        let indexed = Indexed {
            graph,
            parents: &Parents::within(graph, &components),
            components: &components,
        };
        let trees = Ranking::new(indexed, |node, trees: &[f64]| {
            let shared: f64 = weights.shared(graph, node).map(|child| trees[child]).sum();
            weights.price(graph, node, |child| trees[child]) + shared
        });
        if let Some(&root) = (graph.roots.iter()).find(|&&root| trees.choice.get(root).is_none()) {
            return Err(root);
        }
        let floors = Ranking::new(indexed, |node, floors| {
            floor(graph, weights, node, floors).1
        })
        .values;
        let mut this = Self {
            graph,
            weights,
            has_rewards: graph.has_negative_cost(),
            is_monotone: monotone_classes(indexed, weights),
            roots: Classes::default(),
            nesting: Graph::with_capacity(0, 0, 0),
            components,
            sizes: Vec::new(),
            trees,
            floors,
        };
        while this.sizes.len() <= this.roots.len() {
            this.explore_next();
        }
        this.nesting.roots.push(ClassId(0));
        this.components = Components::new(&this.nesting, |_| true);
        Ok(this)
    }

    fn explore_next(&mut self) {
        let region = self.region(self.sizes.len());
        let scoped = (region.origin.iter()).flat_map(|&node| self.weights.scoped(self.graph, node));
        let number = |(root, _)| ClassId(1 + self.roots.insert_full(root).0 as u32);
        let inner = Classes::from_iter(scoped.map(number));
        self.nesting.push_node(0.0, inner);
        self.nesting.close_class();
        self.sizes.push(region.graph.size());
    }

    /// The scope with this root.
    pub fn number(&self, root: ClassId) -> usize {
        1 + self.roots.get_index_of(&root).expect("it is in a region")
    }

    /// The scopes that one may start.
    pub fn inner(&self, scope: usize) -> impl Iterator<Item = usize> {
        self.nesting
            .successors(ClassId(scope as u32))
            .iter()
            .map(|inner| inner.index())
    }

    /// The scopes that these nodes start.
    pub fn started_by(&self, nodes: &[NodeId]) -> impl Iterator<Item = usize> {
        let scoped = nodes
            .iter()
            .flat_map(|&node| self.weights.scoped(self.graph, node));
        scoped.map(|(root, _)| self.number(root))
    }

    /// Regions overlap, and together can be far larger than the graph. So none is kept.
    pub fn region(&self, scope: usize) -> Region {
        let (whole, weights) = (self.graph, self.weights);
        let mut classes = match scope {
            0 => Classes::from_iter(whole.roots.iter().copied()),
            _ => Classes::from_iter([self.roots[scope - 1]]),
        };
        let ceiling = match classes.iter().all(|&root| self.is_monotone[root]) {
            true => classes.iter().map(|&root| self.trees.values[root]).sum(),
            false => f64::INFINITY,
        };
        let (mut graph, mut origin) = (Graph::with_capacity(0, 0, 0), Vec::new());
        graph.roots.extend((0..classes.len() as u32).map(ClassId));
        while let Some(&class) = classes.get_index(graph.class_count()) {
            for node in whole
                .nodes_of(class)
                .filter(|&node| self.may_pay(node, ceiling))
            {
                let number = |child| ClassId(classes.insert_full(child).0 as u32);
                graph.push_node(whole.costs[node], weights.shared(whole, node).map(number));
                origin.push(node);
            }
            graph.close_class();
        }
        Region { graph, origin }
    }

    /// Whether a node can be in the cheapest term of a scope that need cost no more than `ceiling`.
    fn may_pay(&self, node: NodeId, ceiling: f64) -> bool {
        let (graph, trees) = (self.graph, &self.trees);
        let has_term = |&child: &ClassId| trees.choice.get(child).is_some();
        let is_within_trees = || {
            let (price, whole) = floor(graph, self.weights, node, &self.floors);
            price <= MARGIN * trees.values[graph.class_of(node)] && whole <= MARGIN * ceiling
        };
        graph.costs[node].is_finite()
            && graph.children(node).iter().all(has_term)
            && (!self.is_monotone[graph.class_of(node)] || is_within_trees())
    }

    /// The scopes in *groups*, which are those of one cycle or else single. The groups of a level
    /// need only those of earlier levels. In a group, each scope has a term from those before it.
    pub fn levels(&self) -> Vec<Vec<Vec<usize>>> {
        let mut ranks = vec![0; self.graph.class_count()];
        (self.trees.order.iter().enumerate()).for_each(|(rank, &class)| ranks[class] = rank);
        let (mut levels, mut heights) = (Vec::<Vec<_>>::new(), vec![0; self.sizes.len()]);
        for members in self.components.iter() {
            let mut group = Vec::from_iter(members.iter().map(|member| member.index()));
            group.sort_by_key(|&scope| ranks[self.roots[scope - 1]]);
            let inner = group.iter().flat_map(|&scope| self.inner(scope));
            let level = inner.map(|inner| heights[inner]).max().unwrap_or(0);
            group.iter().for_each(|&scope| heights[scope] = level + 1);
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].push(group);
        }
        levels
    }
}

/// For each class, whether it can reach no reward, and no weight below 1 on a cycle. With either, a
/// term can gain from a further subterm.
fn monotone_classes(
    Indexed {
        graph, components, ..
    }: Indexed,
    weights: &Weights,
) -> Vec<bool> {
    let mut is_monotone = vec![true; graph.class_count()];
    for members in components.iter() {
        let spoils = |node: NodeId| {
            let shrinks = |child, weight| weight < 1.0 && components.together(members[0], child);
            graph.costs[node] < 0.0
                || (weights.children(graph, node)).any(|(child, weight)| {
                    !is_monotone[child] || shrinks(child, weight.unwrap_or(1.0))
                })
        };
        let nodes = members.iter().flat_map(|&class| graph.nodes_of(class));
        let holds = !nodes
            .filter(|&node| graph.costs[node].is_finite())
            .any(spoils);
        members.iter().for_each(|&class| is_monotone[class] = holds);
    }
    is_monotone
}

/// The least that a node pays, and the least that a term costs if it has the node.
fn floor(graph: &Graph, weights: &Weights, node: NodeId, floors: &[f64]) -> (f64, f64) {
    let price = weights.price(graph, node, |child| floors[child].min(f64::MAX));
    let below = weights.shared(graph, node).map(|child| floors[child]);
    (price, price + below.fold(0.0, f64::max))
}
