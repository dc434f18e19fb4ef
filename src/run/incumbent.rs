//! The best term so far, what is proved about it, and the core in which the search goes on.

use super::context::{Context, Run};
use crate::engine::core::Core;
use crate::engine::part::Part;
use crate::engine::search::combine;
use crate::graph::exact::Exact;
use crate::graph::precision::Precision;
use crate::graph::verify::{Term, verify, verify_share};
use crate::graph::{Graph, Proof};
use crate::progress::gap;
use crate::{BoundSource, Error, Extraction, Stage};

pub(super) struct Incumbent {
    /// A term of the input that meets the constraints.
    term: Term,
    cost: Exact,
    /// While the problem is relaxed, this has no constraints, and its term may break them.
    pub core: Core,
    /// The core's term at the last look: its cost there, and in the input, which may round otherwise.
    seen: Option<(Exact, Exact)>,
    /// The relaxed problem has a term that is cheaper, but breaks the constraints.
    constraints_bind: bool,
    phase: Phase,
    /// No term costs less, exactly.
    floor: Option<Exact>,
    /// The best bound so far that needs no solver.
    own_bound: Option<f64>,
    /// The best that does.
    pub solver_bound: Option<f64>,
    /// A part was settled by a solver's proof.
    pub rests_on_solver: bool,
    /// The work ends once the cost is no more than this, or the bound is more.
    pub target: Option<f64>,
    /// The greedy cost of each input node, if the run prunes.
    pub scores: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The relaxed problem is worth solving for its bound.
    Relaxed,
    /// It is worth solving only while the constraints do not bind.
    RelaxedUntilBinding,
    Final,
}

impl Incumbent {
    /// `term` is the core's, unless the run ends with it and has no core.
    pub fn new(input: &Graph, term: Term, core: Core) -> Self {
        let cost = term.exact_cost(input);
        Self {
            seen: Some((core.cost(), cost.clone())),
            term,
            cost,
            core,
            constraints_bind: false,
            phase: Phase::Final,
            floor: None,
            own_bound: None,
            solver_bound: None,
            rests_on_solver: false,
            target: None,
            scores: Vec::new(),
        }
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    pub fn mark_optimal(&mut self) {
        self.floor = Some(self.cost.clone());
    }

    /// Takes the core's term if it is cheaper and meets the constraints, and the core's proof.
    pub fn take_term(
        &mut self,
        Context {
            input, constraints, ..
        }: Context,
    ) {
        let core_cost = self.core.cost();
        if self
            .seen
            .as_ref()
            .is_none_or(|(seen, _)| *seen != core_cost)
        {
            // A fault is reported by `finish`.
            let Ok(term) = verify(input, &self.core.selection(input)) else {
                return;
            };
            let cost = term.exact_cost(input);
            self.seen = Some((core_cost, cost.clone()));
            let is_cheaper = cost < self.cost;
            let is_admitted = is_cheaper && constraints.admit(input, &term);
            if self.is_relaxed() {
                self.constraints_bind = is_cheaper && !is_admitted;
            }
            if is_admitted {
                (self.term, self.cost) = (term, cost);
            }
        }
        if self.core.is_proved() {
            let proved = self.seen.as_ref().map(|(_, cost)| cost.clone());
            self.floor = self.floor.take().max(proved);
        }
    }

    /// Takes a term of the input that was found outside the core, if it is cheaper and meets the constraints.
    pub fn offer(
        &mut self,
        Context {
            input, constraints, ..
        }: Context,
        term: Term,
    ) {
        let cost = term.exact_cost(input);
        if cost < self.cost && constraints.admit(input, &term) {
            (self.term, self.cost) = (term, cost);
        }
    }

    /// Takes a bound that was proved outside the core.
    pub fn offer_bound(&mut self, bound: f64) {
        raise(&mut self.own_bound, bound);
    }

    /// Goes on in another core of the same problem.
    pub fn replace_core(&mut self, context: Context, core: Core) {
        (self.core, self.seen) = (core, None);
        self.take_term(context);
    }

    pub fn take_bound(&mut self) {
        let best = if self.rests_on_solver {
            &mut self.solver_bound
        } else {
            &mut self.own_bound
        };
        raise(best, self.core.bound().floor());
    }

    /// Declares the core a relaxation. `first` meets the constraints, and becomes the best so far.
    pub fn relax(&mut self, context: Context, first: Term) {
        self.term = first;
        self.cost = self.term.exact_cost(context.input);
        (self.phase, self.seen) = (Phase::Relaxed, None);
        self.take_term(context);
    }

    pub fn end_once_constraints_bind(&mut self) {
        self.phase = Phase::RelaxedUntilBinding;
    }

    /// Goes on with `constrained` as the core. It gets the best of both terms, and the bounds stay.
    pub fn impose(&mut self, context: Context, mut constrained: Part) {
        let Context { input, monitor, .. } = context;
        self.seen = None;
        self.take_term(context);
        self.take_bound();
        if !self.core.is_proved() {
            self.floor = self.floor.take().max(self.bound().map(Exact::from));
        }
        monitor.stage(Stage::Search, || {
            for chosen in [self.term.selection(input), self.core.selection(input)] {
                let Ok(mut term) =
                    verify_share(input, &chosen, &constrained.graph, &constrained.origin)
                else {
                    continue;
                };
                if !monitor.clock.should_stop() {
                    term = combine(constrained.view(), &term);
                }
                constrained.offer(term);
            }
        });
        self.phase = Phase::Final;
        self.replace_core(context, constrained.into());
        self.report(Stage::Search, context);
    }

    /// Takes the core's term even if it only ties, so that a model's start is the result.
    pub fn finish(&mut self, context: Context) -> Result<(), Error> {
        let (input, is_optimal) = (context.input, self.is_proved());
        self.term = verify(input, &self.core.selection(input))
            .map_err(|flaw| flaw.internal_error("the extraction"))?;
        self.cost = self.term.exact_cost(input);
        if is_optimal {
            self.mark_optimal();
        }
        Ok(())
    }

    pub fn is_relaxed(&self) -> bool {
        self.phase != Phase::Final
    }

    pub fn constraints_bind(&self) -> bool {
        self.constraints_bind
    }

    /// Whether the core has no term that is cheaper than its own.
    fn is_proved(&self) -> bool {
        let is_at_floor = |floor: &Exact| self.core.cost() <= *floor;
        self.core.is_proved() || self.is_optimal() || self.floor.as_ref().is_some_and(is_at_floor)
    }

    pub fn is_optimal(&self) -> bool {
        self.floor.as_ref().is_some_and(|floor| self.cost <= *floor)
    }

    /// Whether the work on this core can end, as it does at a gap of `percent`.
    pub fn is_done(&self, percent: Option<f64>) -> bool {
        let settles = |target: f64| self.cost <= target.into() || self.bound() > Some(target);
        self.is_proved()
            || self.target.is_some_and(settles)
            || self.phase == Phase::RelaxedUntilBinding && self.constraints_bind
            || self.is_within(self.core.cost().nearest(), percent)
    }

    pub fn bound(&self) -> Option<f64> {
        self.own_bound
            .into_iter()
            .chain(self.solver_bound)
            .reduce(f64::max)
    }

    fn proof(&self) -> Proof {
        if self.is_optimal() {
            return Proof::Optimal;
        }
        self.bound().map_or(Proof::None, Proof::AtLeast)
    }

    fn source(&self) -> BoundSource {
        let is_solvers = if self.is_optimal() {
            self.rests_on_solver
        } else {
            self.solver_bound > self.own_bound
        };
        if is_solvers {
            BoundSource::Solver
        } else {
            BoundSource::Eboost
        }
    }

    /// A bound that no rounding has lifted.
    pub fn exact_bound(&self) -> Option<f64> {
        self.bound_up_to(self.cost.floor())
    }

    /// The bound that holds, given the cost as a float.
    fn bound_up_to(&self, cost: f64) -> Option<f64> {
        if self.is_optimal() {
            return Some(cost);
        }
        Some(self.bound()?.min(cost))
    }

    /// Whether the best term is optimal, or within a gap of `percent`.
    pub fn is_close(&self, percent: Option<f64>) -> bool {
        self.is_optimal() || self.is_within(self.cost.nearest(), percent)
    }

    fn is_within(&self, cost: f64, percent: Option<f64>) -> bool {
        let gap = || gap(cost, self.bound()?);
        // At 0 a bound that rounds to the cost is not enough.
        percent
            .is_some_and(|percent| percent > 0.0 && gap().is_some_and(|gap| gap * 100.0 <= percent))
    }

    /// The cost, and the bound that holds.
    pub fn standing(&self) -> (f64, Option<f64>) {
        let cost = self.cost.nearest();
        (cost, self.bound_up_to(cost))
    }

    pub fn report(&self, stage: Stage, context: Context) {
        self.save(context);
        let (cost, bound) = self.standing();
        context.monitor.publish(stage, Some(cost), bound);
    }

    /// Brings the run's checkpoint up to date, if it has one and it is time.
    pub fn save(&self, context: Context) {
        if let Some(run) = context.run
            && let Some(checkpoint) = &run.checkpoint
        {
            checkpoint.offer(self.standing(), || self.extraction(run));
        }
    }

    /// The result as it stands.
    pub fn extraction(&self, run: &Run) -> Result<Extraction, Error> {
        let term = run.restore(&self.term)?;
        let mut extraction = run.extraction(&term, self.proof())?;
        extraction.bound_source = extraction.bound_source.and(Some(self.source()));
        Ok(extraction)
    }

    /// What a solver can tell of a part that is a copy of some of the core's.
    pub fn precision(&self) -> impl Fn(&Part) -> Precision + use<> {
        let (cost, rewards) = (self.core.cost(), self.core.rewards());
        move |part| {
            let rest = cost.clone().minus(&part.cost()).nearest();
            Precision::beside(&part.graph, rest, (rewards - part.rewards()).max(0.0))
        }
    }
}

pub(super) fn raise(bound: &mut Option<f64>, to: f64) {
    if to.is_finite() && *bound < Some(to) {
        *bound = Some(to);
    }
}
