//! What every stage of a run is given.

use std::borrow::Cow;
use std::time::Duration;

use super::checkpoint::Checkpoint;
use super::monitor::Monitor;
use crate::constraints::{Constraints, Shortcut};
use crate::graph::memory::Caps;
use crate::graph::verify::{Term, verify};
use crate::graph::wires::Wires;
use crate::graph::{Graph, NodeId, Pool, Proof, Selection, Threads};
use crate::input::problem::{Fitted, Problem};
use crate::{EGraph, Error, Extraction, Objective, Settings};

/// What the engine may allocate between two looks at the clock: so many bytes, and so many more for
/// each node and edge.
const RESERVE: (usize, usize) = (8 << 20, 140);

/// A smaller graph needs so little memory that asking for the process's caps does not pay.
const GUARDED_SIZE: usize = 2000;

/// One call of `extract`, `solve` or `compile`.
pub(super) struct Run<'a> {
    pub problem: Problem<'a>,
    pub settings: Settings,
    pub monitor: Monitor,
    pub starts: Vec<Fitted>,
    pub checkpoint: Option<Checkpoint>,
    direct: Option<Direct>,
    pool: Pool,
    caps: Caps,
}

/// A problem that has wires, with those bypassed.
struct Direct {
    graph: Graph,
    constraints: Constraints,
    wires: Vec<NodeId>,
}

/// A run without the e-graph's ids and wires.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub input: &'a Graph,
    pub constraints: &'a Constraints,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub threads: Threads<'a>,
    /// `None` in a nested run, whose terms are not the caller's.
    pub run: Option<&'a Run<'a>>,
}

impl<'a> Run<'a> {
    /// `time_limit` replaces that of the settings, as the call may need time for more than its term.
    pub fn new(
        egraph: &'a EGraph,
        settings: &Settings,
        time_limit: Option<Duration>,
    ) -> Result<Self, Error> {
        settings.validate()?;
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
            pool = Pool::new(1);
        }
        // The greedy pass alone gains nothing from it.
        let is_greedy = settings.greedy && problem.constraints.permit(Shortcut::DirectTerm);
        let may_bypass = !is_greedy && settings.objective == Objective::Dag;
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

    /// Choices in the context's graph as choices in the problem's.
    pub fn with_wires(&self, nodes: &[NodeId]) -> Selection {
        let wires = self.direct.iter().flat_map(|direct| &direct.wires);
        Selection::of(&self.problem.graph, wires.chain(nodes).copied())
    }

    /// The same for a term.
    pub fn restore<'t>(&self, term: &'t Term) -> Result<Cow<'t, Term>, Error> {
        if self.direct.is_none() {
            return Ok(Cow::Borrowed(term));
        }
        let restored = verify(&self.problem.graph, &self.with_wires(term.nodes()))
            .map_err(|flaw| flaw.internal_error("the extraction"))?;
        Ok(Cow::Owned(restored))
    }

    /// The result for a term of the problem's graph, with the problem's warnings.
    pub fn extraction(&self, term: &Term, proof: Proof) -> Result<Extraction, Error> {
        let Problem {
            egraph,
            graph,
            constraints,
            warnings,
            ..
        } = &self.problem;
        let extraction = Extraction::new(egraph, graph, term, self.settings.objective, proof)?;
        let mut extraction = extraction.within(constraints, graph, term)?;
        extraction.warnings.clone_from(warnings);
        Ok(extraction)
    }

    /// The last step of a call.
    pub fn deliver(&self, mut result: Extraction) -> Extraction {
        if let Some(checkpoint) = &self.checkpoint {
            checkpoint.finish(&mut result);
        }
        result
    }

    pub fn context(&self) -> Context<'_> {
        let (input, constraints) = match &self.direct {
            Some(direct) => (&direct.graph, &direct.constraints),
            None => (&*self.problem.graph, &self.problem.constraints),
        };
        Context {
            input,
            constraints,
            settings: &self.settings,
            monitor: &self.monitor,
            threads: self.pool.threads(),
            run: Some(self),
        }
    }
}

fn reserve(size: usize, pool: &Pool) -> usize {
    pool.threads().count() * (RESERVE.0 + RESERVE.1 * size)
}
