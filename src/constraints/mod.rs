//! What a term must meet, beyond being a term.
//!
//! Each kind of constraint has a folder, and answers the questions in this file. Every `match` here
//! is exhaustive, so a new kind does not compile until it has answered them all.

pub(crate) mod budget;
pub(crate) mod delay;
pub(crate) mod ticks;

use std::collections::BTreeMap;

use self::budget::{Budget, Spending};
use self::delay::{Arrivals, Deadlines, Slack, Timing};
use self::ticks::Tick;
use crate::graph::model::ModelBuilder;
use crate::graph::rank::{Ranking, flow_value};
use crate::graph::state::State;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents, Selection};

#[derive(Clone)]
pub(crate) enum Constraint {
    Delay(Timing),
    Budget(Budget),
}

/// The constraints on the terms of one graph.
#[derive(Clone, Default)]
pub(crate) struct Constraints(Vec<Constraint>);

/// A method that looks at costs alone.
#[derive(Clone, Copy)]
pub(crate) enum Shortcut {
    /// The rules that cut edges, fold classes together and choose a class's node for good.
    Reductions,
    /// Solving parts of the graph that share no cost one by one.
    Splitting,
    /// Returning the term of the greedy pass.
    DirectTerm,
}

/// What a result reports of its constraints.
#[derive(Default)]
pub(crate) struct Measures {
    pub delay: Option<f64>,
    /// The total of each resource that has a budget.
    pub uses: BTreeMap<String, f64>,
}

impl FromIterator<Constraint> for Constraints {
    fn from_iter<I: IntoIterator<Item = Constraint>>(constraints: I) -> Self {
        Self(constraints.into_iter().collect())
    }
}

impl Constraints {
    pub const NONE: Self = Self(Vec::new());

    pub fn add(&mut self, constraint: Constraint) {
        self.0.push(constraint);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Constraint> {
        self.0.iter()
    }

    pub fn timing(&self) -> Option<&Timing> {
        self.iter().find_map(|constraint| match constraint {
            Constraint::Delay(timing) => Some(timing),
            Constraint::Budget(_) => None,
        })
    }

    pub fn budgets(&self) -> Vec<&Budget> {
        let budgets = self.iter().filter_map(|constraint| match constraint {
            Constraint::Delay(_) => None,
            Constraint::Budget(budget) => Some(budget),
        });
        budgets.collect()
    }

    /// The same with only the first so many budgets.
    pub fn with_budgets(&self, count: usize) -> Self {
        let budgets = self.budgets().into_iter().take(count).cloned();
        let timing = self.timing().cloned().map(Constraint::Delay);
        timing
            .into_iter()
            .chain(budgets.map(Constraint::Budget))
            .collect()
    }

    pub fn permit(&self, shortcut: Shortcut) -> bool {
        self.iter().all(|constraint| match (constraint, shortcut) {
            // The cheapest node may be slow or use much, and all parts of a graph share the limit.
            (
                Constraint::Delay(_) | Constraint::Budget(_),
                Shortcut::Reductions | Shortcut::Splitting | Shortcut::DirectTerm,
            ) => false,
        })
    }

    /// Nodes of a term that together break a constraint. `None` if it meets them all.
    pub fn conflict(&self, graph: &Graph, term: &Term) -> Option<Vec<NodeId>> {
        self.iter().find_map(|constraint| match constraint {
            Constraint::Delay(timing) => timing.late_path(graph, term),
            Constraint::Budget(budget) => budget.overspenders(term),
        })
    }

    pub fn admit(&self, graph: &Graph, term: &Term) -> bool {
        self.conflict(graph, term).is_none()
    }

    /// Measures a term of the input from scratch, or says which constraint it breaks.
    pub fn measure(&self, graph: &Graph, term: &Term) -> Result<Measures, String> {
        let mut measures = Measures::default();
        for constraint in self.iter() {
            match constraint {
                Constraint::Delay(timing) => measures.delay = Some(timing.delay_of(graph, term)?),
                Constraint::Budget(budget) => {
                    measures
                        .uses
                        .insert(budget.resource.to_string(), budget.total_of(term)?);
                }
            }
        }
        Ok(measures)
    }

    /// False for a node that no term within the constraints has.
    #[inline]
    pub fn allow(&self, graph: &Graph, node: NodeId) -> bool {
        self.iter().all(|constraint| match constraint {
            Constraint::Delay(timing) => timing.can_be_on_time(graph, node),
            Constraint::Budget(budget) => budget.amounts[node] <= budget.most,
        })
    }

    /// Works out what follows if only the nodes that `keep` accepts may be chosen, so that
    /// [`allow`](Self::allow) rules out more.
    pub fn tighten(&mut self, indexed: Indexed, keep: impl Fn(NodeId) -> bool) {
        for constraint in &mut self.0 {
            match constraint {
                Constraint::Delay(timing) => timing.tighten(indexed, &keep),
                Constraint::Budget(_) => {}
            }
        }
    }

    /// Whether a term stays within them when `node` replaces `other`, a node of the same class
    /// that has all its children.
    pub fn is_no_worse(&self, graph: &Graph, node: NodeId, other: NodeId) -> bool {
        self.iter().all(|constraint| match constraint {
            Constraint::Delay(timing) => timing.is_no_slower(graph, node, other),
            Constraint::Budget(budget) => budget.amounts[node] <= budget.amounts[other],
        })
    }

    /// Marks the further nodes of a class that pruning by cost must keep.
    pub fn protect(&self, graph: &Graph, class: ClassId, keep: &mut [bool]) {
        for constraint in self.iter() {
            match constraint {
                Constraint::Delay(timing) => timing.keep_faster(graph, class, keep),
                Constraint::Budget(budget) => budget.keep_thriftier(graph, class, keep),
            }
        }
    }

    /// The same constraints on `part`, whose nodes have this `origin` in `whole`.
    pub fn of(&self, whole: &Graph, part: &Graph, origin: &[NodeId]) -> Self {
        let of_part = |constraint: &Constraint| match constraint {
            Constraint::Delay(timing) => Constraint::Delay(timing.of(whole, part, origin)),
            Constraint::Budget(budget) => Constraint::Budget(budget.of(origin, budget.most)),
        };
        Self(self.iter().map(of_part).collect())
    }

    /// Whether a node of no cost may count as a wire.
    pub fn may_bypass(&self, node: NodeId) -> bool {
        self.iter().all(|constraint| match constraint {
            Constraint::Delay(_) => true,
            Constraint::Budget(budget) => budget.amounts[node] == 0,
        })
    }

    /// The same constraints on the graph whose edges lead past these wires.
    pub fn bypassing(&self, graph: &Graph, wires: &[NodeId]) -> Self {
        let bypassing = |constraint: &Constraint| match constraint {
            Constraint::Delay(timing) => Constraint::Delay(timing.bypassing(graph, wires)),
            Constraint::Budget(_) => constraint.clone(),
        };
        Self(self.iter().map(bypassing).collect())
    }

    /// From the leaves up, gives each class the node of least area flow, among those that are on
    /// time where `term` is. It does not look at budgets.
    pub fn cheapest_flow(
        &self,
        indexed: Indexed,
        term: &Term,
        cost: impl Fn(NodeId) -> f64,
        users: impl Fn(ClassId) -> f64,
    ) -> Selection {
        match self.timing() {
            Some(timing) => delay::recover_area(timing, indexed, term, cost, users),
            None => {
                let value = |node, flows: &[f64]| {
                    cost(node) + flow_value(indexed.graph, node, |child| flows[child], &users)
                };
                Ranking::new(indexed, value).choice
            }
        }
    }

    /// Choices of low area flow that are on time, and owe nothing to a known term. `None` without
    /// a limit on delay, or if it finds none.
    pub fn fresh_flow(
        &self,
        indexed: Indexed,
        cost: impl Fn(NodeId) -> f64,
        users: impl Fn(ClassId) -> f64,
    ) -> Option<Selection> {
        delay::cover(self.timing()?, indexed, cost, users)
    }

    /// The times that the bound can use, if there are any.
    pub fn deadlines(&self, indexed: Indexed) -> Option<Deadlines> {
        Some(Deadlines::new(self.timing()?, indexed))
    }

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

    /// Adds the columns and rows that keep a model's solutions within them. Gives a warning for
    /// each that had to be rounded, so that a solution may break it by a little.
    pub fn add_rows(&self, builder: &mut ModelBuilder) -> Vec<&'static str> {
        let add = |constraint: &Constraint| match constraint {
            Constraint::Delay(timing) => delay::add_rows(builder, timing),
            Constraint::Budget(budget) => budget.add_row(builder),
        };
        self.iter().filter_map(add).collect()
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
        Constraints(self.0.iter().map(inside).collect())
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
