//! A part of the problem that shares nothing with the rest, and is searched and bounded by itself.

use std::sync::OnceLock;

use super::bound::{Dual, Fate, Rows, View, carry};
use super::partition::Partition;
use super::reduce::Reduction;
use super::required::{pin_users, required};
use super::split::split;
use super::timing::Timing;
use crate::graph::exact::Exact;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::{Term, verify};
use crate::graph::{Graph, NodeId, Parents, Selection};

/// The nodes and edges up to which a part is reduced again without a sign that this will pay.
pub(crate) const SMALL: usize = if cfg!(test) { 800 } else { 500_000 };

pub(crate) struct Part {
    /// It always holds an optimal choice for its classes. Costs are without what was settled.
    pub graph: Graph,
    /// For each node, the input node that it stands for.
    pub origin: Vec<NodeId>,
    /// The best extraction so far.
    pub term: Term,
    pub dual: Dual,
    /// Under a limit on delay. Such a part keeps all its edges, and its incumbent is on time.
    pub timing: Option<Timing>,
    /// A partition has failed.
    is_tangled: bool,
    /// Made when it is first needed, which with `greedy` is never.
    index: OnceLock<(Parents, Components)>,
}

/// What is left of a part, and what was taken out of it.
#[derive(Default)]
pub(crate) struct Remains {
    pub parts: Vec<Part>,
    /// Input nodes: the choices of the classes that went.
    pub settled: Vec<NodeId>,
    pub offset: Exact,
    /// The size of the negative costs in the offset.
    pub rewards: f64,
}

impl From<Part> for Remains {
    fn from(part: Part) -> Self {
        Self {
            parts: vec![part],
            ..Self::default()
        }
    }
}

impl Part {
    pub fn new(graph: Graph, origin: Vec<NodeId>, term: Term, dual: Dual) -> Self {
        Self {
            graph,
            origin,
            term,
            dual,
            timing: None,
            is_tangled: false,
            index: OnceLock::new(),
        }
    }

    /// The nodes of a subgraph, with the `chosen` ones of the whole graph as the incumbent.
    pub fn of_subgraph(
        whole: &Graph,
        sub: Subgraph,
        timing: Option<Timing>,
        chosen: &Selection,
    ) -> Self {
        let term = verify(&sub.graph, &chosen.project(whole, &sub.graph, &sub.origin));
        let term = term.expect("the incumbent's nodes are all kept");
        Self {
            timing,
            ..Self::new(sub.graph, sub.origin, term, Dual::default())
        }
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
            timing: self.timing.as_ref(),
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
    pub fn slack(&self) -> f64 {
        let cost = self.cost();
        cost.clone().minus(&self.bound()).nearest() / (cost.nearest() + 2.0 * self.rewards())
    }

    pub fn has_regions(&self) -> bool {
        !self.is_tangled && Partition::is_needed(self.graph.node_count())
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

    /// Takes a term that is no dearer, and on time. True if it is cheaper.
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

    /// Settles every class as the incumbent has it.
    pub fn retire(self) -> Remains {
        Remains {
            parts: Vec::new(),
            settled: self
                .term
                .nodes()
                .iter()
                .map(|&node| self.origin[node])
                .collect(),
            offset: self.cost(),
            rewards: self.rewards(),
        }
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

    /// Makes roots of the classes that every extraction needs, and parts of what they separate.
    pub fn separate(mut self) -> Vec<Self> {
        self.root_required();
        split(self)
    }

    /// Keeps only the nodes that `keep` accepts and the incumbent's, and reduces what is left.
    pub fn narrow(mut self, keep: impl Fn(NodeId) -> bool) -> Remains {
        self.root_required();
        if let Some(timing) = &self.timing {
            return self.narrow_in_time(timing, keep).into();
        }
        let (reduction, term) = Reduction::around(&self.graph, keep, &self.term);
        let mut fates = vec![Fate::Dropped; self.graph.node_count()];
        reduction
            .settled
            .nodes()
            .for_each(|node| fates[node] = Fate::Settled);
        reduction
            .core
            .nodes()
            .for_each(|node| fates[reduction.origin[node]] = Fate::Kept(node));
        let rows = carry(&self.dual.rows, &self.graph, self.view().parents, |node| {
            fates[node]
        });
        let lift = |node: NodeId| self.origin[node];
        let origin = reduction.origin.iter().copied().map(lift).collect();
        let dual = Dual::resume(rows, self.dual.cycle.resumed());
        Remains {
            parts: split(Self::new(reduction.core, origin, term, dual)),
            settled: reduction.settled.nodes().map(lift).collect(),
            offset: reduction.offset,
            rewards: reduction.rewards,
        }
    }

    /// The other reductions would cut paths, or give a class a slower node.
    fn narrow_in_time(&self, timing: &Timing, keep: impl Fn(NodeId) -> bool) -> Self {
        let View {
            graph,
            parents,
            components,
            ..
        } = self.view();
        let (chosen, dominated) = (self.term.selection(graph), timing.dominated(graph));
        let is_kept =
            |node| chosen.get(graph.class_of(node)) == Some(node) || keep(node) && !dominated[node];
        let (sub, timing) = timing.restrict(graph, parents, components, is_kept);
        let mut part = Self::of_subgraph(graph, sub, Some(timing), &chosen);
        let mut fates = vec![Fate::Dropped; graph.node_count()];
        for (node, origin) in part.graph.nodes().zip(&mut part.origin) {
            (fates[*origin], *origin) = (Fate::Kept(node), self.origin[*origin]);
        }
        let rows = carry(&self.dual.rows, graph, parents, |node| fates[node]);
        part.dual = Dual::resume(rows, self.dual.cycle.resumed());
        part
    }

    /// Adds the users of required classes that the first reductions have cut off from them. The
    /// part must be all that those left, and `settled` the rest.
    pub fn pin_input_users(&mut self, input: &Graph, settled: &Selection) {
        let mut alive = vec![false; input.node_count()];
        self.origin
            .iter()
            .copied()
            .chain(settled.nodes())
            .for_each(|node| alive[node] = true);
        let sub = Subgraph::new(input, |node| alive[node]);
        let mut numbers = vec![None; input.node_count()];
        sub.graph
            .nodes()
            .for_each(|node| numbers[sub.origin[node]] = Some(node));
        let chosen = settled
            .nodes()
            .chain(self.term.nodes().iter().map(|&node| self.origin[node]));
        let chosen = Selection::of(&sub.graph, chosen.filter_map(|node| numbers[node]));
        let Ok(term) = verify(&sub.graph, &chosen) else {
            return;
        };
        let parents = Parents::new(&sub.graph);
        let view = View {
            graph: &sub.graph,
            parents: &parents,
            components: &sub.components,
            term: &term,
            timing: None,
        };
        let mut rows = Rows::default();
        pin_users(view, &required(view), &mut rows);
        numbers.fill(None);
        self.graph
            .nodes()
            .for_each(|node| numbers[self.origin[node]] = Some(node));
        // Every other node that is left was settled.
        let fate = |node: NodeId| numbers[sub.origin[node]].map_or(Fate::Settled, Fate::Kept);
        self.dual
            .rows
            .append(carry(&rows, &sub.graph, &parents, fate));
    }

    fn root_required(&mut self) {
        let mut rows: Rows = std::mem::take(&mut self.dual.rows);
        let found = required(self.view());
        pin_users(self.view(), &found, &mut rows);
        self.graph.roots.extend(found);
        self.dual.rows = rows;
    }
}
