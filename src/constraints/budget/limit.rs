//! What a budget means for the nodes and terms of a graph.

use std::sync::Arc;

use hashbrown::HashMap;

use super::amounts::Amounts;
use crate::constraints::ticks::{HUGE, Tick, Unit, greatest_common_divisor, unit_of};
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId};
use crate::message::quoted;
use crate::model::ModelBuilder;
use crate::model::digits::{Choice, Digits, Limit, MOST_IN_DIGITS};

#[derive(Clone)]
pub(crate) struct Budget {
    pub resource: Arc<str>,
    pub amounts: Amounts,
    pub most: Tick,
    pub unit: Unit,
}

impl Budget {
    /// From the amount of each node.
    pub fn new(
        resource: &str,
        amounts: impl IntoIterator<Item = Tick>,
        most: Tick,
        unit: Unit,
    ) -> Self {
        Self {
            resource: resource.into(),
            amounts: amounts.into_iter().collect(),
            most,
            unit,
        }
    }

    /// The amounts must be finite and not negative. If they have too many digits to be added up
    /// exactly, the error is the one with the smallest digit.
    pub fn of_input(resource: &str, amounts: &[f64], most: f64) -> Result<Self, f64> {
        let used = amounts.iter().filter(|&&amount| amount > 0.0);
        let mut ticks: HashMap<u64, Tick> = used.map(|amount| (amount.to_bits(), 0)).collect();
        let (unit, finest) = unit_of(ticks.keys().copied().map(f64::from_bits));
        for (&bits, ticks) in &mut ticks {
            *ticks = unit.ticks(f64::from_bits(bits));
        }
        let most = unit.within(most);
        if most >= HUGE && ticks.values().any(|&ticks| ticks == HUGE) {
            return Err(finest);
        }
        let in_ticks = |amount: &f64| ticks.get(&amount.to_bits()).copied().unwrap_or(0);
        Ok(Self::new(
            resource,
            amounts.iter().map(in_ticks),
            most,
            unit,
        ))
    }

    /// For a graph whose nodes have this `origin`, with `most` as its budget.
    pub(in crate::constraints) fn of(&self, origin: &[NodeId], most: Tick) -> Self {
        Self {
            resource: self.resource.clone(),
            amounts: origin.iter().map(|&node| self.amounts[node]).collect(),
            most,
            unit: self.unit,
        }
    }

    /// For a graph that has this many other nodes before those of this one.
    pub(in crate::constraints) fn after(&self, nodes: u32) -> Self {
        let moved = |(node, amount): (NodeId, Tick)| (NodeId(node.0 + nodes), amount);
        Self {
            resource: self.resource.clone(),
            amounts: Amounts::of_nodes(self.amounts.users().map(moved)),
            ..*self
        }
    }

    /// False if any choice of one node in each class is within it.
    pub fn can_bind(&self, graph: &Graph) -> bool {
        let users = Vec::from_iter(self.amounts.users());
        let classes = users.chunk_by(|a, b| graph.class_of(a.0) == graph.class_of(b.0));
        let largest = classes.filter_map(|users| users.iter().map(|user| user.1).max());
        largest.fold(0, Tick::saturating_add) > self.most
    }

    pub fn used_by<'a>(&self, nodes: impl IntoIterator<Item = &'a NodeId>) -> Tick {
        nodes.into_iter().map(|&node| self.amounts[node]).sum()
    }

    /// Of the budget, which a node takes. One that is over the budget by itself counts as taking two.
    pub fn fraction(&self, node: NodeId) -> f64 {
        match self.amounts[node] {
            amount if amount > self.most => 2.0,
            amount => amount as f64 / self.most.max(1) as f64,
        }
    }

    pub fn admits(&self, term: &Term) -> bool {
        self.used_by(term.nodes()) <= self.most
    }

    /// The nodes of a term that use the resource, if they use too much.
    pub(in crate::constraints) fn overspenders(&self, term: &Term) -> Option<Vec<NodeId>> {
        let spenders = term.nodes().iter().filter(|&&node| self.amounts[node] > 0);
        (!self.admits(term)).then(|| spenders.copied().collect())
    }

    /// What a term uses. Fails if that is too much.
    pub(in crate::constraints) fn total_of(&self, term: &Term) -> Result<f64, String> {
        let total = self.unit.to_float(self.used_by(term.nodes()));
        if self.admits(term) {
            return Ok(total);
        }
        let resource = quoted(&self.resource);
        Err(format!(
            "it uses {total} of {resource}, over the budget of {}",
            self.limit()
        ))
    }

    /// The most that a term can use and be within the budget.
    pub fn limit(&self) -> f64 {
        self.unit.to_float(self.most)
    }

    /// Gives a warning if the amounts had to be rounded.
    pub(in crate::constraints) fn add_rows(
        &self,
        builder: &mut ModelBuilder,
    ) -> Option<&'static str> {
        let graph = builder.graph;
        for node in graph.nodes().filter(|&node| self.amounts[node] > self.most) {
            builder.fix(node.0, 0);
        }
        let spenders = |class| {
            let amounts = graph.nodes_of(class).map(|node| (node, self.amounts[node]));
            amounts.filter(|(_, amount)| (1..=self.most).contains(amount))
        };
        let amounts = |class| spenders(class).map(|(_, amount)| amount);
        let largest = graph.classes().filter_map(|class| amounts(class).max());
        if largest.fold(0, Tick::saturating_add) <= self.most {
            return None;
        }

        // Where the steps would be too many, longer ones keep every term that is within the budget.
        let divisor = graph
            .classes()
            .flat_map(amounts)
            .fold(0, greatest_common_divisor);
        let step = divisor * (self.most / divisor).div_ceil(MOST_IN_DIGITS as Tick);
        let in_steps = |(node, amount): (NodeId, Tick)| (node.0, (amount / step) as i128);
        let cases = graph
            .classes()
            .map(|class| Vec::from_iter(spenders(class).map(in_steps)));
        let cases = Vec::from_iter(cases.filter(|cases| !cases.is_empty()));
        let choices = Vec::from_iter(cases.iter().map(|cases| Choice {
            cases,
            otherwise: 0,
        }));
        let most = (self.most / step) as i128;
        Digits::holding(most).add_at_most(builder, None, &choices, Limit::Constant(most));
        (step > divisor).then_some("the amounts of a resource have more digits than a solver can tell apart, so its solution may be slightly over budget, in which case decode returns the term that compile found; round the amounts to a hundred-millionth of the budget")
    }
}
