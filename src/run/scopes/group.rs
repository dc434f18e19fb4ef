//! Solves the scopes of one cycle, or a scope that is on none.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::answer::Answer;
use super::effort::Pass;
use super::nest::{Nest, Nesting};
use crate::Error;
use crate::graph::exact::Exact;

/// The most times that the scopes of a cycle are gone over, and that their costs are tried as bounds.
const SWEEPS: usize = 8;
const TRIES: usize = 3;

/// On a cycle of up to this many scopes, each is bounded inside every set of the others.
const FEW_SCOPES: usize = 5;

/// For each member.
type Bounds = HashMap<usize, f64>;

pub(super) struct Group<'a> {
    pub nest: &'a Nest<'a>,
    pub pass: &'a Pass<'a>,
    pub members: &'a [usize],
    /// That of all open scopes that are solved beside it.
    pub level_size: usize,
}

impl Group<'_> {
    pub fn run(&self) -> Result<(), Error> {
        for _ in 0..SWEEPS {
            let mut has_gained = false;
            for &scope in self.members {
                has_gained |= self.improve(scope)?;
            }
            if !has_gained || self.members.len() == 1 || self.is_late() {
                break;
            }
        }
        let bounds = match self.bounds_from_costs()? {
            Some(bounds) => bounds,
            None if self.members.len() <= FEW_SCOPES => self.bounds_on_paths()?,
            None => self.bounds_from_below()?,
        };
        for (scope, bound) in bounds {
            let best = &mut self.nest.best[scope].lock();
            best.bound = bound.max(best.bound);
        }
        Ok(())
    }

    fn is_late(&self) -> bool {
        self.pass.run.monitor.clock.should_stop()
    }

    /// Looks for a cheaper term at the present costs of the inner scopes, and says whether the cost has fallen.
    fn improve(&self, scope: usize) -> Result<bool, Error> {
        let (nest, scopes) = (self.nest, self.nest.scopes);
        let mut best = nest.best[scope].lock().clone();
        let (before, has_term) = (best.cost, !best.nodes.is_empty());
        let cost_of = |inner| nest.standing(inner).0;
        if has_term {
            let price = |&node| {
                scopes
                    .weights
                    .price(scopes.graph, node, |root| cost_of(scopes.number(root)))
            };
            best.cost = Exact::from_iter(best.nodes.iter().map(price)).nearest();
        }
        let mut found = self.answer(scope, cost_of)?;
        // A scope that has no term yet is inside no other.
        if has_term && found.cost < best.cost {
            let outer = self.outer_scopes(scope);
            let first = scopes
                .started_by(&found.nodes)
                .find(|inner| outer.contains_key(inner));
            if let Some(first) = first {
                let next = |&(_, user): &Nesting| Some((user, *outer.get(&user)?));
                let cycle = Vec::from_iter(std::iter::successors(Some((scope, first)), next));
                let mut least = nest.cycle.lock();
                *least = least.take().into_iter().chain([cycle]).min();
                drop(least);
                let unless_outer = |inner| {
                    if outer.contains_key(&inner) {
                        f64::INFINITY
                    } else {
                        cost_of(inner)
                    }
                };
                found = self.answer(scope, unless_outer)?;
            }
        }
        if found.cost < best.cost {
            (best.nodes, best.cost) = (found.nodes, found.cost);
        }
        let has_gained = best.cost < before;
        *nest.best[scope].lock() = best;
        Ok(has_gained)
    }

    /// The members whose terms have `scope` inside, each with the scope that it starts on the way there.
    fn outer_scopes(&self, scope: usize) -> HashMap<usize, usize> {
        let mut users = HashMap::<usize, Vec<usize>>::new();
        for &member in self.members {
            let nodes = &self.nest.best[member].lock().nodes;
            (self.nest.scopes.started_by(nodes))
                .for_each(|inner| users.entry(inner).or_default().push(member));
        }
        let (mut outer, mut queue) = (HashMap::new(), VecDeque::from([scope]));
        while let Some(inner) = queue.pop_front() {
            for user in users.remove(&inner).unwrap_or_default() {
                outer.entry(user).or_insert(inner);
                queue.push_back(user);
            }
        }
        outer
    }

    /// The least that a member costs, if the others cost at least these.
    fn bound(&self, scope: usize, bounds: &Bounds) -> Result<f64, Error> {
        let cost_of = |inner| {
            bounds
                .get(&inner)
                .copied()
                .unwrap_or_else(|| self.nest.standing(inner).1)
        };
        Ok(self.answer(scope, cost_of)?.bound)
    }

    /// Some numbers are bounds if each member costs at least its own, given that the others cost
    /// theirs. That follows by induction from the innermost scope of any term. `None` if they keep falling.
    fn bounds_from_costs(&self) -> Result<Option<Bounds>, Error> {
        let cost = |&scope: &usize| (scope, self.nest.standing(scope).0);
        let mut bounds = Bounds::from_iter(self.members.iter().map(cost));
        for _ in 0..TRIES {
            let mut holds = true;
            for &scope in self.members {
                let found = self.bound(scope, &bounds)?;
                if found < bounds[&scope] {
                    bounds.insert(scope, found);
                    holds = false;
                }
            }
            if holds || self.members.len() == 1 {
                return Ok(Some(bounds));
            } else if self.is_late() {
                break;
            }
        }
        Ok(None)
    }

    /// A scope cannot start those that it is inside of. So the bounds inside each set of members follow
    /// from those inside the sets with one more.
    fn bounds_on_paths(&self) -> Result<Bounds, Error> {
        let mut inside = vec![Bounds::new(); 1 << self.members.len()];
        for set in (0..inside.len()).rev() {
            for (at, &scope) in self.members.iter().enumerate() {
                let bound = match set >> at & 1 {
                    0 => self.bound(scope, &inside[set | 1 << at])?,
                    _ => f64::INFINITY,
                };
                inside[set].insert(scope, bound);
            }
        }
        Ok(inside.swap_remove(0))
    }

    fn bounds_from_below(&self) -> Result<Bounds, Error> {
        let least = if self.nest.scopes.has_rewards {
            f64::NEG_INFINITY
        } else {
            0.0
        };
        let mut bounds = Bounds::from_iter(self.members.iter().map(|&scope| (scope, least)));
        for _ in (0..SWEEPS).take_while(|_| !self.is_late()) {
            for &scope in self.members {
                bounds.insert(scope, self.bound(scope, &bounds)?.max(bounds[&scope]));
            }
        }
        Ok(bounds)
    }

    fn answer(&self, scope: usize, cost_of: impl Fn(usize) -> f64) -> Result<Answer, Error> {
        let (nest, scopes) = (self.nest, self.nest.scopes);
        let cost_of = |inner| match inner == scope || nest.bans.contains(&(scope, inner)) {
            true => f64::INFINITY,
            false => cost_of(inner),
        };
        // While an inner scope is open, its cost and its bound each take a call.
        let calls = 1 + usize::from(nest.open_size(scopes.inner(scope)) > 0);
        let call = self.pass.call(scopes.sizes[scope], self.level_size, calls);
        let start = nest.best[scope].lock().nodes.clone();
        nest.answers.get(scope, cost_of, &start, call)
    }
}
