//! What the optimiser keeps from one round to the next.

use std::time::Duration;

use super::gains::Gains;
use super::schedule::Schedule;
use super::{Bound, Context, Incumbent, Round};
use crate::engine::core::Core;
use crate::engine::part::Part;
use crate::engine::view::Instance;
use crate::graph::exact::Exact;
use crate::graph::verify::{Term, verify};
use crate::progress::{Timings, gap};
use crate::{BoundSource, Error, Stage};

pub(crate) struct Search {
    pub best: Incumbent,
    /// What is left to solve. It may be a relaxation, whose term breaks the constraints.
    pub core: Core,
    /// The core's term at the last look: its cost there, and in the instance, which may round otherwise.
    seen: Option<(Exact, Exact)>,
    pub(super) is_reduced: bool,
    pub(super) schedule: Option<Schedule>,
    pub(super) gains: Gains,
    /// The steps that the methods have taken.
    pub steps: f64,
    pub timings: Timings,
}

impl Search {
    /// In a core that the reductions have left.
    pub fn new(best: Incumbent, core: Core) -> Self {
        Self {
            best,
            core,
            seen: None,
            is_reduced: true,
            schedule: None,
            gains: Gains::default(),
            steps: 0.0,
            timings: Timings::default(),
        }
    }

    /// In the whole of an instance, from a term that meets its constraints.
    pub fn from_term(Instance { graph, constraints }: Instance, start: &Term) -> Self {
        let (origin, constraints) = (graph.nodes().collect(), constraints.clone());
        let whole = Part::new(graph.clone(), origin, constraints, start.clone());
        Self {
            is_reduced: false,
            ..Self::new(Incumbent::new(graph, start.clone()), whole.into())
        }
    }

    /// Offers the core's term to the incumbent, and the core's bound if that is a proof.
    pub fn take_term(&mut self, instance: Instance) {
        let (graph, cost) = (instance.graph, self.core.cost());
        if self.seen.as_ref().is_none_or(|(seen, _)| *seen != cost) {
            // A fault is reported by `finish`.
            let Ok(term) = verify(graph, &self.core.selection(graph)) else {
                return;
            };
            self.seen = Some((cost, term.exact_cost(graph)));
            self.best.offer_term(instance, term);
        }
        if let Some((_, value)) = self.seen.clone().filter(|_| self.core.is_proved()) {
            let source = self.core.bound().source;
            self.best.offer_bound(Bound { value, source });
        }
    }

    /// Offers the core's bound. Call `take_term` first.
    pub fn take_bound(&mut self) {
        let mut bound = self.core.bound();
        if let Some((in_core, in_instance)) = &self.seen
            && !self.core.is_proved()
        {
            // Where the core's costs have rounded up, that must not close the gap.
            bound.value = (bound.value.clone()).min(bound.value.plus(in_instance).minus(in_core));
            if bound.value < *in_instance {
                self.best.offer_bound(bound);
            }
        }
    }

    /// The same if a solver has a share in it. In a greedy run, the core has no bound to speak of otherwise.
    pub fn take_solver_bound(&mut self) {
        if self.core.bound().source == BoundSource::Solver {
            self.take_bound();
        }
    }

    /// Takes the core's term even if it only ties, so that a model's start is the result.
    pub fn finish(&mut self, Instance { graph, .. }: Instance) -> Result<(), Error> {
        let term = verify(graph, &self.core.selection(graph));
        let term = term.map_err(|flaw| flaw.internal_error("the extraction"))?;
        let old = std::mem::replace(&mut self.best, Incumbent::new(graph, term));
        if let Some(mut bound) = old.bound().cloned() {
            if old.is_optimal() {
                bound.value = self.best.cost().clone();
            }
            self.best.offer_bound(bound);
        }
        Ok(())
    }

    /// Whether the core has no cheaper term to give.
    pub fn is_proved(&self) -> bool {
        self.best.is_optimal() || self.core.is_proved()
    }

    /// Whether the core has a term that is cheaper than the best, and so breaks a constraint.
    pub fn constraints_bind(&self) -> bool {
        (self.seen.as_ref()).is_some_and(|(_, cost)| cost < self.best.cost())
    }

    /// That of the core's term, as a fraction of its cost.
    pub fn gap(&self) -> Option<f64> {
        gap(self.core.cost().nearest(), self.best.standing().1?)
    }

    /// Whether it has taken all the steps of its length.
    pub fn is_spent(&self) -> bool {
        self.schedule.as_ref().is_some_and(Schedule::is_spent)
    }

    /// Takes back what a solver has said of the open parts. `earlier` is the bound from before it.
    pub fn distrust_solver(&mut self, instance: Instance, earlier: Option<Bound>) {
        (self.core.parts.iter_mut()).for_each(Part::forget_other_bound);
        self.best = Incumbent::new(instance.graph, self.best.term().clone());
        earlier
            .into_iter()
            .for_each(|bound| self.best.offer_bound(bound));
        self.take_term(instance);
        self.take_solver_bound();
    }

    /// `None` at the end of the schedule. With no `threads` free, the round only waits.
    pub(super) fn next_round(
        &mut self,
        context: Context,
        goes_on: bool,
        threads: usize,
    ) -> Option<Round> {
        let gap = self.gap().unwrap_or(f64::INFINITY);
        let schedule = self.schedule.as_mut()?;
        if schedule.is_spent() && !goes_on {
            return None;
        } else if threads == 0 {
            return Some(Round::default());
        }
        let round = schedule.round(context.tuning, self.core.size(), gap, context.clock);
        self.gains.begin_round(context.tuning, round);
        Some(round)
    }

    pub(super) fn end_round(&mut self, context: Context, time: Duration) {
        let gap = self.gap().unwrap_or(f64::INFINITY);
        if let Some(schedule) = &mut self.schedule {
            schedule.end_round(context.tuning, time, gap);
        }
    }

    /// Runs a stage, and adds its time to the stage's total.
    pub(super) fn timed(&mut self, stage: Stage, work: impl FnOnce(&mut Core)) {
        let began = std::time::Instant::now();
        work(&mut self.core);
        self.timings.add(stage, began.elapsed());
    }
}
