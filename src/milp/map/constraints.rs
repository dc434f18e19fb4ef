//! The constraints that a map holds.

use serde::{Deserialize, Serialize};

use super::limit::{Exceptions, StoredLimit};
use crate::constraints::budget::Budget;
use crate::constraints::ticks::{HUGE, NEVER, Tick, Unit};
use crate::constraints::{Constraint, Constraints};
use crate::graph::{Graph, NodeId};
use crate::input::problem::Problem;

/// Maps store a variant by its place, so a new one goes last.
#[derive(Serialize, Deserialize)]
pub(crate) enum Stored {
    Delay(StoredLimit, Exceptions),
    Budget {
        resource: String,
        /// The amount that each node uses.
        amounts: Vec<Tick>,
        most: Tick,
        /// The power of ten that a tick is.
        unit: i32,
    },
}

impl Stored {
    /// The problem's constraints, for the input nodes that `keep` accepts.
    pub fn of(problem: &Problem, keep: impl Fn(NodeId) -> bool) -> Vec<Self> {
        let graph = &problem.graph;
        let store = |constraint: &Constraint| {
            let nodes = Vec::from_iter(graph.nodes().filter(|&node| keep(node)));
            match constraint {
                Constraint::Delay(timing) => {
                    let (limit, exceptions) = StoredLimit::of(timing, graph, &nodes);
                    Self::Delay(limit, exceptions)
                }
                Constraint::Budget(budget) => Self::Budget {
                    resource: budget.resource.to_string(),
                    amounts: nodes.iter().map(|&node| budget.amounts[node]).collect(),
                    most: budget.most,
                    unit: budget.unit.0,
                },
            }
        };
        problem.constraints.iter().map(store).collect()
    }
}

/// `None` if they do not fit the excerpt's graph.
pub(super) fn restore(stored: &[Stored], graph: &Graph) -> Option<Constraints> {
    let mut constraints = Constraints::NONE;
    for constraint in stored {
        constraints.add(match constraint {
            Stored::Delay(limit, exceptions) => Constraint::Delay(limit.timing(exceptions, graph)?),
            Stored::Budget {
                resource,
                amounts,
                most,
                unit,
            } => {
                let fits = *most < NEVER
                    && Unit(*unit).to_float(*most).is_finite()
                    && amounts.len() == graph.node_count()
                    && amounts.iter().all(|&amount| amount <= HUGE);
                Constraint::Budget(
                    fits.then(|| {
                        Budget::new(resource, amounts.iter().copied(), *most, Unit(*unit))
                    })?,
                )
            }
        });
    }
    Some(constraints)
}

/// What the constraints add to the hash of a problem.
pub(super) fn identity_bytes(problem: &Problem) -> Vec<u8> {
    let mut bytes = Vec::new();
    for constraint in Stored::of(problem, |_| true) {
        match constraint {
            Stored::Delay(limit, exceptions) => limit.identity_bytes(&exceptions, &mut bytes),
            Stored::Budget { .. } => {
                bytes.extend(postcard::to_stdvec(&constraint).unwrap_or_default())
            }
        }
    }
    bytes
}
