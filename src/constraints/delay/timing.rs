//! What a limit on delay means for each node and class of a graph.

use std::collections::BinaryHeap;

use super::delays::Delays;
use crate::constraints::ticks::{HUGE, NEVER, Tick, Unit, unit_of};
use crate::graph::rank::{Rank, Ranking};
use crate::graph::scc::Components;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents, Selection};

/// The bits of a [coarse](Timing::coarse) time.
const COARSE_BITS: u32 = 29;

/// A term is *on time* if each of its classes arrives when it is due, or before.
#[derive(Clone)]
pub(crate) struct Timing {
    pub delays: Delays,
    /// The limit itself.
    pub most: Tick,
    pub unit: Unit,
    /// For each node, a time before which it never arrives. That covers children outside the graph.
    pub(super) earliest: Vec<Tick>,
    /// For each class.
    pub(super) due: Vec<Tick>,
}

/// Why no term meets a limit.
pub(crate) enum Unmet {
    NoTerm(ClassId),
    /// With the least delay that there is.
    Late(f64),
    /// With the delay that has the smallest digit, and its node.
    TooManyDigits(NodeId, f64),
}

impl Rank for Tick {
    type Key = Self;

    fn worst() -> Self {
        NEVER
    }

    fn key(&self) -> Self {
        *self
    }
}

impl Timing {
    pub fn new(graph: &Graph, delays: Delays, most: Tick, unit: Unit) -> Self {
        let alone = |node| delays.arrival(graph, node, |_| 0);
        Self {
            earliest: graph.nodes().map(alone).collect(),
            due: vec![most; graph.class_count()],
            delays,
            most,
            unit,
        }
    }

    /// Also gives each class's fastest node. `delay` is as for [`Delays::new`], and never negative or
    /// NaN. Without `most`, the limit is the least delay that there is.
    pub fn of_input(
        graph: &Graph,
        delay: impl Fn(NodeId, usize) -> f64,
        most: Option<f64>,
    ) -> Result<(Self, Selection), Unmet> {
        let components = &Components::new(graph, |node| graph.costs[node].is_finite());
        let parents = &Parents::within(graph, components);
        let indexed = Indexed {
            graph,
            parents,
            components,
        };
        // What no root reaches has no say in the unit.
        let delay = |node, place| match components.size_of(graph.class_of(node)) {
            0 => f64::INFINITY,
            _ => delay(node, place),
        };
        let given = Delays::new(graph, |node, place| delay(node, place).to_bits());
        let (unit, finest) = unit_of(given.table.iter().copied().map(f64::from_bits));
        let delays = given.map(|bits| unit.ticks(f64::from_bits(bits)));
        let mut timing = Self::new(graph, delays, NEVER, unit);
        let fastest = timing.find_earliest(indexed);

        let mut least = 0;
        for &root in &graph.roots {
            fastest.choice.get(root).ok_or(Unmet::NoTerm(root))?;
            least = least.max(fastest.values[root]);
        }
        timing.most = unit.within(most.unwrap_or(unit.to_float(least)));
        if least < NEVER && least.max(timing.most) >= HUGE && timing.delays.table.contains(&HUGE) {
            let places = |node| 0..graph.children(node).len().max(1);
            let has_finest =
                |&node: &NodeId| places(node).any(|place| delay(node, place) == finest);
            let node = graph.nodes().find(has_finest).unwrap_or_default();
            return Err(Unmet::TooManyDigits(node, finest));
        }
        if least > timing.most || unit.to_float(least).is_infinite() {
            return Err(Unmet::Late(unit.to_float(least)));
        }
        timing.due.fill(timing.most);
        timing.find_due(indexed);
        Ok((timing, fastest.choice))
    }

    /// For `part`, whose nodes have this `origin` in `whole`.
    pub fn of(&self, whole: &Graph, part: &Graph, origin: &[NodeId]) -> Self {
        let due = |class| {
            let first = part.nodes_of(class).next();
            first.map_or(0, |node| self.due[whole.class_of(origin[node])])
        };
        Self {
            delays: self.delays.of(whole, part, origin),
            earliest: origin.iter().map(|&node| self.earliest[node]).collect(),
            due: part.classes().map(due).collect(),
            ..*self
        }
    }

    /// For the graph whose edges lead past these wires.
    pub fn bypassing(&self, graph: &Graph, wires: &[NodeId]) -> Self {
        Self {
            delays: self.delays.bypassing(graph, wires),
            earliest: self.earliest.clone(),
            due: self.due.clone(),
            ..*self
        }
    }

    /// When a node has its value, given when its children have theirs. It includes what is known of
    /// children outside the graph.
    #[inline]
    pub fn arrival(&self, graph: &Graph, node: NodeId, below: impl Fn(ClassId) -> Tick) -> Tick {
        self.delays
            .arrival(graph, node, below)
            .max(self.earliest[node])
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
            let own = required[graph.class_of(node)];
            for (child, delay) in self.delays.edges(graph, node) {
                required[child] = required[child].min(own.saturating_sub(delay));
            }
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
            let edges = self.delays.edges(graph, node);
            let (last, _) = edges.max_by_key(|&(child, delay)| arrivals[child] + delay)?;
            chosen.get(last)
        };
        Some(std::iter::successors(Some(*top), below).collect())
    }

    /// The delay of a term, from the nodes' delays alone.
    pub fn ticks_of(&self, graph: &Graph, term: &Term) -> Tick {
        let mut arrivals = vec![0; graph.class_count()];
        for &node in term.nodes() {
            arrivals[graph.class_of(node)] =
                self.delays.arrival(graph, node, |child| arrivals[child]);
        }
        let roots = graph.roots.iter();
        roots.map(|&root| arrivals[root]).fold(0, Tick::max)
    }

    /// The delay of a term of the input. Fails if it is late.
    pub fn delay_of(&self, graph: &Graph, term: &Term) -> Result<f64, String> {
        let ticks = self.ticks_of(graph, term);
        let (delay, limit) = (self.unit.to_float(ticks), self.unit.to_float(self.most));
        if ticks > self.most {
            return Err(format!("its delay is {delay}, over the limit of {limit}"));
        }
        Ok(delay)
    }

    /// A time before which a class never arrives.
    pub(super) fn earliest_of(&self, graph: &Graph, class: ClassId) -> Tick {
        let times = graph.nodes_of(class).map(|node| self.earliest[node]);
        times.min().unwrap_or(NEVER)
    }

    /// A time within the limit, rounded down to so few bits that sums cannot overflow. A sum of
    /// coarse times is never more than the coarse sum.
    #[inline]
    pub fn coarse(&self, ticks: Tick) -> u32 {
        let bits = Tick::BITS - self.most.leading_zeros();
        (ticks >> bits.saturating_sub(COARSE_BITS)) as u32
    }

    #[inline]
    pub fn can_be_on_time(&self, graph: &Graph, node: NodeId) -> bool {
        self.earliest[node] <= self.due[graph.class_of(node)]
    }

    /// `other` must have all the children of `node`, in a sorted graph.
    pub fn is_no_slower(&self, graph: &Graph, node: NodeId, other: NodeId) -> bool {
        let is_no_longer = |(child, delay)| delay <= self.delays.from(graph, other, child);
        self.earliest[node] <= self.earliest[other]
            && self.delays.edges(graph, node).all(is_no_longer)
    }

    /// A time before which a node never arrives.
    pub fn earliest_arrival(&self, node: NodeId) -> Tick {
        self.earliest[node]
    }

    /// A time after which a class is late.
    pub fn due(&self, class: ClassId) -> Tick {
        self.due[class]
    }

    /// Lowers the limit. Only [`tighten`](Self::tighten) works out what follows below the roots.
    pub(in crate::constraints) fn lower(&mut self, most: Tick) {
        self.most = most;
        self.due.iter_mut().for_each(|due| *due = most.min(*due));
    }

    /// Narrows the times to what terms of the kept nodes allow.
    pub fn tighten(&mut self, indexed: Indexed, keep: impl Fn(NodeId) -> bool) {
        for node in indexed.graph.nodes().filter(|&node| !keep(node)) {
            self.earliest[node] = NEVER;
        }
        self.find_earliest(indexed);
        self.find_due(indexed);
    }

    /// Each class's fastest node, and its arrival.
    pub fn fastest(&self, indexed: Indexed) -> Ranking<Tick> {
        Ranking::new(indexed, |node, below: &[Tick]| {
            self.arrival(indexed.graph, node, |child| below[child])
        })
    }

    fn find_earliest(&mut self, indexed: Indexed) -> Ranking<Tick> {
        let (graph, fastest) = (indexed.graph, self.fastest(indexed));
        let arrive = |node| self.arrival(graph, node, |child| fastest.values[child]);
        self.earliest = graph.nodes().map(arrive).collect();
        fastest
    }

    /// A class is due at the latest time at which any user could need it.
    fn find_due(
        &mut self,
        Indexed {
            graph, components, ..
        }: Indexed,
    ) {
        let mut latest: Vec<Option<Tick>> = vec![None; graph.class_count()];
        for &root in &graph.roots {
            latest[root] = Some(self.due[root]);
        }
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
                    for (child, delay) in self.delays.edges(graph, node) {
                        let start = (due - delay).min(self.due[child]);
                        if latest[child] < Some(start) {
                            latest[child] = Some(start);
                            if components.together(class, child) {
                                queue.push((start, child));
                            }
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
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limit on a chain with these delays.
    fn limit(delays: &[f64], most: Option<f64>) -> Result<f64, Unmet> {
        let mut graph = Graph::with_capacity(0, 0, 0);
        for class in 0..delays.len() as u32 {
            graph.push_node(1.0, class.checked_sub(1).map(ClassId));
            graph.close_class();
        }
        graph.roots.extend(graph.classes().next_back());
        let (timing, _) = Timing::of_input(&graph, |node, _| delays[node], most)?;
        Ok(timing.unit.to_float(timing.most))
    }

    #[test]
    fn decimals_add_up_as_written() {
        assert!(matches!(limit(&[0.1, 0.2], None), Ok(0.3)));
        assert!(limit(&[0.1, 0.2], Some(0.3)).is_ok());
        assert!(matches!(limit(&[0.1, 0.2, 1e-25], None), Ok(0.3)));
        assert!(matches!(
            limit(&[0.1, 0.2], Some(0.299_999_999_999)),
            Err(Unmet::Late(0.3))
        ));
    }

    #[test]
    fn the_least_delay_is_a_limit_that_can_be_met() {
        for delays in [
            [1.0 / 3.0, 0.7, 1e-9],
            [1e300, 3e300, 0.0],
            [5e-324, 1e-323, 0.0],
            [0.1 + 0.2, 0.7, 12.0],
        ] {
            let Ok(least) = limit(&delays, None) else {
                panic!("{delays:?}")
            };
            assert!(limit(&delays, Some(least)).is_ok() && limit(&delays, Some(f64::MAX)).is_ok());
            assert!(matches!(
                limit(&delays, Some(least.next_down())),
                Err(Unmet::Late(_))
            ));
        }
    }

    #[test]
    fn what_cannot_be_added_exactly_is_refused() {
        assert!(matches!(
            limit(&[1e-300, 1.0], None),
            Err(Unmet::TooManyDigits(NodeId(0), 1e-300))
        ));
        assert!(matches!(
            limit(&[f64::INFINITY], None),
            Err(Unmet::Late(f64::INFINITY))
        ));
        assert!(matches!(
            limit(&[1e308, 1e308], None),
            Err(Unmet::Late(f64::INFINITY))
        ));
    }
}
