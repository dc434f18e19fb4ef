//! Keeps the search's extraction within a budget.

use super::limit::Budget;
use crate::constraints::ticks::Tick;
use crate::graph::state::State;
use crate::graph::{ClassId, NodeId};
use crate::tuning::work::UPKEEP_PERIOD;

pub(crate) struct Spending<'a> {
    budget: &'a Budget,
    used: Tick,
    /// The same before the last move.
    used_before: Tick,
    changes: Vec<(NodeId, bool)>,
    /// The classes that used the resource a short while ago.
    pub spenders: Vec<ClassId>,
    next_listing: usize,
}

impl<'a> Spending<'a> {
    pub fn new(budget: &'a Budget, term: &[NodeId]) -> Self {
        Self {
            budget,
            used: budget.used_by(term),
            used_before: 0,
            changes: Vec::new(),
            spenders: Vec::new(),
            next_listing: 0,
        }
    }

    /// Takes in the pending move. False, with no change, if it is over the budget.
    pub fn admit(&mut self, state: &mut State) -> bool {
        state.list_changes(&mut self.changes);
        let total = |is_gained: bool| {
            let changes = self.changes.iter().filter(|change| change.1 == is_gained);
            self.budget.used_by(changes.map(|(node, _)| node))
        };
        let used = self.used + total(true) - total(false);
        if used > self.budget.most {
            self.list_spenders(state);
            return false;
        }
        self.used_before = std::mem::replace(&mut self.used, used);
        true
    }

    pub fn retract(&mut self) {
        self.used = self.used_before;
    }

    /// Whether `node` uses less than the present node of its class.
    pub fn saves(&self, state: &State, node: NodeId) -> bool {
        let (class, amounts) = (state.graph.class_of(node), &self.budget.amounts);
        state.is_active(class) && amounts[node] < amounts[state.slots[class].node]
    }

    fn list_spenders(&mut self, state: &mut State) {
        if state.work < self.next_listing {
            return;
        }
        let spends = |&class: &ClassId| {
            state.is_active(class) && self.budget.amounts[state.slots[class].node] > 0
        };
        self.spenders = state.graph.classes().filter(spends).collect();
        state.work += state.graph.class_count();
        self.next_listing = state.work + UPKEEP_PERIOD * state.graph.class_count();
    }
}
