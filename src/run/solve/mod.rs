//! Goes on from the search to a solver, as an anytime method.

mod heuristics;
mod mip;
mod neighbourhood;
mod portfolio;

use std::time::Duration;

use parking_lot::Mutex;

use crate::Stage;
use crate::engine::search::Topology;
use crate::graph::verify::Term;
use crate::run::improve::Budget;
use crate::run::incumbent::Incumbent;
use crate::run::monitor::Monitor;
use crate::run::monitor::Step;
use crate::run::pipeline::Run;
use crate::{BoundSource, EGraph, Error, Extraction, Settings, Theta};

/// Looking for a solver may start Python, which is not worth it under a shorter time limit.
const DISCOVERY_TIME: Duration = Duration::from_secs(5);

/// Like [`extract`](crate::extract), and then goes on to a MILP solver to improve the result and
/// to prove it optimal. It ends at a proof, at the time limit, which is a minute by default, or
/// when the solver has finished all that it was given.
///
/// A solver that is missing or fails is no error: the best extraction so far comes back, with
/// the solver's message among its [`warnings`](Extraction::warnings).
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder.add_node("x", "X", "x", 1.0, &[]).add_root("X");
/// let best = eboost::solve(&builder.build()?, &eboost::Settings::default())?;
/// assert_eq!(best.status, eboost::Status::Optimal);
/// # Ok::<(), eboost::Error>(())
/// ```
pub fn solve(egraph: &EGraph, settings: &Settings) -> Result<Extraction, Error> {
    let mut settings = settings.clone();
    settings
        .time_limit
        .get_or_insert(Settings::SOLVE_TIME_LIMIT);
    let mut run = Run::start(egraph, &settings, settings.theta != Theta::Off)?;
    run.improve(&settings, Budget::Work);

    let (mut notes, own) = (Notes::default(), run.best.proof());
    if run.best.is_proved() {
        // Better to learn of a missing solver now than on the first graph that needs it.
        if run.monitor.clock.remaining() > Some(DISCOVERY_TIME) {
            notes.failure = eboost_solvers::discover(settings.solver).err();
        }
    } else if run.monitor.has_time_for(Step::SOLVE_SET_UP) {
        let reduction = run.best.reduction.clone();
        let portfolio = Portfolio {
            run: &run,
            settings: &settings,
            topology: Topology::new(&reduction.core, &run.best.term),
            best: Mutex::new(run.best.clone()),
            notes: Mutex::default(),
        };
        portfolio::run(&portfolio);
        notes = portfolio.notes.into_inner();
        run.best = portfolio.best.into_inner();
    }

    let mut extraction = run.extraction()?;
    if notes.exhausted && !run.best.is_proved() && notes.fault.is_none() {
        extraction.warnings.push(format!(
            "{} finished, but these costs have more digits than a solver can tell apart, so that is no proof; round them to nine significant digits of the total",
            settings.solver
        ));
    }
    if run.best.proof() != own {
        extraction.bound_source = extraction.bound_source.and(Some(BoundSource::Solver));
    }
    extraction.model_bound = notes.model_bound;
    extraction
        .warnings
        .extend(notes.failure.map(|failure| failure.to_string()));
    extraction.warnings.extend(notes.fault);
    Ok(extraction)
}

/// What the threads of a solve share. The core stays as it is, so that all terms are comparable.
struct Portfolio<'a> {
    run: &'a Run<'a>,
    settings: &'a Settings,
    topology: Topology<'a>,
    best: Mutex<Incumbent>,
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    /// A bound on the model that a fixed theta leaves, in the input graph's costs.
    model_bound: Option<f64>,
    /// The solver finished the unpruned model.
    exhausted: bool,
    /// Why the solver gave no answer. It is not asked again.
    failure: Option<eboost_solvers::Error>,
    /// An answer of the solver that was not believed.
    fault: Option<String>,
}

impl Portfolio<'_> {
    fn monitor(&self) -> &Monitor {
        &self.run.monitor
    }

    fn remaining(&self) -> Duration {
        self.monitor().clock.remaining().unwrap_or(Duration::MAX)
    }

    fn is_over(&self) -> bool {
        self.monitor().clock.should_stop() || self.best.lock().is_proved()
    }

    fn term(&self) -> Term {
        self.best.lock().term.clone()
    }

    /// Merges a term of the core into the incumbent. True if that made it cheaper.
    fn offer(&self, stage: Stage, term: Term) -> bool {
        let merged = crate::engine::search::combine(&self.topology, self.term(), term);
        let mut best = self.best.lock();
        let cheaper = best.offer(merged);
        if cheaper {
            best.publish(stage, self.monitor());
        }
        cheaper
    }
}
