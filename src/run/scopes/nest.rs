//! The best term and the bound of every scope, improved from the inside out.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;
use parking_lot::Mutex;

use super::answer::{Answer, ask};
use super::effort::Pass;
use super::regions::Scopes;
use crate::graph::NodeId;
use crate::graph::exact::Exact;
use crate::graph::scopes::{ScopeId, Unfolded};
use crate::{BoundSource, Error, Warning, WarningKind};

/// The most times that the scopes of a cycle are gone over, for their terms and for their bounds.
const TERM_SWEEPS: usize = 8;
const BOUND_SWEEPS: usize = 3;

/// The first scope starts the second.
pub(super) type Nesting = (usize, usize);

pub(super) struct Nest<'a> {
    scopes: &'a Scopes<'a>,
    /// No term may have these.
    pub bans: Vec<Nesting>,
    /// For each scope. No scope is inside itself by these terms.
    best: Vec<Mutex<Answer>>,
    /// For each scope, the answers of this pass and those that are proved, by the costs of its inner scopes.
    answers: Vec<Mutex<Vec<(Vec<f64>, Answer)>>>,
    pub notes: Mutex<Notes>,
}

#[derive(Default)]
pub(super) struct Notes {
    /// The first of the cycles that a cheaper term of some scope would have closed.
    pub cycle: Option<Vec<Nesting>>,
    pub rests_on_solver: bool,
    pub warnings: Vec<Warning>,
}

/// The work on one group of scopes.
struct Group<'a> {
    nest: &'a Nest<'a>,
    pass: &'a Pass<'a>,
    members: &'a [usize],
    level_size: usize,
}

impl<'a> Nest<'a> {
    pub fn new(scopes: &'a Scopes, bans: Vec<Nesting>) -> Self {
        let all = scopes.sizes.iter();
        Self {
            scopes,
            bans,
            best: all.clone().map(|_| Answer::UNKNOWN.into()).collect(),
            answers: all.map(|_| Mutex::default()).collect(),
            notes: Mutex::default(),
        }
    }

    /// The cost and the bound of a scope.
    pub fn standing(&self, scope: usize) -> (f64, f64) {
        let best = self.best[scope].lock();
        (best.cost, best.bound)
    }

    /// The size of the scopes among these that are not proved.
    pub fn open_size(&self, scopes: impl Iterator<Item = usize>) -> usize {
        let open = scopes.filter(|&scope| !self.best[scope].lock().is_proved());
        open.map(|scope| self.scopes.sizes[scope]).sum()
    }

    pub fn run(&self, pass: &Pass, levels: &[Vec<Vec<usize>>]) -> Result<(), Error> {
        for answers in &self.answers {
            answers.lock().retain(|(_, answer)| answer.is_proved());
        }
        for level in levels {
            let level_size = self.open_size(level.iter().flatten().copied());
            let threads = pass.run.context().threads_for(level_size);
            let outcomes = threads.map(level, |members| {
                let size = self.open_size(members.iter().copied());
                if size > 0 {
                    Group {
                        nest: self,
                        pass,
                        members,
                        level_size,
                    }
                    .run()?;
                }
                pass.left.fetch_sub(size, Relaxed);
                Ok(())
            });
            outcomes.into_iter().collect::<Result<(), Error>>()?;
        }
        Ok(())
    }

    /// `None` if the outermost scope has no term.
    pub fn term(&self) -> Result<Option<Unfolded>, Error> {
        let Scopes { graph, weights, .. } = *self.scopes;
        if self.standing(0).0 == f64::INFINITY {
            return Ok(None);
        }
        let choice = |scope: ScopeId, class| {
            let nodes = &self.best[scope.map_or(0, |root| self.scopes.number(root))]
                .lock()
                .nodes;
            let at = nodes.binary_search_by_key(&class, |&node| graph.class_of(node));
            Some(nodes[at.ok()?])
        };
        let term = Unfolded::new((graph, weights), &graph.roots, choice);
        Ok(Some(term.map_err(|(_, flaw)| {
            flaw.internal_error("the extraction")
        })?))
    }

    /// The cycle that `scope` would be on with these nodes.
    fn cycle_with(&self, scope: usize, nodes: &[NodeId]) -> Option<Vec<Nesting>> {
        let scopes = self.scopes;
        let (mut users, mut queue) = (HashMap::new(), VecDeque::from([(scope, nodes.to_vec())]));
        while let Some((user, nodes)) = queue.pop_front() {
            let started = nodes
                .iter()
                .flat_map(|&node| scopes.weights.scoped(scopes.graph, node));
            for inner in started.map(|(root, _)| scopes.number(root)) {
                if inner == scope {
                    let before = |&(user, _): &Nesting| Some((*users.get(&user)?, user));
                    return Some(std::iter::successors(Some((user, scope)), before).collect());
                } else if scopes.are_on_a_cycle(scope, inner) && !users.contains_key(&inner) {
                    users.insert(inner, user);
                    queue.push_back((inner, self.best[inner].lock().nodes.clone()));
                }
            }
        }
        None
    }
}

impl Group<'_> {
    fn run(&self) -> Result<(), Error> {
        for _ in 0..TERM_SWEEPS {
            let mut has_gained = false;
            for &scope in self.members {
                has_gained |= self.improve(scope)?;
            }
            if !has_gained || self.members.len() == 1 {
                break;
            }
        }
        for (scope, bound) in self.bounds()? {
            let best = &mut self.nest.best[scope].lock();
            best.bound = bound.max(best.bound);
        }
        Ok(())
    }

    /// Looks for a cheaper term at the present costs of the inner scopes, and says whether the cost has fallen.
    fn improve(&self, scope: usize) -> Result<bool, Error> {
        let (nest, scopes) = (self.nest, self.nest.scopes);
        let mut best = nest.best[scope].lock().clone();
        let (before, has_term) = (best.cost, !best.nodes.is_empty());
        if has_term {
            let cost_of = |root| nest.standing(scopes.number(root)).0;
            let prices =
                (best.nodes.iter()).map(|&node| scopes.weights.price(scopes.graph, node, cost_of));
            best.cost = Exact::from_iter(prices).nearest();
        }
        let mut avoided = Vec::new();
        loop {
            let cost_of = |inner| match avoided.contains(&inner) {
                true => f64::INFINITY,
                false => nest.standing(inner).0,
            };
            let found = self.answer(scope, cost_of)?;
            if found.cost >= best.cost {
                break;
            }
            // A scope that has no term yet is inside no other.
            let Some(cycle) = has_term
                .then(|| nest.cycle_with(scope, &found.nodes))
                .flatten()
            else {
                (best.nodes, best.cost) = (found.nodes, found.cost);
                break;
            };
            avoided.extend(cycle.last().map(|&(_, first)| first));
            let notes = &mut nest.notes.lock();
            notes.cycle = notes.cycle.take().into_iter().chain([cycle]).min();
        }
        let has_gained = best.cost < before;
        *nest.best[scope].lock() = best;
        Ok(has_gained)
    }

    /// Some numbers are bounds on the members if each member costs at least its number, given that
    /// the others cost theirs. That follows by induction from the innermost scope of any term.
    fn bounds(&self) -> Result<HashMap<usize, f64>, Error> {
        let nest = self.nest;
        let bound = |scope, bounds: &HashMap<usize, f64>| {
            let cost_of = |inner| {
                bounds
                    .get(&inner)
                    .copied()
                    .unwrap_or_else(|| nest.standing(inner).1)
            };
            self.answer(scope, cost_of).map(|answer| answer.bound)
        };
        let members = self.members.iter();
        let mut bounds = HashMap::from_iter(members.map(|&scope| (scope, nest.standing(scope).0)));
        for _ in 0..BOUND_SWEEPS {
            let mut holds = true;
            for &scope in self.members {
                let found = bound(scope, &bounds)?;
                if found < bounds[&scope] {
                    bounds.insert(scope, found);
                    holds = false;
                }
            }
            if holds || self.members.len() == 1 {
                return Ok(bounds);
            }
        }
        // They keep falling, so they are built up from below instead.
        let least = if nest.scopes.has_rewards {
            f64::NEG_INFINITY
        } else {
            0.0
        };
        bounds.values_mut().for_each(|bound| *bound = least);
        for &scope in self.members {
            bounds.insert(scope, bound(scope, &bounds)?.max(least));
        }
        Ok(bounds)
    }

    /// Solves a scope at these costs of its inner scopes, unless that has been done.
    fn answer(&self, scope: usize, cost_of: impl Fn(usize) -> f64) -> Result<Answer, Error> {
        let (nest, scopes) = (self.nest, self.nest.scopes);
        let cost_of = |inner| match inner == scope || nest.bans.contains(&(scope, inner)) {
            true => f64::INFINITY,
            false => cost_of(inner),
        };
        let costs = Vec::from_iter(scopes.inner(scope).map(cost_of));
        let answers = &mut nest.answers[scope].lock();
        if let Some((_, answer)) = answers.iter().find(|(known, _)| *known == costs) {
            return Ok(answer.clone());
        }
        // While an inner scope is open, its cost and its bound each take a call.
        let is_open = nest.open_size(scopes.inner(scope)) > 0;
        let call = (self.pass).call(
            scopes.sizes[scope],
            self.level_size,
            1 + usize::from(is_open),
        );
        let start = nest.best[scope].lock().nodes.clone();
        let (answer, result) = ask((scopes, scope), cost_of, &start, call)?;
        if let Some(result) = result {
            let notes = &mut nest.notes.lock();
            notes.rests_on_solver |= result.bound_source == Some(BoundSource::Solver);
            for warning in result.warnings {
                if warning.kind != WarningKind::Start && !notes.warnings.contains(&warning) {
                    notes.warnings.push(warning);
                }
            }
        }
        answers.push((costs, answer.clone()));
        Ok(answer)
    }
}
