//! The best term and the bound of every scope, improved from the inside out.

use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::answer::{Answer, Answers};
use super::effort::Pass;
use super::group::Group;
use super::regions::Scopes;
use crate::Error;
use crate::graph::scopes::{ScopeId, Unfolded};

/// The first scope starts the second.
pub(super) type Nesting = (usize, usize);

pub(super) struct Nest<'a> {
    pub scopes: &'a Scopes<'a>,
    pub answers: &'a Answers<'a>,
    /// No term may have these.
    pub bans: Vec<Nesting>,
    /// For each scope. No scope is inside itself by these terms.
    pub best: Vec<Mutex<Answer>>,
    /// The least of the cycles that a cheaper term of some scope would have closed.
    pub cycle: Mutex<Option<Vec<Nesting>>>,
}

impl<'a> Nest<'a> {
    pub fn new(answers: &'a Answers, bans: Vec<Nesting>) -> Self {
        let scopes = answers.scopes;
        Self {
            scopes,
            answers,
            bans,
            best: scopes
                .sizes
                .iter()
                .map(|_| Answer::UNKNOWN.into())
                .collect(),
            cycle: Mutex::default(),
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
        self.answers.forget_unproved();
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
}
