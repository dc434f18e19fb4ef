//! The pipeline up to the solver: reduce, greedy, search and bound; then restore and verify.

use std::time::{Duration, Instant};

use crate::Stage;
use crate::engine::part::Part;
use crate::engine::{prune, tiny, tree};
use crate::graph::Proof;
use crate::graph::{Threads, memory};
use crate::input::problem::Problem;
use crate::run::alternatives;
use crate::run::conclude::conclude;
use crate::run::greedy::{extract_greedy, first_incumbent};
use crate::run::improve::Improver;
use crate::run::incumbent::Incumbent;
use crate::run::limited::{drop_late_nodes, list_if_tiny, recover_area};
use crate::run::monitor::Monitor;
use crate::run::watch::Watch;
use crate::{EGraph, Error, Extraction, Objective, Settings};

/// Finds a cheap extraction and a lower bound, with no solver.
///
/// The result is verified against `egraph`. When the time limit passes or the run is cancelled,
/// it is the best found so far. Ties are broken by ids and the seed, never by the input's order.
///
/// ```
/// let json = r#"{"root_eclasses": ["R"], "nodes": {
///     "mul": {"op": "*", "eclass": "R", "cost": 4, "children": ["x", "x"]},
///     "square": {"op": "square", "eclass": "R", "cost": 2, "children": ["x"]},
///     "x": {"op": "x", "eclass": "X", "cost": 1}}}"#;
/// let egraph = eboost::EGraph::from_reader(json.as_bytes())?;
/// let best = eboost::extract(&egraph, &eboost::Settings::default())?;
/// assert_eq!((best.cost, best.status), (3.0, eboost::Status::Optimal));
/// assert_eq!(best.choice("R"), Some("square"));
/// # Ok::<(), eboost::Error>(())
/// ```
pub fn extract(egraph: &EGraph, settings: &Settings) -> Result<Extraction, Error> {
    if settings.objective == Objective::Dag {
        let is_plain = settings.max_delay.is_none() && settings.alternatives == 0;
        let quick = match is_plain {
            true if settings.greedy => Some(extract_greedy(egraph, settings)?),
            true => extract_tiny(egraph, settings)?,
            false => None,
        };
        return quick.map_or_else(|| extract_in_stages(egraph, settings), Ok);
    }
    settings.validate()?;
    let monitor = Monitor::new(settings);
    let problem = Problem::new(egraph, settings)?;
    let (selection, proof) = monitor
        .stage(Stage::Order, || {
            tree::cheapest(&problem.graph, settings.objective, &monitor.clock)
        })
        .map_err(|root| problem.no_term(root))?;
    conclude(&problem, &selection, settings.objective, proof, &monitor)
}

/// The optimum of a tiny graph, if branch and bound finds it at once.
fn extract_tiny(egraph: &EGraph, settings: &Settings) -> Result<Option<Extraction>, Error> {
    if !tiny::fits(&egraph.graph) {
        return Ok(None);
    }
    settings.validate()?;
    let monitor = Monitor::new(settings);
    let problem = Problem::new(egraph, settings)?;
    let Some(selection) = tiny::cheapest(&problem.graph) else {
        return Ok(None);
    };
    monitor.record(Stage::Search, monitor.clock.elapsed());
    conclude(
        &problem,
        &selection,
        Objective::Dag,
        Proof::Optimal,
        &monitor,
    )
    .map(Some)
}

pub(crate) fn extract_in_stages(egraph: &EGraph, settings: &Settings) -> Result<Extraction, Error> {
    let shorter = alternatives::for_result(settings);
    let own = shorter.as_ref().unwrap_or(settings);
    let (mut run, mut best) = Run::start(egraph, own, false)?;
    run.improve(&mut best, own, own.time_limit);
    let found = run.alternatives(&best, settings);
    run.extraction_with(&best, found)
}

/// What the search and the bound need for each node and edge.
const SEARCH_BYTES: usize = 160;

/// Starting a thread takes longer than recovering the area of a smaller graph does.
const NODES_PER_THREAD: usize = 2048;

/// A run under the DAG cost.
pub(crate) struct Run<'a> {
    pub problem: Problem<'a>,
    pub monitor: Monitor,
    /// The greedy cost of each input node, if pruning was asked for.
    pub scores: Vec<f64>,
}

impl<'a> Run<'a> {
    /// Reduces the graph and finds the greedy extraction.
    pub fn start(
        egraph: &'a EGraph,
        settings: &Settings,
        will_prune: bool,
    ) -> Result<(Self, Incumbent), Error> {
        settings.validate()?;
        if settings.objective != Objective::Dag {
            return Err(Error::Settings(format!(
                "the {} objective needs no solver: use extract",
                settings.objective
            )));
        }
        let monitor = Monitor::new(settings);
        let mut problem = Problem::new(egraph, settings)?;
        let times = drop_late_nodes(&mut problem);
        let (input, threads) = (&problem.graph, Threads::of(settings));
        let first = || first_incumbent(&problem, &monitor, threads, will_prune);
        let (mut best, scores) = match times.zip(problem.limit.as_ref()) {
            None => first()?,
            Some((times, limit)) => {
                monitor.record(Stage::Order, monitor.clock.elapsed());
                let watch = || {
                    Watch::new(
                        input,
                        limit,
                        recover_area(input, times, || monitor.clock.should_stop()),
                    )
                };
                let (first, watch) = threads
                    .at_most(input.node_count() / NODES_PER_THREAD)
                    .join(first, watch);
                let (mut best, scores) = first?;
                best.watch = Some(watch);
                (best, scores)
            }
        };
        best.publish(Stage::Greedy, &monitor);
        Ok((
            Self {
                problem,
                monitor,
                scores,
            },
            best,
        ))
    }

    /// Search and bound for `time`, or else for their budget, and under the limit on delay.
    pub fn improve(&self, best: &mut Incumbent, settings: &Settings, time: Option<Duration>) {
        let began = Instant::now();
        if best.watch.is_some() {
            self.relax(best, settings, time);
            if !self.impose_limit(best) {
                return;
            }
        }
        self.search(
            best,
            settings,
            time.map(|time| time.saturating_sub(began.elapsed())),
        );
    }

    /// Search and bound on the parts as they are. `None` if they are turned off.
    pub fn search<'b>(
        &'b self,
        best: &mut Incumbent,
        settings: &'b Settings,
        time: Option<Duration>,
    ) -> Option<Improver<'b>> {
        if settings.greedy {
            return None;
        }
        if !memory::has_room(SEARCH_BYTES * best.size()) {
            best.warnings.push("there is no memory for the search and the bound, so this is the greedy extraction; allow the process more".into());
            return None;
        }
        list_if_tiny(&self.problem.graph, best);
        let mut improver = Improver::start(&self.problem.graph, &self.monitor, settings, best);
        improver.run(best, time);
        Some(improver)
    }

    /// Which nodes of a part survive the threshold, beside its incumbent's. `None` keeps them all.
    pub fn keep(&self, part: &Part, theta: Option<f64>) -> Vec<bool> {
        let (input, core) = (&self.problem.graph, (&part.graph, &part.origin[..]));
        match theta {
            Some(theta) => prune::keep(
                input,
                &self.scores,
                core,
                part.term.nodes(),
                theta,
                part.timing.as_ref(),
            ),
            None => vec![true; part.graph.node_count()],
        }
    }

    /// The best extraction so far, verified against the input graph.
    pub fn extraction(&self, best: &Incumbent) -> Result<Extraction, Error> {
        let selection = best.selection(&self.problem.graph);
        let mut extraction = conclude(
            &self.problem,
            &selection,
            Objective::Dag,
            best.proof(),
            &self.monitor,
        )?;
        extraction.bound_source = extraction.bound_source.and(Some(best.source()));
        extraction.warnings.extend_from_slice(&best.warnings);
        Ok(extraction)
    }
}
