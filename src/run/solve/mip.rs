//! One run of the solver, on the whole core or on a subgraph of it.

use std::cell::Cell;
use std::time::Duration;

use eboost_formats::Status;

use super::Portfolio;
use crate::Formulation;
use crate::Stage;
use crate::engine::bound::{self, Pool};
use crate::engine::reduce::Reduction;
use crate::graph::precision::Precision;
use crate::graph::scc::Components;
use crate::graph::verify::{Term, verify};
use crate::milp::encode::{self, encode};
use crate::run::monitor::Step;

/// The steps that go into landmarks for each second of a MIP: about a twentieth of it.
const LANDMARK_WORK: f64 = 10e6;

pub(super) struct Mip<'a> {
    pub stage: Stage,
    /// The core nodes that may be chosen, beside the incumbent's.
    pub keep: &'a [bool],
    pub time_limit: Duration,
    pub seed: u64,
    /// Ends the MIP early.
    pub stop: &'a dyn Fn() -> bool,
}

#[derive(Default)]
pub(super) struct Outcome {
    /// The solver finished: the subgraph has nothing cheaper to give.
    pub exhausted: bool,
    pub improved: bool,
    /// On the subgraph, in the core's costs.
    pub bound: Option<f64>,
}

impl Mip<'_> {
    /// Hands every better extraction to the portfolio, and the bound too if nothing was left out.
    pub fn run(&self, portfolio: &Portfolio) -> Outcome {
        if !portfolio.monitor().has_time_for(Step::NARROWING) {
            return Outcome::default();
        }
        portfolio.monitor().stage(self.stage, || {
            let (core, incumbent) = (portfolio.topology.graph, portfolio.term());
            let (sub, start) = Reduction::around(core, |node| self.keep[node], &incumbent);
            let (improved, known) = (Cell::new(false), Cell::new(None::<f64>));
            let whole = self.keep.iter().all(|&kept| kept);
            let found = |term: &Term| {
                let selection = sub.restore(core, term.nodes().iter().copied());
                let cheaper =
                    verify(core, &selection).is_ok_and(|term| portfolio.offer(self.stage, term));
                improved.set(improved.get() || cheaper);
            };
            let bounded = |bound: f64| {
                let bound = bound + sub.offset.nearest();
                known.set(Some(known.get().map_or(bound, |old| old.max(bound))));
                if whole {
                    let mut best = portfolio.best.lock();
                    best.raise(bound);
                    best.publish(self.stage, portfolio.monitor());
                }
            };
            found(&start);
            let exhausted = self.solve(portfolio, &sub, &start, &found, &bounded);
            portfolio.notes.lock().exhausted |= exhausted && whole;
            Outcome {
                exhausted,
                improved: improved.get(),
                bound: known.get(),
            }
        })
    }

    fn solve(
        &self,
        portfolio: &Portfolio,
        sub: &Reduction,
        start: &Term,
        found: &dyn Fn(&Term),
        bounded: &dyn Fn(f64),
    ) -> bool {
        let (graph, settings) = (&sub.core, portfolio.settings);
        let stop = || portfolio.is_over() || (self.stop)();
        let least = Cell::new(start.dag_cost(graph));
        if graph.node_count() == start.nodes().len() {
            bounded(least.get());
            return true;
        }
        let precision = Precision::of(graph);
        let time_limit = self.time_limit.min(portfolio.remaining());
        let mut pool = Pool::default();
        if !settings.greedy {
            let work = (time_limit.as_secs_f64() * LANDMARK_WORK) as usize;
            pool = bound::pool(graph, least.get(), work, stop);
            pool.value.inspect(|&value| bounded(value));
        }
        if pool
            .value
            .is_some_and(|value| precision.meets(value, least.get()))
        {
            return true;
        }
        if stop() {
            return false;
        }

        let lazy = eboost_solvers::in_process(settings.solver)
            && settings.formulation == Formulation::Tight
            && Components::new(graph, |_| true)
                .iter()
                .any(|members| members.len() > 1);
        let options = encode::Options {
            formulation: settings.formulation,
            offset: 0.0,
            levels: !lazy,
            salt: 0,
        };
        let encoding = encode(
            graph,
            &vec![true; graph.node_count()],
            &pool.landmarks,
            start,
            options,
        );
        let on_point = |point: &[f64]| match verify(graph, &encoding.selection(graph, point)) {
            Ok(term) => {
                least.set(least.get().min(term.dag_cost(graph)));
                found(&term);
            }
            Err(_) => portfolio.distrust("a solution that is no extraction"),
        };
        let on_bound = |dual: f64| {
            let bound = encoding.bound(dual);
            if precision.contradicts(bound, least.get()) {
                portfolio.distrust("a bound above the cost of a known extraction");
            } else if portfolio.notes.lock().fault.is_none() {
                bounded(bound);
            }
        };
        let cuts = |point: &[f64]| encoding.cycle_cuts(point);

        let mut options = eboost_solvers::Options::default();
        options.time_limit = Some(self.time_limit.min(portfolio.remaining()));
        options.threads = settings.thread_count();
        options.seed = self.seed;
        options.stop = Some(&stop);
        options.on_point = Some(&on_point);
        options.on_bound = Some(&on_bound);
        options.lazy_rows = lazy.then_some(&cuts);
        match eboost_solvers::solve(settings.solver, &encoding.model, &encoding.start, &options) {
            Ok(outcome) => {
                outcome.point.inspect(|point| on_point(point));
                outcome.bound.inspect(|&dual| on_bound(dual));
                if outcome.status == Status::Infeasible {
                    portfolio.distrust("\"infeasible\" for a model with a feasible start");
                }
                outcome.status == Status::Optimal
            }
            Err(failure) => {
                portfolio.notes.lock().failure = Some(failure);
                false
            }
        }
    }
}

impl Portfolio<'_> {
    fn distrust(&self, answer: &str) {
        let solver = self.settings.solver;
        self.notes.lock().fault = Some(format!(
            "{solver} answered with {answer}, which was ignored; try another solver"
        ));
    }
}
