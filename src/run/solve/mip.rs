//! One run of the solver on one graph.

use std::time::Duration;

use eboost_formats::Status;

use crate::engine::part::Part;
use crate::graph::verify::{Term, verify};
use crate::milp::encode::{self, encode};
use crate::{Formulation, Settings};

pub(super) struct Mip<'a> {
    pub part: &'a Part,
    /// The nodes that may be chosen, beside the incumbent's.
    pub keep: &'a [bool],
    pub settings: &'a Settings,
    pub time_limit: Duration,
    pub seed: u64,
}

/// What a solver has to say.
pub(super) enum News {
    /// Verified.
    Term(Term),
    /// On the nodes that were kept, with the allowance for the solver's tolerances taken off.
    Bound(f64),
    /// An answer that cannot be true.
    Fault(&'static str),
    Failure(eboost_solvers::Error),
}

impl Mip<'_> {
    /// True if the solver finished: what was kept has nothing cheaper than it has told of.
    pub fn run(&self, start: &Term, tell: &dyn Fn(News), stop: &dyn Fn() -> bool) -> bool {
        let (view, settings) = (self.part.view(), self.settings);
        let graph = view.graph;
        let lazy = eboost_solvers::in_process(settings.solver)
            && settings.formulation == Formulation::Tight
            && view.components.iter().any(|members| members.len() > 1);
        let options = encode::Options {
            formulation: settings.formulation,
            offset: 0.0,
            levels: !lazy,
            salt: 0,
        };
        let encoding = encode(
            graph,
            self.keep,
            &self.part.dual.landmarks(),
            start,
            options,
        );
        let on_point = |point: &[f64]| {
            tell(match verify(graph, &encoding.selection(graph, point)) {
                Ok(term) => News::Term(term),
                Err(_) => News::Fault("a solution that is no extraction"),
            })
        };
        let on_bound = |dual: f64| tell(News::Bound(encoding.bound(dual)));
        let cuts = |point: &[f64]| encoding.cycle_cuts(point);

        let mut options = eboost_solvers::Options::default();
        options.time_limit = Some(self.time_limit);
        options.threads = settings.thread_count();
        options.seed = self.seed;
        options.stop = Some(stop);
        options.on_point = Some(&on_point);
        options.on_bound = Some(&on_bound);
        options.lazy_rows = lazy.then_some(&cuts);
        match eboost_solvers::solve(settings.solver, &encoding.model, &encoding.start, &options) {
            Ok(outcome) => {
                outcome.point.inspect(|point| on_point(point));
                outcome.bound.inspect(|&dual| on_bound(dual));
                if outcome.status == Status::Infeasible {
                    tell(News::Fault(
                        "\"infeasible\" for a model with a feasible start",
                    ));
                }
                outcome.status == Status::Optimal
            }
            Err(failure) => {
                tell(News::Failure(failure));
                false
            }
        }
    }
}
