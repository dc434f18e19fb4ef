//! The constraints of a graph, and what they say of its terms, nodes and subgraphs.

use std::collections::BTreeMap;

use super::budget::Budget;
use super::delay::{self, Deadlines, Timing};
use super::ticks::Tick;
use crate::graph::rank::{Ranking, flow_value};
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Selection};
use crate::model::ModelBuilder;

#[derive(Clone)]
pub(crate) enum Constraint {
    Delay(Timing),
    Budget(Budget),
}

/// The constraints on the terms of one graph.
#[derive(Clone, Default)]
pub(crate) struct Constraints(Vec<Constraint>);

/// The place of the constraint whose limit a front varies.
#[derive(Clone, Copy)]
pub(crate) struct Axis(usize);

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

    /// The fractions of the budgets that a node uses, summed.
    pub fn strain(&self, node: NodeId) -> f64 {
        let fraction = |constraint: &Constraint| match constraint {
            Constraint::Delay(_) => 0.0,
            Constraint::Budget(budget) => budget.fraction(node),
        };
        self.iter().map(fraction).sum()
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

    /// The budget for this resource, or without one the limit on delay.
    pub fn axis(&self, resource: Option<&str>) -> Option<Axis> {
        let is_it = |constraint: &Constraint| match constraint {
            Constraint::Delay(_) => resource.is_none(),
            Constraint::Budget(budget) => resource == Some(&budget.resource),
        };
        self.iter().position(is_it).map(Axis)
    }

    pub fn limit_on(&self, Axis(at): Axis) -> Tick {
        match &self.0[at] {
            Constraint::Delay(timing) => timing.most,
            Constraint::Budget(budget) => budget.most,
        }
    }

    /// A term's delay, or what it uses of the resource.
    pub fn measure_on(&self, Axis(at): Axis, graph: &Graph, term: &Term) -> Tick {
        match &self.0[at] {
            Constraint::Delay(timing) => timing.ticks_of(graph, term),
            Constraint::Budget(budget) => budget.used_by(term.nodes()),
        }
    }

    /// The same with a lower limit on one of them.
    pub fn lowered(&self, Axis(at): Axis, most: Tick) -> Self {
        let mut lowered = self.clone();
        match &mut lowered.0[at] {
            Constraint::Delay(timing) => timing.lower(most),
            Constraint::Budget(budget) => budget.most = most,
        }
        lowered
    }

    /// Drops the budgets that no term of the graph can exceed. Says of each whether it stays.
    pub fn drop_slack_budgets(&mut self, graph: &Graph) -> Vec<bool> {
        let mut stays = Vec::new();
        self.0.retain(|constraint| match constraint {
            Constraint::Delay(_) => true,
            Constraint::Budget(budget) => *stays.push_mut(budget.can_bind(graph)),
        });
        stays
    }

    /// Pairs of nodes that must stay together when a graph is split. `None` if it may not be split.
    pub fn ties(&self) -> Option<Vec<(NodeId, NodeId)>> {
        let mut ties = Vec::new();
        for constraint in self.iter() {
            match constraint {
                // Splitting drops the edges to roots, which paths go through.
                Constraint::Delay(_) => return None,
                Constraint::Budget(budget) => {
                    let users = budget.amounts.users().map(|(node, _)| node);
                    ties.extend(users.clone().zip(users.skip(1)));
                }
            }
        }
        Some(ties)
    }

    /// Takes in those of a piece of a split graph, which is put after this many nodes.
    pub fn append(&mut self, piece: &Self, nodes: u32) {
        self.0
            .extend(piece.iter().map(|constraint| match constraint {
                // Its graph was never split, and so is the only piece.
                Constraint::Delay(_) => constraint.clone(),
                Constraint::Budget(budget) => Constraint::Budget(budget.after(nodes)),
            }));
    }

    /// Whether methods that look at costs alone are safe: the reductions, and returning the greedy term.
    pub fn permit_shortcuts(&self) -> bool {
        self.iter().all(|constraint| match constraint {
            // The cheapest node may be slow or use much.
            Constraint::Delay(_) | Constraint::Budget(_) => false,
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

    /// Marks the further nodes of a class that pruning by cost must keep: those that are faster, or
    /// use less of a resource, than all that are marked.
    pub fn protect(&self, graph: &Graph, class: ClassId, keep: &mut [bool]) {
        for constraint in self.iter() {
            let need = |node: NodeId| match constraint {
                Constraint::Delay(timing) => timing.earliest_arrival(node),
                Constraint::Budget(budget) => budget.amounts[node],
            };
            let kept = graph.nodes_of(class).filter(|&node| keep[node]);
            let least = kept.map(need).min();
            for node in graph.nodes_of(class) {
                keep[node] |= least.is_none_or(|least| need(node) < least);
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

    /// Adds the columns and rows that keep a model's solutions within them. Gives a warning for
    /// each that had to be rounded, so that a solution may break it by a little.
    pub fn add_rows(&self, builder: &mut ModelBuilder) -> Vec<&'static str> {
        let add = |constraint: &Constraint| match constraint {
            Constraint::Delay(timing) => delay::add_rows(builder, timing),
            Constraint::Budget(budget) => budget.add_rows(builder),
        };
        self.iter().filter_map(add).collect()
    }
}
