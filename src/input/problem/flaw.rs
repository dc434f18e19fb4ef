//! Says in the e-graph's own ids why some choices are no extraction.

use crate::graph::verify::Flaw;
use crate::graph::{ClassId, Graph, NodeId};
use crate::input::egglog::{EXPORT_IN_FULL, is_truncated, is_unextractable};
use crate::message::{listed, message, quoted};
use crate::{EGraph, Message, Name, Setting};

/// Why a node may not be chosen, the likeliest cause of a failure first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ban {
    Truncated,
    Excluded,
    Subsumed,
    Infinite,
    Unextractable,
}

impl Ban {
    pub const KINDS: usize = Self::Unextractable as usize + 1;
}

pub(crate) struct Describer<'a> {
    pub egraph: &'a EGraph,
    /// The e-graph's own graph, with the costs of the problem.
    pub graph: &'a Graph,
}

impl Describer<'_> {
    pub fn describe(&self, flaw: &Flaw) -> Message {
        match flaw {
            Flaw::Unchosen(class) => {
                let class = Name::class(self.egraph.class_name(*class));
                message!("class {} is needed but has no choice", class)
            }
            Flaw::Forbidden(node) => message!("it chooses {}", self.describe_ban(*node)),
            Flaw::Cycle(cycle) => message!("its choices form the cycle {}", self.name_cycle(cycle)),
        }
    }

    /// Says why a node of infinite cost may not be chosen.
    pub(super) fn describe_ban(&self, node: NodeId) -> Message {
        let reason = match self.ban(node) {
            Some(Ban::Truncated) if !is_truncated(self.egraph) => {
                message!("a \"[...]\" for rows that were deleted or truncated")
            }
            Some(Ban::Truncated) => {
                message!("a \"[...]\" left where the export was truncated; {EXPORT_IN_FULL}")
            }
            Some(Ban::Excluded) => {
                let op = quoted(self.egraph.op(node));
                message!("whose op {op} is excluded by {}", Setting::EXCLUDE_OPS)
            }
            Some(Ban::Unextractable) => {
                "which is a row of an egglog function or of an :unextractable constructor".into()
            }
            Some(Ban::Subsumed) => "which is subsumed".into(),
            _ => "whose cost is null or infinite".into(),
        };
        message!(
            "node {}, {}",
            Name::node(self.egraph.node_name(node)),
            reason
        )
    }

    pub(super) fn ban(&self, node: NodeId) -> Option<Ban> {
        self.graph.costs[node].is_infinite().then(|| {
            if is_unextractable(self.egraph, node) {
                Ban::Unextractable
            } else if self.egraph.graph.costs[node].is_finite() {
                Ban::Excluded
            } else if self.egraph.is_placeholder(node) {
                Ban::Truncated
            } else if self.egraph.is_subsumed(node) {
                Ban::Subsumed
            } else {
                Ban::Infinite
            }
        })
    }

    /// Each class uses the next, and the last uses the first.
    pub(super) fn name_cycle(&self, cycle: &[ClassId]) -> Message {
        let name = |at: usize| Name::class(self.egraph.class_name(cycle[at % cycle.len()]));
        listed((0..cycle.len() + 1).map(name), " -> ")
    }
}
