//! A part of the problem that shares nothing with the rest, and is searched and bounded by itself.

use std::sync::{Arc, OnceLock};

use super::bound::Dual;
use super::optimise::Bound;
use super::partition::Partition;
use super::reduce;
use super::sharing::may_share;
use super::view::{Instance, View};
use crate::constraints::Constraints;
use crate::graph::exact::Exact;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::{Term, verify, verify_share};
use crate::graph::{Graph, NodeId, Parents, Selection, Threads};
use crate::tuning::Tuning;

pub(crate) struct Part {
    /// It always holds an optimal choice for its classes. Costs are without what was settled.
    pub graph: Graph,
    /// For each node, the node that it stands for in the graph that the part was made from.
    pub origin: Vec<NodeId>,
    pub constraints: Constraints,
    /// The best extraction so far. It meets the constraints.
    pub term: Term,
    pub dual: Dual,
    /// The best from other methods than the ascent. It is never above the term's cost.
    other_bound: Option<Bound>,
    /// Is dropped with the part. Work that outlasts a round can tell by it that its part is gone.
    pub token: Arc<()>,
    /// A partition has failed.
    is_tangled: bool,
    may_share: OnceLock<bool>,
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
            other_bound: None,
            token: Arc::default(),
            is_tangled: false,
            may_share: OnceLock::new(),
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

    /// The steps that it repays, relative to other parts.
    pub fn weight(&self, tuning: &Tuning) -> f64 {
        (self.size()).max(tuning.term_weight * self.term.nodes().len()) as f64
    }

    pub fn instance(&self) -> Instance<'_> {
        Instance {
            graph: &self.graph,
            constraints: &self.constraints,
        }
    }

    pub fn view(&self) -> View<'_> {
        self.view_with(Threads::ONE)
    }

    /// The same, with a second thread for the tables that it makes the first time.
    pub fn view_with(&self, threads: Threads) -> View<'_> {
        let graph = &self.graph;
        let both = || threads.join(|| Parents::new(graph), || Components::new(graph, |_| true));
        let (parents, components) = self.index.get_or_init(both);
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
    pub fn bound(&self) -> Bound {
        if self.proves_itself() {
            return Bound::own(self.cost());
        }
        let all_rewards = || {
            self.graph
                .classes()
                .map(|class| self.graph.reward(class))
                .collect()
        };
        let own = Bound::own(self.dual.value().map_or_else(all_rewards, Exact::from));
        let is_better = |other: &Bound| {
            other.beats(&own) || other.value == own.value && self.dual.value().is_none()
        };
        let other = self.other_bound.clone().filter(is_better);
        other.unwrap_or(own)
    }

    /// The gap, as a share of the sizes of the incumbent's costs.
    pub fn gap(&self) -> f64 {
        let cost = self.cost();
        cost.clone().minus(&self.bound().value).nearest() / (cost.nearest() + 2.0 * self.rewards())
    }

    /// Whether it has so many nodes for each of a term's that most moves of the annealer are wasted.
    pub fn is_wide(&self, tuning: &Tuning) -> bool {
        self.size() > (tuning.wide_size).max(tuning.wide_ratio * self.term.nodes().len())
    }

    /// False if it is known that no term pays for a class with two users.
    pub fn may_share(&self) -> bool {
        *self.may_share.get_or_init(|| may_share(self.view()))
    }

    /// Drops the budgets that none of its terms can exceed, with their prices.
    pub fn drop_slack_budgets(&mut self) {
        let mut stays = self.constraints.drop_slack_budgets(&self.graph).into_iter();
        self.dual.prices.retain(|_| stays.next() == Some(true));
    }

    /// Whether it is large enough for regions, and may have any.
    pub fn may_have_regions(&self, tuning: &Tuning) -> bool {
        self.graph.node_count() > tuning.region_nodes && !self.is_tangled && !self.is_wide(tuning)
    }

    /// Regions of `scale` times the usual size, if it has any.
    pub fn partition(&mut self, tuning: &Tuning, scale: f64, seed: u64) -> Option<Partition> {
        if !self.may_have_regions(tuning) {
            return None;
        }
        let usual = self.graph.node_count().div_ceil(tuning.region_nodes);
        let count = (usual as f64 / scale).ceil() as usize;
        let partition = Partition::new(self.view(), count.clamp(2, usual), seed);
        self.is_tangled = partition.is_none();
        partition
    }

    /// Takes a term that is no dearer, and meets the constraints.
    pub fn offer(&mut self, term: Term) {
        let cost = term.exact_cost(&self.graph);
        if cost <= self.cost() && self.view().admits(&term) {
            self.other_bound.take_if(|bound| bound.value > cost);
            self.term = term;
        }
    }

    /// Takes a better bound, unless the term shows it to be wrong.
    pub fn offer_bound(&mut self, bound: Bound) {
        let is_better = self.other_bound.as_ref().is_none_or(|old| bound.beats(old));
        if is_better && bound.value <= self.cost() {
            self.other_bound = Some(bound);
        }
    }

    pub fn forget_other_bound(&mut self) {
        self.other_bound = None;
    }

    pub fn is_proved(&self) -> bool {
        let meets_cost = |bound: &Bound| bound.value >= self.cost();
        self.proves_itself() || self.other_bound.as_ref().is_some_and(meets_cost)
    }

    fn proves_itself(&self) -> bool {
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
