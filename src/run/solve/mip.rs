//! One run of the solver on one graph.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use eboost_formats::Status;

use crate::engine::part::Part;
use crate::graph::verify::{Flaw, Term, verify};
use crate::graph::{NodeId, Selection};
use crate::meters::memory::Caps;
use crate::milp::encode::{self, encode};
use crate::tuning::Work;
use crate::{Formulation, Settings, Solver};

/// The bytes that a model takes.
const WRITING_BYTES: Work = Work::new(16 << 20, 400);
const SOLVING_BYTES: Work = Work::new(64 << 20, 4000);
/// Built-in SCIP takes the address space of this many threads.
const SOLVING_THREADS: usize = 2;

pub(super) struct Mip<'a> {
    pub part: &'a Part,
    /// The nodes that may be chosen, beside the incumbent's.
    pub keep: &'a [bool],
    /// Terms from which a solution must differ in [`Settings::differ`] nodes.
    pub others: &'a [Term],
    pub settings: &'a Settings,
    pub time_limit: Duration,
}

/// What a solver has to say.
pub(super) enum Finding {
    /// Verified.
    Term(Term),
    /// On the nodes that were kept, with the allowance for the solver's tolerances taken off.
    Bound(f64),
    Infeasible,
    Fault(Fault),
    Failure(eboost_solvers::Error),
}

/// An answer that cannot be true.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(super) enum Fault {
    #[error("\"infeasible\" for a model with a feasible start")]
    Infeasible,
    #[error("a bound above the cost of a known extraction")]
    Refuted,
    #[error("a solution that is too close to another")]
    TooClose,
    /// Unlike the other faults, this one says nothing against the solver's bound.
    #[error("a solution that is not a valid extraction")]
    Invalid,
}

#[derive(Default)]
pub(super) struct Notes {
    /// A bound on the model that a fixed theta leaves, in the input graph's costs.
    pub model_bound: Option<f64>,
    /// The solver finished the unpruned model of every open part.
    pub exhausted: bool,
    /// Why the solver gave no answer. It is not asked again.
    pub failure: Option<eboost_solvers::Error>,
    /// An answer of the solver that was not believed.
    pub fault: Option<Fault>,
}

impl Notes {
    pub fn trusts_bounds(&self) -> bool {
        self.fault.is_none_or(|fault| fault == Fault::Invalid)
    }

    /// Whether the solver is worth another question.
    pub fn is_sound(&self) -> bool {
        self.failure.is_none() && self.fault.is_none()
    }
}

pub(super) fn no_memory(solver: Solver) -> eboost_solvers::Error {
    let detail = "there is no memory for its model; raise the memory limit".into();
    eboost_solvers::Error::Failed { solver, detail }
}

impl Mip<'_> {
    /// True if the solver finished: what was kept has nothing cheaper than it has told of.
    pub fn run(&self, start: &Term, tell: &dyn Fn(Finding), stop: &dyn Fn() -> bool) -> bool {
        let solver = self.settings.solver;
        let (bytes, threads) = if eboost_solvers::in_process(solver) {
            (SOLVING_BYTES, SOLVING_THREADS)
        } else {
            (WRITING_BYTES, 0)
        };
        if Caps::of_process().beside_threads(threads).room() < bytes.on(self.part.size()) {
            tell(Finding::Failure(no_memory(solver)));
            return false;
        }
        let (began, mut forbidden) = (Instant::now(), Vec::new());
        // A rounded model, or the solver's tolerances, may let it end on a cycle or on a term that
        // breaks a constraint by a little. Its bound holds, and the next run forbids those nodes.
        loop {
            let last_conflict = RefCell::new(None);
            let judge = |chosen| _ = last_conflict.replace(self.judge(&chosen, tell));
            let time = self.time_limit.saturating_sub(began.elapsed());
            let finished = self.run_once(start, &forbidden, time, &judge, tell, stop);
            match last_conflict.into_inner() {
                Some(nodes) if nodes.is_empty() || forbidden.contains(&nodes) => {
                    tell(Finding::Fault(Fault::Invalid));
                    return false;
                }
                Some(nodes) if finished => forbidden.push(nodes),
                conflict => return finished && conflict.is_none(),
            }
        }
    }

    /// Tells of a valid term. Otherwise gives chosen nodes that no valid term has together, or an
    /// empty list if no tolerance explains the flaw.
    fn judge(&self, chosen: &Selection, tell: &dyn Fn(Finding)) -> Option<Vec<NodeId>> {
        let Part {
            graph, constraints, ..
        } = self.part;
        let mut nodes = match verify(graph, chosen) {
            Ok(term) => constraints.conflict(graph, &term).or_else(|| {
                tell(Finding::Term(term));
                None
            })?,
            Err(Flaw::Cycle(classes)) => classes.iter().filter_map(|&at| chosen.get(at)).collect(),
            Err(_) => Vec::new(),
        };
        nodes.sort_unstable();
        Some(nodes)
    }

    fn run_once(
        &self,
        start: &Term,
        forbidden: &[Vec<NodeId>],
        time: Duration,
        judge: &dyn Fn(Selection),
        tell: &dyn Fn(Finding),
        stop: &dyn Fn() -> bool,
    ) -> bool {
        let (view, settings) = (self.part.view(), self.settings);
        let graph = view.graph;
        let lazy = eboost_solvers::in_process(settings.solver)
            && settings.formulation == Formulation::Tight
            && view.components.iter().any(|members| members.len() > 1);
        let options = encode::Options {
            levels: !lazy,
            // The finer model is slower, so it waits until the coarse one has proved too loose.
            is_coarse: forbidden.is_empty(),
            forbidden,
            others: (
                self.others,
                if self.others.is_empty() {
                    1
                } else {
                    settings.differ
                },
            ),
            ..encode::Options::new(settings.formulation, view.constraints)
        };
        let encoding = encode(
            graph,
            self.keep,
            &self.part.dual.rows_for_solver(),
            start,
            options,
        );
        let on_point = |point: &[f64]| judge(encoding.selection(graph, point));
        let on_bound = |dual: f64| tell(Finding::Bound(encoding.bound(dual)));
        let cuts = |point: &[f64]| encoding.cycle_cuts(point);

        let mut options = eboost_solvers::Options::default();
        options.time_limit = Some(time);
        options.threads = settings.thread_count();
        options.seed = settings.seed;
        options.stop = Some(stop);
        options.on_point = Some(&on_point);
        options.on_bound = Some(&on_bound);
        options.lazy_rows = lazy.then_some(&cuts);
        // A start that is among the others breaks the model.
        let start = if self.others.contains(start) {
            &[][..]
        } else {
            &encoding.start
        };
        match eboost_solvers::solve(settings.solver, &encoding.model, start, &options) {
            Ok(outcome) => {
                outcome.point.inspect(|point| on_point(point));
                outcome.bound.inspect(|&dual| on_bound(dual));
                if outcome.status == Status::Infeasible {
                    tell(Finding::Infeasible);
                }
                outcome.status == Status::Optimal
            }
            Err(failure) => {
                tell(Finding::Failure(failure));
                false
            }
        }
    }
}
