//! The best term so far, what is proved about it, and the core in which the search goes on.

use super::context::Context;
use super::monitor::Monitor;
use crate::engine::core::Core;
use crate::engine::part::Part;
use crate::engine::search::combine;
use crate::graph::exact::Exact;
use crate::graph::precision::Precision;
use crate::graph::verify::{Term, verify, verify_share};
use crate::graph::{Graph, Proof, Selection};
use crate::progress::gap;
use crate::{BoundSource, Error, Stage};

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
            self.floor = self.seen.as_ref().map(|(_, cost)| cost.clone());
        }
    }

    pub fn take_bound(&mut self) {
        let best = if self.rests_on_solver {
            &mut self.solver_bound
        } else {
            &mut self.own_bound
        };
        raise(best, self.core.bound().floor());
    }

    /// Declares the core a relaxation of `constrained`, whose term becomes the best so far.
    pub fn relax(&mut self, context: Context, constrained: &Part) {
        let chosen = Selection::of(context.input, constrained.lift(&constrained.term));
        self.term = verify(context.input, &chosen).expect("a subgraph's term is one of the graph");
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
            self.floor = self.bound().map(Exact::from);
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
        (self.core, self.phase, self.seen) = (constrained.into(), Phase::Final, None);
        self.take_term(context);
        self.report(Stage::Search, monitor);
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
        let gap = || gap(self.core.cost().nearest(), self.bound()?);
        // At 0 a bound that rounds to the cost is not enough.
        let is_close =
            |percent: f64| percent > 0.0 && gap().is_some_and(|gap| gap * 100.0 <= percent);
        self.is_proved()
            || self.phase == Phase::RelaxedUntilBinding && self.constraints_bind
            || percent.is_some_and(is_close)
    }

    pub fn bound(&self) -> Option<f64> {
        self.own_bound
            .into_iter()
            .chain(self.solver_bound)
            .reduce(f64::max)
    }

    pub fn proof(&self) -> Proof {
        if self.is_optimal() {
            return Proof::Optimal;
        }
        self.bound().map_or(Proof::None, Proof::AtLeast)
    }

    pub fn source(&self) -> BoundSource {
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

    pub fn report(&self, stage: Stage, monitor: &Monitor) {
        let cost = self.cost.nearest();
        let bound = if self.is_optimal() {
            Some(cost)
        } else {
            self.bound().map(|bound| bound.min(cost))
        };
        monitor.publish(stage, Some(cost), bound);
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
