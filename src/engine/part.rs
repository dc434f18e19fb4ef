//! A part of the problem that shares nothing with the rest, and is searched and bounded by itself.

use std::sync::OnceLock;

use super::bound::Dual;
use super::partition::Partition;
use super::reduce;
use super::view::View;
use crate::constraints::Constraints;
use crate::graph::exact::Exact;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::{Term, verify, verify_share};
use crate::graph::{Graph, NodeId, Parents, Selection};

/// A wide part has more nodes and edges than this, and than so many for each node of its term. The
/// property tests and the fuzzer need wide parts that can be enumerated.
const LEAST_WIDE_SIZE: usize = if cfg!(any(test, fuzzing)) { 20 } else { 50_000 };
const WIDE_RATIO: usize = if cfg!(any(test, fuzzing)) { 9 } else { 200 };

pub(crate) struct Part {
    /// It always holds an optimal choice for its classes. Costs are without what was settled.
    pub graph: Graph,
    /// For each node, the input node that it stands for.
    pub origin: Vec<NodeId>,
    pub constraints: Constraints,
    /// The best extraction so far. It meets the constraints.
    pub term: Term,
    pub dual: Dual,
    /// A partition has failed.
    is_tangled: bool,
    /// Made when it is first needed, which with `greedy` is never.
    index: OnceLock<(Parents, Components)>,
}

impl Part {
    pub fn new(graph: Graph, origin: Vec<NodeId>, constraints: Constraints, term: Term) -> Self {
        Self {
            graph,
            origin,
            constraints,
            term,
            dual: Dual::default(),
            is_tangled: false,
            index: OnceLock::new(),
        }
    }

    /// The nodes of `whole` that `keep` accepts, which must include the `chosen` ones.
    pub fn of_nodes(
        whole: &Graph,
        constraints: &Constraints,
        chosen: &Selection,
        keep: impl Fn(NodeId) -> bool + Sync,
    ) -> Self {
        let Subgraph { graph, origin, .. } = Subgraph::new(whole, keep);
        let term = verify_share(whole, chosen, &graph, &origin);
        let term = term.expect("the chosen nodes are all kept");
        let constraints = constraints.of(whole, &graph, &origin);
        Self::new(graph, origin, constraints, term)
    }

    /// The *restricted graph* of `start` and some other terms: their classes, and every node among those.
    pub fn restricted<'t>(
        &self,
        start: &'t Term,
        others: impl IntoIterator<Item = &'t Term>,
    ) -> Self {
        let graph = &self.graph;
        let mut is_kept = vec![false; graph.class_count()];
        for &node in others.into_iter().chain([start]).flat_map(Term::nodes) {
            is_kept[graph.class_of(node)] = true;
        }
        // Only kept classes are reached, so it is enough to look at a node's children.
        let is_among = |node| graph.children(node).iter().all(|&child| is_kept[child]);
        let mut part = Self::of_nodes(graph, &self.constraints, &start.selection(graph), is_among);
        if part.constraints.timing().is_some() {
            let mut constraints = std::mem::take(&mut part.constraints);
            constraints.tighten(part.view().indexed(), |_| true);
            part.constraints = constraints;
        }
        part
    }

    /// Every node of the input that some term may have.
    pub fn unreduced(input: &Graph, constraints: &Constraints, chosen: &Selection) -> Self {
        let usable = reduce::usable(input, |node| constraints.allow(input, node));
        Self::of_nodes(input, constraints, chosen, |node| usable[node])
    }

    /// The input nodes of one of its terms.
    pub fn lift(&self, term: &Term) -> impl Iterator<Item = NodeId> {
        term.nodes().iter().map(|&node| self.origin[node])
    }

    /// One of its terms as a term of `whole`, which its nodes come from.
    pub fn lifted(&self, whole: &Graph, term: &Term) -> Term {
        verify(whole, &Selection::of(whole, self.lift(term)))
            .expect("a subgraph's term is one of the graph")
    }

    pub fn size(&self) -> usize {
        self.graph.size()
    }

    pub fn view(&self) -> View<'_> {
        let graph = &self.graph;
        let (parents, components) = self
            .index
            .get_or_init(|| (Parents::new(graph), Components::new(graph, |_| true)));
        View {
            graph,
            parents,
            components,
            term: &self.term,
            constraints: &self.constraints,
        }
    }

    /// Lends out the bound beside the view that it needs.
    pub fn with_dual<T>(&mut self, work: impl FnOnce(&mut Dual, View) -> T) -> T {
        let mut dual = std::mem::take(&mut self.dual);
        let outcome = work(&mut dual, self.view());
        self.dual = dual;
        outcome
    }

    pub fn cost(&self) -> Exact {
        self.term.exact_cost(&self.graph)
    }

    /// The size of the negative costs that the incumbent has.
    pub fn rewards(&self) -> f64 {
        self.term
            .nodes()
            .iter()
            .map(|&node| (-self.graph.costs[node]).max(0.0))
            .sum()
    }

    /// No extraction costs less.
    pub fn bound(&self) -> Exact {
        if self.is_proved() {
            return self.cost();
        }
        let all_rewards = || {
            self.graph
                .classes()
                .map(|class| self.graph.reward(class))
                .collect()
        };
        self.dual.value().map_or_else(all_rewards, Exact::from)
    }

    /// The gap, as a share of the sizes of the incumbent's costs.
    pub fn gap(&self) -> f64 {
        let cost = self.cost();
        cost.clone().minus(&self.bound()).nearest() / (cost.nearest() + 2.0 * self.rewards())
    }

    /// Whether it has so many nodes for each of a term's that most moves of the annealer are wasted.
    pub fn is_wide(&self) -> bool {
        self.size() > LEAST_WIDE_SIZE && self.size() > WIDE_RATIO * self.term.nodes().len()
    }

    pub fn has_regions(&self) -> bool {
        !self.is_tangled && !self.is_wide() && Partition::is_needed(self.graph.node_count())
    }

    /// Regions for a round, if the part is large and has any.
    pub fn partition(&mut self, scale: f64, seed: u64) -> Option<Partition> {
        if !self.has_regions() {
            return None;
        }
        let partition = Partition::new(self.view(), scale, seed);
        self.is_tangled = partition.is_none();
        partition
    }

    /// Takes a term that is no dearer, and meets the constraints. True if it is cheaper.
    pub fn offer(&mut self, term: Term) -> bool {
        let order = term.exact_cost(&self.graph).cmp(&self.cost());
        if order.is_gt() || !self.view().admits(&term) {
            return false;
        }
        self.term = term;
        order.is_lt()
    }

    pub fn is_proved(&self) -> bool {
        self.graph.node_count() == self.term.nodes().len()
            || self.dual.proves(&self.graph, &self.term)
    }

    /// For each node, whether it is the incumbent's or may be in a cheaper extraction.
    pub fn survivors(&self) -> Vec<bool> {
        let mut keep: Vec<bool> = self
            .graph
            .nodes()
            .map(self.dual.allowed(&self.graph, &self.term))
            .collect();
        self.term.nodes().iter().for_each(|&node| keep[node] = true);
        keep
    }
}
