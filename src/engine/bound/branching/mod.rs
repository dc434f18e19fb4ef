//! Branch and bound. A *subproblem* has the terms that agree with some decisions. The ascent bounds
//! it, from its parent's rows and multipliers. Unless that shows it to have nothing cheaper than the
//! incumbent, one more decision divides it in two.

mod brancher;
mod decision;

use std::sync::Arc;

pub(crate) use self::brancher::Brancher;
use self::decision::Decision;
use super::fixed::FixedPoint;
use super::rows::Rows;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph};

/// What is known of a subproblem. It holds for those of its terms that are cheaper than the incumbent.
struct Knowledge {
    rows: Rows,
    prices: Vec<f64>,
    /// For each node, whether no such term has it.
    banned: Vec<bool>,
    /// The classes that decisions have required.
    required: Vec<ClassId>,
}

#[derive(Clone)]
struct Subproblem {
    /// In the tree's units. None of its terms costs less.
    bound: i128,
    parent: Arc<Knowledge>,
    /// `None` for the first subproblem, which has all terms.
    decision: Option<Decision>,
}

/// Every term that is cheaper than the incumbent is in one of the open subproblems.
pub(crate) struct Tree {
    fixed: FixedPoint,
    /// By rising bound.
    open: Vec<Subproblem>,
}

impl Subproblem {
    /// About the bytes that it keeps in memory. It shares them with its sibling.
    fn bytes(&self) -> usize {
        let Knowledge { rows, banned, .. } = &*self.parent;
        (2 * rows.sweep_work() + banned.len()) / 2 + size_of::<Self>()
    }
}

impl Tree {
    /// Puts together what tasks have left of a tree, after they took all its subproblems between them.
    pub fn join(shares: Vec<Self>) -> Option<Self> {
        let fixed = shares.first()?.fixed;
        let mut open = Vec::from_iter(shares.into_iter().flat_map(|share| share.open));
        open.sort_by_key(|subproblem| subproblem.bound);
        Some(Self { fixed, open })
    }

    pub fn open_subproblems(&self) -> usize {
        self.open.len()
    }

    /// No term costs less than both this and the incumbent.
    pub(super) fn value(&self) -> Option<f64> {
        Some(self.fixed.to_float(self.open.first()?.bound))
    }

    pub(super) fn proves(&self, graph: &Graph, term: &Term) -> bool {
        (self.open.first()).is_none_or(|lowest| lowest.bound > self.fixed.limit(graph, term))
    }
}
