//! Extraction with scopes. Each scope is a call of the optimiser, after those that it may start.

mod answer;
mod effort;
mod group;
mod nest;
mod regions;

use std::sync::atomic::Ordering::Relaxed;

use self::answer::{Answers, Method};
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

/// Without a time limit, breaking cycles may look at this many nodes and edges.
const CASES_WORK: usize = 2_000_000;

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
    let answers = Answers::new(scopes);
    let nest = Nest::new(&answers, Vec::new());
    monitor.stage(Stage::Search, || search.run(&nest, timed))?;

    let objective = Objective::Dag;
    let (_, term) = search.best.ok_or(Error::Overflow { objective })?;
    let notes = answers.notes.lock();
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
        if !settings.greedy && size < CASES_WORK {
            self.break_cycles(nest, CASES_WORK)?;
        }
        for number in 0..TIMED_PASSES {
            let has_time = self.run.monitor.clock.fraction_used() < 1.0 - UNUSED;
            if timed.is_some() && has_time && !self.is_over() {
                self.pass(nest, timed, 2 + number)?;
            }
        }
        timed.map_or(Ok(()), |_| self.break_cycles(nest, usize::MAX))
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
    fn break_cycles(&mut self, nest: &Nest, work: usize) -> Result<(), Error> {
        let spent = || nest.answers.work.load(Relaxed);
        let (end, mut least) = (spent().saturating_add(work), f64::INFINITY);
        let mut open = vec![(self.bound, Vec::new(), nest.cycle.lock().clone())];
        while let Some((bound, bans, cycle)) = open.pop() {
            let may_gain = self.best.as_ref().is_none_or(|best| bound < best.0);
            let Some(cycle) = cycle.filter(|_| may_gain) else {
                least = least.min(bound);
                continue;
            };
            let first = open.len();
            for nesting in cycle {
                if spent() > end || self.is_over() {
                    least = least.min(bound);
                    break;
                }
                let case = Nest::new(nest.answers, [&bans[..], &[nesting]].concat());
                self.pass(&case, None, 0)?;
                open.push((
                    case.standing(0).1.max(bound),
                    case.bans,
                    case.cycle.into_inner(),
                ));
            }
            // The case of the lowest bound comes next.
            open[first..].sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        self.bound = least;
        Ok(())
    }
}
