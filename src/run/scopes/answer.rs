//! One call of the optimiser on a scope, in which each node has paid for the scopes that it starts.

use super::regions::{Region, Scopes};
use crate::graph::NodeId;
use crate::input::egraph::Numbers;
use crate::input::names::Names;
use crate::{EGraph, Error, Extraction, Objective, Settings, Start};

/// [`extract`](crate::extract) or [`solve`](crate::solve).
pub(in crate::run) type Method = fn(&EGraph, &Settings) -> Result<Extraction, Error>;

/// A term of a scope and a bound, at some costs of its inner scopes.
#[derive(Clone)]
pub(super) struct Answer {
    /// In ascending order. Empty if it has no term, and the cost is then infinite.
    pub nodes: Vec<NodeId>,
    pub cost: f64,
    pub bound: f64,
}

impl Answer {
    pub const UNKNOWN: Self = Self {
        nodes: Vec::new(),
        cost: f64::INFINITY,
        bound: f64::NEG_INFINITY,
    };

    pub fn is_proved(&self) -> bool {
        self.bound >= self.cost
    }
}

/// Solves a scope from its term so far. `cost_of` takes the number of an inner scope. The call's own
/// result comes with the answer, if it had one.
pub(super) fn ask(
    (scopes, scope): (&Scopes, usize),
    cost_of: impl Fn(usize) -> f64,
    start: &[NodeId],
    (method, mut settings): (Method, Settings),
) -> Result<(Answer, Option<Extraction>), Error> {
    let Region { mut graph, origin } = scopes.region(scope);
    let price =
        |&node| (scopes.weights).price(scopes.graph, node, |root| cost_of(scopes.number(root)));
    graph.costs = origin.iter().map(price).collect();
    if graph.costs.contains(&f64::NEG_INFINITY) {
        return Ok((Answer::UNKNOWN, None));
    }
    let numbers = Numbers {
        classes: (0..graph.class_count() as u32).collect(),
        roots: graph.roots.iter().map(|root| root.0).collect(),
    };
    let egraph = EGraph::numbered(graph, numbers, Names::default(), "a scope");
    let graph = &egraph.graph;
    if !start.is_empty() {
        let chosen = graph
            .nodes()
            .filter(|&node| start.binary_search(&origin[node]).is_ok());
        let ids = |node| {
            (
                egraph.class_name(graph.class_of(node)),
                egraph.node_name(node),
            )
        };
        settings
            .starts
            .push(Start::new("its term so far", chosen.map(ids)));
    }

    let result = match method(&egraph, &settings) {
        Ok(result) => result,
        Err(Error::NoTerm { .. }) => {
            let bound = f64::INFINITY;
            return Ok((
                Answer {
                    bound,
                    ..Answer::UNKNOWN
                },
                None,
            ));
        }
        Err(Error::Overflow {
            objective: Objective::Dag,
        }) => return Ok((Answer::UNKNOWN, None)),
        Err(error) => return Err(error),
    };
    let (_, chosen) = result.choices.find_in(&egraph)?;
    let mut nodes = Vec::from_iter(chosen.into_iter().map(|node| origin[node]));
    nodes.sort_unstable();
    let (cost, bound) = (result.cost, result.lower_bound.unwrap_or(f64::NEG_INFINITY));
    Ok((Answer { nodes, cost, bound }, Some(result)))
}
