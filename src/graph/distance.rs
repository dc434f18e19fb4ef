//! In how many nodes a term differs from each of some others.

use hashbrown::HashMap;

use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId};

/// Keeps only where the others depart from the first, as they tend to be close to it.
pub(crate) struct Distances {
    first: Vec<NodeId>,
    is_in_first: Vec<bool>,
    /// For a node, the terms that have it though the first lacks it, or the other way round.
    departing: HashMap<NodeId, Vec<u32>>,
    /// How the first stands to each.
    from_first: Vec<Distance>,
    /// Each one's number, by its departures.
    numbers: HashMap<Vec<(NodeId, bool)>, usize>,
}

/// How a term stands to another.
#[derive(Clone, Copy, Default)]
pub(crate) struct Distance {
    /// The nodes that only it has, and that only the other has.
    own: i32,
    other: i32,
}

impl Distance {
    /// By how many nodes, on both sides together, the two are too close.
    pub fn shortfall(self, differ: usize) -> usize {
        differ
            .saturating_sub(self.own as usize)
            .saturating_add(differ.saturating_sub(self.other as usize))
    }
}

impl Distances {
    pub fn new(graph: &Graph, first: &Term) -> Self {
        Self {
            first: first.nodes().to_vec(),
            is_in_first: graph.node_mask(first.nodes().iter().copied()),
            departing: HashMap::new(),
            from_first: vec![Distance::default()],
            numbers: [(Vec::new(), 0)].into(),
        }
    }

    /// The nodes that `term` gains on the first, marked true, and those that it loses.
    fn departures(&mut self, term: &Term) -> Vec<(NodeId, bool)> {
        let gained = term
            .nodes()
            .iter()
            .filter(|&&node| !std::mem::take(&mut self.is_in_first[node]));
        let mut changes = Vec::from_iter(gained.map(|&node| (node, true)));
        let lost = self
            .first
            .iter()
            .filter(|&&node| std::mem::replace(&mut self.is_in_first[node], true));
        changes.extend(lost.map(|&node| (node, false)));
        changes.sort_unstable();
        changes
    }

    pub fn add(&mut self, term: &Term) {
        let (number, mut distance) = (self.from_first.len() as u32, Distance::default());
        let departures = self.departures(term);
        for &(node, is_gained) in &departures {
            self.departing.entry(node).or_default().push(number);
            if is_gained {
                distance.other += 1;
            } else {
                distance.own += 1;
            }
        }
        self.from_first.push(distance);
        self.numbers.insert(departures, number as usize);
    }

    /// The number of one from which `term` differs in fewer than `differ` nodes, and in how many.
    pub fn too_close(&mut self, term: &Term, differ: usize) -> Option<(usize, usize)> {
        // Only an equal term has no node of its own, and that takes no look at the others.
        if differ == 1 {
            let departures = self.departures(term);
            return Some((*self.numbers.get(&departures)?, 0));
        }
        let distances = self
            .of(term)
            .into_iter()
            .map(|distance| distance.own.min(distance.other) as usize);
        distances.enumerate().find(|&(_, least)| least < differ)
    }

    /// How `term` stands to each, in the order that they were added.
    pub fn of(&mut self, term: &Term) -> Vec<Distance> {
        let (mut distances, changes) = (self.from_first.clone(), self.departures(term));
        self.change(&mut distances, changes);
        distances
    }

    /// Updates a term's `distances` for the nodes that it gains, marked true, and that it loses.
    pub fn change(
        &self,
        distances: &mut [Distance],
        changes: impl IntoIterator<Item = (NodeId, bool)>,
    ) {
        // As it is for the first, and so for most.
        let mut usual = Distance::default();
        for (node, is_gained) in changes {
            let step = if is_gained { 1 } else { -1 };
            let sign = if self.is_in_first[node] {
                usual.other -= step;
                step
            } else {
                usual.own += step;
                -step
            };
            for &other in self.departing.get(&node).into_iter().flatten() {
                distances[other as usize].own += sign;
                distances[other as usize].other += sign;
            }
        }
        for distance in distances {
            distance.own += usual.own;
            distance.other += usual.other;
        }
    }
}
