//! Calls of the optimiser on a scope, in which each node has paid for the scopes that it starts.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::regions::{Region, Scopes};
use crate::graph::NodeId;
use crate::input::egraph::Numbers;
use crate::input::names::Names;
use crate::{
    BoundSource, EGraph, Error, Extraction, Objective, Settings, Start, Warning, WarningKind,
};

/// The answers that are kept for each scope.
const KEPT: usize = 32;

/// A call takes about as long as this many more nodes and edges would.
const CALL_SIZE: usize = 100;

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

/// The costs of a scope's inner scopes, and the answer at those.
type Known = (Vec<f64>, Answer);

/// What the optimiser has answered so far.
pub(super) struct Answers<'a> {
    pub scopes: &'a Scopes<'a>,
    /// For each scope. The latest is last.
    known: Vec<Mutex<Vec<Known>>>,
    /// The nodes and edges of all calls and look-ups together.
    pub work: AtomicUsize,
    pub notes: Mutex<Notes>,
}

#[derive(Default)]
pub(super) struct Notes {
    pub rests_on_solver: bool,
    pub warnings: Vec<Warning>,
}

impl<'a> Answers<'a> {
    pub fn new(scopes: &'a Scopes) -> Self {
        Self {
            scopes,
            known: scopes.sizes.iter().map(|_| Mutex::default()).collect(),
            work: AtomicUsize::default(),
            notes: Mutex::default(),
        }
    }

    /// So that a further pass searches again.
    pub fn forget_unproved(&self) {
        (self.known.iter()).for_each(|known| known.lock().retain(|(_, answer)| answer.is_proved()));
    }

    /// As [`ask`], unless the answer at these costs is known.
    pub fn get(
        &self,
        scope: usize,
        cost_of: impl Fn(usize) -> f64,
        start: &[NodeId],
        call: (Method, Settings),
    ) -> Result<Answer, Error> {
        let costs = Vec::from_iter(self.scopes.inner(scope).map(&cost_of));
        self.work.fetch_add(1 + costs.len() + start.len(), Relaxed);
        let known = &mut self.known[scope].lock();
        if let Some((_, answer)) = known.iter().find(|(other, _)| *other == costs) {
            return Ok(answer.clone());
        }
        self.work
            .fetch_add(CALL_SIZE + self.scopes.sizes[scope], Relaxed);
        let (answer, result) = ask((self.scopes, scope), cost_of, start, call)?;
        if let Some(result) = result {
            let notes = &mut self.notes.lock();
            notes.rests_on_solver |= result.bound_source == Some(BoundSource::Solver);
            for warning in result.warnings {
                if warning.kind != WarningKind::Start && !notes.warnings.contains(&warning) {
                    notes.warnings.push(warning);
                }
            }
        }
        let surplus = (known.len() + 1).saturating_sub(KEPT);
        known.drain(..surplus);
        known.push((costs, answer.clone()));
        Ok(answer)
    }
}

/// Solves a scope from its term so far. `cost_of` takes the number of an inner scope. The call's own
/// result comes with the answer, if it had one.
fn ask(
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
