//! Extraction with scopes. Each scope is a call of the optimiser, after those that it may start.

mod answer;
mod effort;
mod nest;
mod regions;

use self::answer::Method;
use self::effort::Pass;
use self::nest::Nest;
use self::regions::Scopes;
use super::context::Run;
use crate::graph::scopes::Unfolded;
use crate::progress::gap;
use crate::{BoundSource, Error, Extraction, Objective, Stage};

/// The passes under a time limit. Another follows if this fraction of the time is still unused.
const TIMED_PASSES: u64 = 4;
const UNUSED: f64 = 0.1;

/// The most cases that are tried for breaking cycles, and the most nodes and edges of all of them together.
const MOST_CASES: usize = 2000;
const CASES_SIZE: usize = 500_000;

struct Search<'a> {
    run: &'a Run<'a>,
    scopes: &'a Scopes<'a>,
    levels: Vec<Vec<Vec<usize>>>,
    /// The cheapest term so far, with its cost.
    best: Option<(f64, Unfolded)>,
    bound: f64,
}

/// `timed` is what solves a scope once the usual steps are over, until the time limit.
pub(super) fn extract(run: &Run, timed: Option<Method>) -> Result<Extraction, Error> {
    let (problem, monitor) = (&run.problem, &run.monitor);
    let scopes = monitor.stage(Stage::Order, || {
        Scopes::new(&problem.graph, &problem.weights)
    });
    let scopes = &scopes.map_err(|root| problem.no_term(root))?;
    let mut search = Search {
        run,
        scopes,
        levels: scopes.levels(),
        best: None,
        bound: f64::NEG_INFINITY,
    };
    let nest = Nest::new(scopes, Vec::new());
    monitor.stage(Stage::Search, || search.run(&nest, timed))?;

    let objective = Objective::Dag;
    let (_, term) = search.best.ok_or(Error::Overflow { objective })?;
    let notes = nest.notes.into_inner();
    run.conclude(|| {
        let mut result = Extraction::with_scopes(problem, &run.settings, &term, search.bound)?;
        if notes.rests_on_solver {
            result.bound_source = result.bound_source.and(Some(BoundSource::Solver));
        }
        result.warnings = [&problem.warnings[..], &notes.warnings].concat();
        Ok(result)
    })
}

impl Search<'_> {
    fn run(&mut self, nest: &Nest, timed: Option<Method>) -> Result<(), Error> {
        let (all, settings) = (0..self.scopes.sizes.len(), &self.run.settings);
        let size = nest.open_size(all.clone());
        self.pass(nest, None, 0)?;
        // The scopes that were proved have left their steps to the others.
        if !self.is_over() && !settings.greedy && 2 * nest.open_size(all) < size {
            self.pass(nest, None, 1)?;
        }
        if !self.is_over() && size < CASES_SIZE {
            self.break_cycles(nest, MOST_CASES.min(CASES_SIZE / size))?;
        }
        for number in 0..TIMED_PASSES {
            let has_time = self.run.monitor.clock.fraction_used() < 1.0 - UNUSED;
            if timed.is_some() && has_time && !self.is_over() {
                self.pass(nest, timed, 2 + number)?;
            }
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        let cost = self.best.as_ref().map_or(f64::INFINITY, |best| best.0);
        let wanted = self.run.settings.gap.unwrap_or(0.0);
        gap(cost, self.bound).is_some_and(|gap| 100.0 * gap <= wanted)
            || self.run.monitor.clock.should_stop()
    }

    /// Takes the term that the pass finds, and its bound if that holds for all terms.
    fn pass(&mut self, nest: &Nest, timed: Option<Method>, number: u64) -> Result<(), Error> {
        let size = nest.open_size(0..self.scopes.sizes.len());
        let pass = Pass {
            run: self.run,
            timed,
            seed: self.run.settings.seed.wrapping_add(number),
            size,
            left: size.into(),
            depth: self.levels.len(),
        };
        nest.run(&pass, &self.levels)?;
        if let Some(term) = nest.term()? {
            let cost = term.costs(self.scopes.graph, self.scopes.weights)[&None];
            if self.best.as_ref().is_none_or(|best| cost < best.0) {
                self.best = Some((cost, term));
            }
        }
        if nest.bans.is_empty() {
            self.bound = self.bound.max(nest.standing(0).1);
        }
        let cost = self.best.as_ref().map(|best| best.0);
        let bound = cost
            .map(|cost| self.bound.min(cost))
            .filter(|bound| bound.is_finite());
        self.run.monitor.publish(Stage::Search, cost, bound);
        Ok(())
    }

    /// With a weight below 1 or a reward, scopes can gain from being inside each other. A term lacks
    /// at least one nesting of such a cycle, so each is banned in turn, in a branch and bound.
    fn break_cycles(&mut self, nest: &Nest, mut cases: usize) -> Result<(), Error> {
        let mut open = vec![(Vec::new(), nest.notes.lock().cycle.clone(), self.bound)];
        let mut least = f64::INFINITY;
        while let Some((bans, cycle, bound)) = open.pop() {
            let may_gain = self.best.as_ref().is_none_or(|best| bound < best.0) && !self.is_over();
            let Some(cycle) = cycle.filter(|cycle| may_gain && cycle.len() <= cases) else {
                least = least.min(bound);
                continue;
            };
            cases -= cycle.len();
            for nesting in cycle {
                let case = Nest::new(self.scopes, [&bans[..], &[nesting]].concat());
                self.pass(&case, None, 0)?;
                let own = case.standing(0).1.max(bound);
                open.push((case.bans, case.notes.into_inner().cycle, own));
            }
        }
        self.bound = least;
        Ok(())
    }
}
