//! The decisions that divide a subproblem, and which of them to take.

use super::Knowledge;
use crate::engine::bound::rows::Row;
use crate::engine::view::View;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, NodeId};
use crate::tuning::bound::NODE_DECISION;

#[derive(Clone, Copy)]
pub(super) enum Decision {
    HasClass(ClassId),
    LacksClass(ClassId),
    /// No other node of its class is chosen.
    OnlyNode(NodeId),
    LacksNode(NodeId),
}

/// Every term agrees with one of the two.
type Halves = [Decision; 2];

impl Decision {
    fn on_node(node: NodeId) -> Halves {
        [Self::LacksNode(node), Self::OnlyNode(node)]
    }
}

impl Knowledge {
    /// What follows for the terms that agree with a decision.
    pub(super) fn with(
        &self,
        decision: Option<Decision>,
        View { graph, parents, .. }: View,
    ) -> Self {
        let (mut banned, mut required) = (self.banned.clone(), self.required.clone());
        let mut landmarks = Vec::new();
        match decision {
            None => {}
            Some(Decision::HasClass(class)) => {
                required.push(class);
                landmarks = vec![graph.nodes_of(class).collect(), parents.of(class).to_vec()];
            }
            Some(Decision::LacksClass(class)) => {
                let users = parents.of(class).iter().copied();
                (graph.nodes_of(class).chain(users)).for_each(|node| banned[node] = true);
            }
            Some(Decision::OnlyNode(only)) => {
                (graph.nodes_of(graph.class_of(only)))
                    .for_each(|node| banned[node] |= node != only);
            }
            Some(Decision::LacksNode(node)) => banned[node] = true,
        }
        let mut rows = self.rows.without(&banned);
        for mut nodes in landmarks {
            nodes.retain(|&node| !banned[node]);
            nodes.dedup();
            rows.pin(Row::landmark(&nodes), 0.0);
        }
        Self {
            rows,
            prices: self.prices.clone(),
            banned,
            required,
        }
    }

    /// Whether a row has too few nodes left for any term.
    pub(super) fn is_contradictory(&self) -> bool {
        (self.rows.iter()).any(|(row, _)| (row.plus.len() as i32) < row.least)
    }

    fn allowed(&self, graph: &Graph, class: ClassId) -> impl Iterator<Item = NodeId> {
        graph.nodes_of(class).filter(|&node| !self.banned[node])
    }

    /// On the class or node whose share is furthest from whole, weighted by what the rows pay for it.
    pub(super) fn decide_by_shares(&self, graph: &Graph, shares: &[f32]) -> Option<Halves> {
        let mut is_required = graph.root_mask();
        self.required
            .iter()
            .for_each(|&class| is_required[class] = true);
        let mut paid = vec![0.0; graph.node_count()];
        for (row, multiplier) in self.rows.iter() {
            row.nodes().for_each(|node| paid[node] += multiplier);
        }
        let share = |node: NodeId| f64::from(shares[node]);
        let stake = |node: NodeId| share(node) * paid[node];

        let (mut best, mut most) = (None, 0.0);
        let mut consider = |score: f64, halves| {
            if score > most {
                (best, most) = (Some(halves), score);
            }
        };
        for class in graph.classes() {
            let allowed = || self.allowed(graph, class);
            if !is_required[class] {
                let doubt = 1.0 - allowed().map(share).sum::<f64>();
                let halves = [Decision::LacksClass(class), Decision::HasClass(class)];
                consider(doubt * allowed().map(stake).sum::<f64>(), halves);
            } else if allowed().nth(1).is_some() {
                for node in allowed() {
                    consider(
                        NODE_DECISION * (1.0 - share(node)) * stake(node),
                        Decision::on_node(node),
                    );
                }
            }
        }
        best
    }

    /// On the highest node of a term that has a rival left. `None` if there is no other term.
    pub(super) fn decide_by_term(&self, graph: &Graph, term: &Term) -> Option<Halves> {
        let has_rival =
            |&&node: &&NodeId| self.allowed(graph, graph.class_of(node)).nth(1).is_some();
        term.nodes()
            .iter()
            .rfind(has_rival)
            .copied()
            .map(Decision::on_node)
    }
}
