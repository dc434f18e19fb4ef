//! What keeps a change to a term within the constraints: in a region, and move by move.

use super::budget::{Budget, Spending};
use super::delay::{Arrivals, Slack};
use super::questions::{Constraint, Constraints};
use super::ticks::Tick;
use crate::graph::state::State;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents, Selection};

impl Constraints {
    /// Follows a search that starts from `term`.
    pub fn trackers<'a>(&'a self, indexed: Indexed<'a>, term: &[NodeId]) -> Vec<Tracker<'a>> {
        let tracker = |constraint: &'a Constraint| match constraint {
            Constraint::Delay(timing) => Tracker::Delay(Arrivals::new(indexed, timing, term)),
            Constraint::Budget(budget) => Tracker::Budget(Spending::new(budget, term)),
        };
        self.iter().map(tracker).collect()
    }

    /// What `term` leaves of each, for changes to some of its classes.
    pub fn margins<'a>(&'a self, graph: &Graph, term: &Term) -> Margins<'a> {
        let margin = |constraint: &'a Constraint| match constraint {
            Constraint::Delay(timing) => Margin::Delay(Slack::new(timing, graph, term)),
            Constraint::Budget(budget) => Margin::Budget {
                budget,
                chosen: term.selection(graph),
                spare: budget.most - budget.used_by(term.nodes()),
            },
        };
        Margins(self.iter().map(margin).collect())
    }
}

pub(crate) struct Margins<'a>(Vec<Margin<'a>>);

enum Margin<'a> {
    Delay(Slack<'a>),
    Budget {
        budget: &'a Budget,
        chosen: Selection,
        spare: Tick,
    },
}

impl Margins<'_> {
    /// The constraints on `part`, which has only the classes of `whole` that are not `outside`.
    /// Those that are outside keep their nodes.
    pub fn inside(
        &self,
        (whole, parents): (&Graph, &Parents),
        (part, origin): (&Graph, &[NodeId]),
        is_outside: impl Fn(ClassId) -> bool,
    ) -> Constraints {
        let inside = |margin: &Margin| match margin {
            Margin::Delay(slack) => {
                Constraint::Delay(slack.inside((whole, parents), (part, origin), &is_outside))
            }
            Margin::Budget {
                budget,
                chosen,
                spare,
            } => {
                let own = origin
                    .iter()
                    .filter(|&&node| chosen.get(whole.class_of(node)) == Some(node));
                Constraint::Budget(budget.of(origin, budget.used_by(own) + spare))
            }
        };
        self.0.iter().map(inside).collect()
    }
}

/// Keeps the term of a search within one constraint, move by move.
pub(crate) enum Tracker<'a> {
    Delay(Arrivals<'a>),
    Budget(Spending<'a>),
}

impl<'a> Tracker<'a> {
    /// Takes in the pending move, which has no cycle. False, with no change, if it breaks the
    /// constraint or takes more than `work` steps to check.
    pub fn admit(&mut self, state: &mut State<'a>, work: usize) -> bool {
        match self {
            Self::Delay(arrivals) => arrivals.admit(state, work),
            Self::Budget(spending) => spending.admit(state),
        }
    }

    /// Takes back the move that was just admitted.
    pub fn retract(&mut self) {
        match self {
            Self::Delay(arrivals) => arrivals.retract(),
            Self::Budget(spending) => spending.retract(),
        }
    }

    /// While a move on `class` is being built: whether adding `node` to it seems to break the constraint.
    #[inline]
    pub fn warns_of(&self, state: &State, class: ClassId, node: NodeId) -> bool {
        match self {
            Self::Delay(arrivals) => arrivals.seems_late(state, class, node),
            // The rest of the move may save as much.
            Self::Budget(_) => false,
        }
    }

    /// The classes in which another node could mend the move that was just refused.
    pub fn culprits(&self) -> &[ClassId] {
        match self {
            Self::Delay(arrivals) => &arrivals.critical,
            Self::Budget(spending) => &spending.spenders,
        }
    }

    /// Whether `node`, of such a class, seems to help.
    pub fn is_remedy(&self, state: &State, node: NodeId) -> bool {
        match self {
            Self::Delay(arrivals) => arrivals.seems_faster(state, node),
            Self::Budget(spending) => spending.saves(state, node),
        }
    }
}
