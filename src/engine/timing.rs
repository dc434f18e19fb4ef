//! What a limit on delay means for each node and class of a graph.

use std::collections::BinaryHeap;

use crate::graph::delay::{Arrival, Limit, NEVER, Tick, after};
use crate::graph::rank::Ranking;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, NodeId, Parents, Selection};

/// In a larger class, no node is compared with the others.
const DOMINANCE_NODES: usize = 64;

/// A term is *on time* if each of its classes arrives when it is due, or before.
#[derive(Clone, Default)]
pub(crate) struct Timing {
    pub delays: Vec<Tick>,
    /// For each node, a time before which it never arrives. That covers children outside the graph.
    pub earliest: Vec<Tick>,
    /// For each class.
    pub due: Vec<Tick>,
}

impl Timing {
    pub fn new(graph: &Graph, limit: &Limit) -> Self {
        Self {
            delays: limit.delays.clone(),
            earliest: limit.delays.clone(),
            due: vec![limit.most; graph.class_count()],
        }
    }

    /// For `part`, whose nodes have this `origin` in `whole`.
    pub fn of(&self, whole: &Graph, part: &Graph, origin: &[NodeId]) -> Self {
        let pick = |times: &[Tick]| origin.iter().map(|&node| times[node]).collect();
        let due = |class| {
            part.nodes_of(class)
                .next()
                .map_or(0, |node| self.due[whole.class_of(origin[node])])
        };
        Self {
            delays: pick(&self.delays),
            earliest: pick(&self.earliest),
            due: part.classes().map(due).collect(),
        }
    }

    #[inline]
    pub fn arrival(&self, graph: &Graph, node: NodeId, below: impl Fn(ClassId) -> Tick) -> Tick {
        after(graph, node, self.delays[node], below).max(self.earliest[node])
    }

    /// For each class of the term, when it has its value.
    pub fn arrivals(&self, graph: &Graph, term: &[NodeId]) -> Vec<Tick> {
        let mut arrivals = vec![0; graph.class_count()];
        for &node in term {
            arrivals[graph.class_of(node)] = self.arrival(graph, node, |child| arrivals[child]);
        }
        arrivals
    }

    /// For each class, when its users in the term need it at the latest.
    pub fn required(&self, graph: &Graph, term: &Term) -> Vec<Tick> {
        let mut required = self.due.clone();
        for &node in term.nodes().iter().rev() {
            let start = required[graph.class_of(node)].saturating_sub(self.delays[node]);
            graph
                .children(node)
                .iter()
                .for_each(|&child| required[child] = required[child].min(start));
        }
        required
    }

    /// The nodes of a path that is late, from its top down. `None` if the term is on time.
    pub fn late_path(&self, graph: &Graph, term: &Term) -> Option<Vec<NodeId>> {
        let arrivals = self.arrivals(graph, term.nodes());
        let is_late = |class: ClassId| arrivals[class] > self.due[class];
        let top = term
            .nodes()
            .iter()
            .find(|&&node| is_late(graph.class_of(node)))?;
        let chosen = term.selection(graph);
        let below = |&node: &NodeId| {
            chosen.get(
                *graph
                    .children(node)
                    .iter()
                    .max_by_key(|&&child| arrivals[child])?,
            )
        };
        Some(std::iter::successors(Some(*top), below).collect())
    }

    pub fn admits(&self, graph: &Graph, term: &Term) -> bool {
        let arrivals = self.arrivals(graph, term.nodes());
        std::iter::zip(arrivals, &self.due).all(|(arrival, &due)| arrival <= due)
    }

    /// After [`tighten`](Self::tighten), false for a node that no term on time has.
    #[inline]
    pub fn can_be_on_time(&self, graph: &Graph, node: NodeId) -> bool {
        self.earliest[node] <= self.due[graph.class_of(node)]
    }

    /// Narrows the times to what terms of the kept nodes allow. Returns each class's fastest node.
    pub fn tighten(
        &mut self,
        graph: &Graph,
        parents: &Parents,
        components: &Components,
        keep: impl Fn(NodeId) -> bool,
    ) -> Selection {
        for node in graph
            .nodes()
            .filter(|&node| !keep(node) || graph.costs[node].is_infinite())
        {
            self.earliest[node] = NEVER;
        }
        let arrive = |node: NodeId, below: &[Arrival]| {
            Arrival(self.arrival(graph, node, |child| below[child].0))
        };
        let fastest = Ranking::new(graph, parents, components, arrive);
        self.earliest = graph
            .nodes()
            .map(|node| arrive(node, &fastest.values).0)
            .collect();

        // A class is due when the most patient of its users needs it.
        let mut latest: Vec<Option<Tick>> = vec![None; graph.class_count()];
        graph
            .roots
            .iter()
            .for_each(|&root| latest[root] = Some(self.due[root]));
        let mut queue = BinaryHeap::new();
        for members in components.iter().rev() {
            queue.extend(
                members
                    .iter()
                    .filter_map(|&class| Some((latest[class]?, class))),
            );
            while let Some((due, class)) = queue.pop() {
                if latest[class] != Some(due) {
                    continue;
                }
                for node in graph
                    .nodes_of(class)
                    .filter(|&node| self.earliest[node] <= due)
                {
                    for &child in graph.children(node) {
                        let start = (due - self.delays[node]).min(self.due[child]);
                        if latest[child] < Some(start) {
                            latest[child] = Some(start);
                            queue.extend(
                                components.together(class, child).then_some((start, child)),
                            );
                        }
                    }
                }
            }
        }
        for class in graph.classes() {
            self.due[class] = latest[class].unwrap_or(0);
            if latest[class].is_none() {
                graph
                    .nodes_of(class)
                    .for_each(|node| self.earliest[node] = NEVER);
            }
        }
        fastest.choice
    }

    /// The kept nodes that can be on time, as a graph of their own.
    pub fn restrict(
        &self,
        graph: &Graph,
        parents: &Parents,
        components: &Components,
        keep: impl Fn(NodeId) -> bool,
    ) -> (Subgraph, Self) {
        let mut timing = self.clone();
        timing.tighten(graph, parents, components, keep);
        let sub = Subgraph::new(graph, |node| timing.can_be_on_time(graph, node));
        let timing = timing.of(graph, &sub.graph, &sub.origin);
        (sub, timing)
    }

    /// For each node, whether another of its class can always take its place: one that is no dearer,
    /// no slower, and needs no other children. Those must be sorted.
    pub fn dominated(&self, graph: &Graph) -> Vec<bool> {
        // A child may be wanted for its reward.
        let has_rewards = graph.has_negative_cost();
        let covers = |a: NodeId, b: NodeId| {
            let (own, other) = (graph.children(a), graph.children(b));
            graph.costs[a] <= graph.costs[b]
                && self.delays[a] <= self.delays[b]
                && self.earliest[a] <= self.earliest[b]
                && (own.len() == other.len() || own.len() < other.len() && !has_rewards)
                && own.iter().all(|child| other.binary_search(child).is_ok())
        };
        let is_dominated = |node: NodeId| {
            let mut rivals = graph.nodes_of(graph.class_of(node));
            rivals.len() <= DOMINANCE_NODES
                && rivals.any(|rival| {
                    rival != node && covers(rival, node) && (rival < node || !covers(node, rival))
                })
        };
        graph.nodes().map(is_dominated).collect()
    }
}
