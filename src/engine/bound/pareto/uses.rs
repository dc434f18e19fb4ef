//! What a subterm uses of all resources, as one number.

use crate::constraints::budget::Budget;
use crate::constraints::ticks::{Tick, greatest_common_divisor};
use crate::graph::NodeId;

/// Each budget has a field of bits, and a *guard* bit above it that takes its carry or its borrow.
pub(super) struct Packing<'a> {
    /// A budget, the ticks that 1 stands for, and the place of its lowest bit.
    fields: Vec<(&'a Budget, Tick, u32)>,
    /// The budgets themselves.
    most: u128,
    guards: u128,
}

impl<'a> Packing<'a> {
    /// `None` if the fields do not fit.
    pub fn new(budgets: impl Iterator<Item = &'a Budget>) -> Option<Self> {
        let (mut packing, mut place) = (
            Self {
                fields: Vec::new(),
                most: 0,
                guards: 0,
            },
            0,
        );
        for budget in budgets {
            let amounts = budget.amounts.users().map(|(_, amount)| amount);
            let step = amounts.fold(0, greatest_common_divisor).max(1);
            let most = budget.most / step;
            // The sum of two uses within the budget must fit below the guard.
            let guard = place + (Tick::BITS - most.leading_zeros()) + 1;
            packing.guards |= 1u128.checked_shl(guard)?;
            packing.most |= most << place;
            packing.fields.push((budget, step, place));
            place = guard + 1;
        }
        Some(packing)
    }

    /// `None` for a node that is over a budget by itself.
    pub fn of(&self, node: NodeId) -> Option<u128> {
        let field = |&(budget, step, place): &(&Budget, Tick, u32)| {
            let amount = budget.amounts[node];
            (amount <= budget.most).then(|| (amount / step) << place)
        };
        self.fields.iter().map(field).sum()
    }

    /// Whether `uses` has no more of any resource than `other`.
    #[inline]
    pub fn is_within(&self, uses: u128, other: u128) -> bool {
        ((other | self.guards) - uses) & self.guards == self.guards
    }

    /// `None` if the sum is over a budget.
    #[inline]
    pub fn add(&self, a: u128, b: u128) -> Option<u128> {
        self.is_within(a + b, self.most).then_some(a + b)
    }
}
