//! What every stage of a run is given.

use std::borrow::Cow;
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use super::checkpoint::Checkpoint;
use super::monitor::Monitor;
use crate::constraints::Constraints;
use crate::engine::methods::METHODS;
use crate::engine::optimise::{Context, Incumbent, Search};
use crate::engine::view::Instance;
use crate::graph::verify::{Term, verify};
use crate::graph::wires::Wires;
use crate::graph::{Graph, NodeId, Proof, Selection, ThreadPool};
use crate::input::problem::{Fitted, Problem};
use crate::meters::memory::Caps;
use crate::tuning::Work;
use crate::{EGraph, Error, Extraction, Objective, Settings, Stage, WarningKind};

/// The seconds that it takes to verify and to write each node of a further term.
pub(super) const WRITING_TIME: f64 = 2e-7;

/// The alternatives get this share of a time limit.
const ALTERNATIVES_SHARE: f64 = 0.15;

/// The bytes that a thread may allocate between two looks at the clock.
const RESERVE: Work = Work::new(8 << 20, 140);

/// A smaller graph needs so little memory that asking for the process's caps does not pay.
const GUARDED_SIZE: usize = 2000;

/// One call of `extract`, `solve` or `compile`.
pub(super) struct Run<'a> {
    pub problem: Problem<'a>,
    pub settings: Settings,
    pub monitor: Monitor,
    pub starts: Vec<Fitted>,
    pub checkpoint: Option<Checkpoint>,
    /// The greedy cost of each node, if the run prunes.
    pub scores: OnceLock<Vec<f64>>,
    direct: Option<Direct>,
    pool: ThreadPool,
    caps: Caps,
}

/// A problem that has wires, with those bypassed.
struct Direct {
    graph: Graph,
    constraints: Constraints,
    wires: Vec<NodeId>,
}

impl<'a> Run<'a> {
    /// `time_limit` replaces that of the settings, as the call may need time for more than its term.
    pub fn new(
        egraph: &'a EGraph,
        settings: &Settings,
        time_limit: Option<Duration>,
    ) -> Result<Self, Error> {
        let monitor = Monitor::new(settings, time_limit);
        let mut problem = Problem::new(egraph, settings)?;
        let mut starts = problem.fit(&settings.starts);
        let open = |path| Checkpoint::open(path, &mut problem, settings, &mut starts);
        let checkpoint = settings.checkpoint.as_deref().map(open).transpose()?;
        problem.forbid_late_nodes();
        let size = problem.graph.size();
        let caps = if size < GUARDED_SIZE {
            Caps::default()
        } else {
            Caps::of_process()
        };
        let mut pool = settings.pool();
        let further = pool.threads().count() - 1;
        if caps.beside_threads(2 * further).room() / 2 < reserve(size, &pool) {
            pool = ThreadPool::new(1);
        }
        // The greedy pass alone gains nothing from it.
        let is_greedy = settings.greedy && problem.constraints.permit_shortcuts();
        let may_bypass =
            !is_greedy && settings.objective == Objective::Dag && problem.weights.is_empty();
        let wires = may_bypass
            .then(|| Wires::find(&problem.graph, |node| problem.constraints.may_bypass(node)))
            .flatten();
        let direct = wires.map(|wires| Direct {
            graph: wires.bypass(&problem.graph),
            constraints: problem.constraints.bypassing(&problem.graph, &wires.nodes),
            wires: wires.nodes,
        });
        let settings = settings.clone();
        Ok(Self {
            problem,
            settings,
            monitor,
            starts,
            checkpoint,
            scores: OnceLock::new(),
            direct,
            pool,
            caps,
        })
    }

    /// From now on the run ends early rather than run out of memory. For a run that has a term.
    pub fn guard_memory(&self) {
        let bytes = reserve(self.problem.graph.size(), &self.pool);
        let caps = self.caps.beside_threads(self.pool.threads().count() - 1);
        self.monitor.clock.reserve_memory(caps, bytes);
    }

    /// Choices in the instance's graph as choices in the problem's.
    pub fn with_wires(&self, nodes: &[NodeId]) -> Selection {
        let wires = self.direct.iter().flat_map(|direct| &direct.wires);
        Selection::of(&self.problem.graph, wires.chain(nodes).copied())
    }

    /// A term of the instance's graph as a term of the problem's.
    fn restore<'t>(&self, term: &'t Term) -> Result<Cow<'t, Term>, Error> {
        if self.direct.is_none() {
            return Ok(Cow::Borrowed(term));
        }
        let restored = verify(&self.problem.graph, &self.with_wires(term.nodes()))
            .map_err(|flaw| flaw.internal_error("the extraction"))?;
        Ok(Cow::Owned(restored))
    }

    /// The result for a term of the problem's graph.
    pub fn extraction(&self, term: &Term, proof: Proof) -> Result<Extraction, Error> {
        let Problem {
            egraph,
            graph,
            constraints,
            ..
        } = &self.problem;
        let extraction = Extraction::new(egraph, graph, term, self.settings.objective, proof)?;
        extraction.within(constraints, graph, term)
    }

    /// The result for the best term of the instance, with its bound and the problem's warnings.
    pub fn result(&self, best: &Incumbent) -> Result<Extraction, Error> {
        let mut result = self.extraction(&*self.restore(best.term())?, best.proof())?;
        result.bound_source = (result.bound_source).and(best.bound().map(|bound| bound.source));
        result.warnings.clone_from(&self.problem.warnings);
        Ok(result)
    }

    /// Makes the result, and adds the run's log to it.
    pub fn conclude(
        &self,
        result: impl FnOnce() -> Result<Extraction, Error>,
    ) -> Result<Extraction, Error> {
        let monitor = &self.monitor;
        let mut result = monitor.stage(Stage::Verify, result)?;
        monitor.publish(Stage::Verify, Some(result.cost), result.lower_bound);
        result.log = monitor.log();
        if monitor.clock.has_run_short() && result.status != crate::Status::Optimal {
            result.warnings.push(WarningKind::Unfinished.says(
                "there is no memory for the search to continue, so this is the best term so far; \
                 raise the memory limit",
            ));
        }
        Ok(result)
    }

    /// The last step of a call.
    pub fn deliver(&self, mut result: Extraction) -> Extraction {
        if let Some(checkpoint) = &self.checkpoint {
            checkpoint.finish(&mut result);
        }
        result
    }

    /// The problem without the e-graph's ids and wires.
    pub fn instance(&self) -> Instance<'_> {
        let (graph, constraints) = match &self.direct {
            Some(direct) => (&direct.graph, &direct.constraints),
            None => (&*self.problem.graph, &self.problem.constraints),
        };
        Instance { graph, constraints }
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            methods: METHODS,
            tuning: self.settings.tuning,
            clock: &self.monitor.clock,
            threads: self.pool.threads(),
            seed: self.settings.seed,
        }
    }

    /// Whether half of the time limit has passed. What only prepares the last search ends by then.
    pub fn is_past_half_time(&self) -> bool {
        self.monitor.clock.fraction_used() > 0.5
    }

    /// Whether a search has reached the gap that the settings ask for.
    pub fn is_close_enough(&self, search: &Search) -> bool {
        // At 0 a bound that rounds to the cost is not enough.
        let wanted = self.settings.gap.filter(|&percent| percent > 0.0);
        let gaps = wanted.and_then(|percent| Some((percent, search.gap()?)));
        gaps.is_some_and(|(percent, gap)| gap * 100.0 <= percent)
    }

    /// Tells the caller and the checkpoint how the run stands.
    pub fn observe(&self, stage: Stage, best: &Incumbent) {
        if let Some(checkpoint) = &self.checkpoint {
            checkpoint.offer(best);
            checkpoint.save_if_due(|best| self.result(best));
        }
        let (cost, bound) = best.standing();
        self.monitor.publish(stage, Some(cost), bound);
    }

    /// Keeps the checkpoint up to date while `work` runs, however long that reports nothing.
    pub fn saving<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(checkpoint) = &self.checkpoint else {
            return work();
        };
        thread::scope(|scope| {
            // Dropping the sender ends the thread, after a panic too.
            let (_is_working, end) = mpsc::channel::<()>();
            let save = move || {
                while end.recv_timeout(checkpoint.wait()) == Err(mpsc::RecvTimeoutError::Timeout) {
                    checkpoint.save_if_due(|best| self.result(best));
                }
            };
            // If the system refuses the thread, the checkpoint is still saved with each report.
            drop(thread::Builder::new().spawn_scoped(scope, save));
            work()
        })
    }
}

/// What is left of the time limit when the alternatives or the front have had their share. They
/// also get what the result leaves of it.
pub(super) fn time_for_result(settings: &Settings) -> Option<Duration> {
    let others = match settings.front {
        Some(_) => 1.0 - 1.0 / (1.0 + (settings.points as f64).sqrt()),
        None if settings.alternatives > 0 => ALTERNATIVES_SHARE,
        None => 0.0,
    };
    (settings.time_limit).map(|limit| limit - limit.mul_f64(others.min(0.9)))
}

fn reserve(size: usize, pool: &ThreadPool) -> usize {
    pool.threads().count() * RESERVE.on(size)
}
