//! Compiles an e-graph to a model, a start and a map, for a solver that runs elsewhere.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use eboost_formats::{Model, ModelFormat, StartFormat};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::engine::optimise::Search;
use crate::engine::part::Part;
use crate::engine::prune;
use crate::engine::split::join;
use crate::graph::NodeId;
use crate::message::message;
use crate::meters::memory;
use crate::milp::encode::{self, Encoding, encode};
use crate::milp::map::{self, Body, Excerpt, Record, Stored};
use crate::run::context::Run;
use crate::run::driver::{Goal, drive};
use crate::tuning::work::NODES_PER_BUSY_THREAD;
use crate::{EGraph, Error, Extraction, Setting, Settings, Stage, Theta, WarningKind};

/// What the search leaves of a time limit, for each node and edge, to build and write a model.
const WRITING_TIME: Duration = Duration::from_nanos(700);

/// What a model and its map take for each node and edge.
const MODEL_BYTES: usize = 120;

/// Finds a good extraction, and builds a MILP that starts from it. The MILP contains the optimum,
/// unless [`Settings::theta`] is set to prune it.
///
/// ```
/// use eboost::{EGraph, Map, ModelFormat, Settings, SolutionFile, StartFormat};
///
/// let json = r#"{"root_eclasses": ["R"], "nodes": {
///     "f": {"op": "f", "eclass": "R", "cost": 2, "children": ["x"]},
///     "x": {"op": "x", "eclass": "X", "cost": 1}}}"#;
/// let compiled = eboost::compile(&EGraph::from_reader(json.as_bytes())?, &Settings::default())?;
/// let (mut model, mut start, mut map) = (Vec::new(), Vec::new(), Vec::new());
/// compiled.write_model(ModelFormat::Mps, &mut model)?;
/// compiled.write_start(StartFormat::Sol, &mut start)?;
/// compiled.write_map(&mut map)?;
///
/// // Later, and without the e-graph. The start stands in for a solver's solution here.
/// let maps = [Map::read(&map[..], "g.eboost")?];
/// let decoded = eboost::decode(&maps, &[SolutionFile::read(&start[..], "g.sol")])?;
/// assert_eq!(decoded.extraction.cost, 3.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compile(egraph: &EGraph, settings: &Settings) -> Result<Compiled, Error> {
    Compiler::new(egraph, settings)?.compile(settings.theta)
}

/// Compiles one e-graph at several pruning thresholds, and runs the search only once.
pub struct Compiler<'a> {
    run: Run<'a>,
    search: Search,
    /// The open parts as one.
    core: Part,
}

/// A MILP model, with its MIP start and its [`Map`](crate::Map).
///
/// The writers buffer their output. They format large models on [`Settings::threads`] threads.
pub struct Compiled {
    model: Model,
    start: Vec<f64>,
    map: Body,
    incumbent: Extraction,
    size: ModelSize,
    objective_scale: (f64, f64),
    threads: usize,
}

/// How large a model is, and what was left out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelSize {
    /// The variables, including the fixed one that identifies the model.
    pub columns: usize,
    /// The constraints.
    pub rows: usize,
    /// The terms of all constraints.
    pub nonzeros: usize,
    /// The nodes of the e-graph.
    pub input_nodes: usize,
    /// The nodes that are left after the reductions.
    pub core_nodes: usize,
    /// How many of the `core_nodes` were pruned. If any were, the model may not contain the
    /// optimum.
    pub pruned_nodes: usize,
    /// Whether delays or resource amounts were rounded, so that the model's optimum may slightly
    /// exceed a delay limit or a budget.
    pub is_rounded: bool,
}

impl<'a> Compiler<'a> {
    /// Runs the reductions and the search, and computes the lower bound. [`Settings::theta`] is not
    /// used.
    pub fn new(egraph: &'a EGraph, settings: &Settings) -> Result<Self, Error> {
        if settings.front.is_some() {
            return Err(Error::Settings(message!(
                "a model has one limit, and no front: replace {} by a delay limit or a budget",
                Setting::FRONT
            )));
        }
        let reserve = WRITING_TIME.mul_f64(egraph.graph.size() as f64);
        let time_limit = settings
            .time_limit
            .map(|limit| limit.saturating_sub(reserve));
        let run = Run::new(egraph, settings, time_limit)?;
        if !run.problem.weights.is_empty() {
            return Err(Error::Settings(message!(
                "{}: one model cannot hold scopes; use solve, which makes a model of each",
                &egraph.source
            )));
        }
        let search = drive(&run, &mut Goal::Model)?;
        let core = join(&Vec::from_iter(&search.core.parts));
        Ok(Self { run, search, core })
    }

    /// Builds the model for one threshold.
    pub fn compile(&self, theta: Theta) -> Result<Compiled, Error> {
        Settings {
            theta,
            ..self.run.settings.clone()
        }
        .validate()?;
        let Run {
            monitor, problem, ..
        } = &self.run;
        if !memory::has_room(MODEL_BYTES * self.core.size()) {
            let fault = "there is no memory for its model; raise the memory limit, or use extract";
            return Err(problem.egraph.fault(fault));
        }
        let (encoding, map, size) = monitor.stage(Stage::Encode, || self.build(theta))?;
        let mut incumbent = self.run.conclude(|| self.run.result(&self.search.best))?;
        incumbent.warnings.extend(
            encoding
                .roundings
                .iter()
                .map(|&warning| WarningKind::Precision.says(warning)),
        );
        let scale = encoding.scale;
        // The objective includes what the reductions settled, unless that is too large a number.
        let settled = match scale.offset {
            0.0 => self.search.core.offset.nearest(),
            _ => 0.0,
        };
        Ok(Compiled {
            objective_scale: (scale.step, scale.shift + settled),
            model: encoding.model,
            start: encoding.start,
            map,
            incumbent,
            size,
            threads: self.run.settings.thread_count(),
        })
    }

    fn build(&self, theta: Theta) -> Result<(Encoding, Body, ModelSize), Error> {
        let (problem, search, core) = (&self.run.problem, &self.search, &self.core);
        let threads = self.run.context().threads;
        let threads = threads.at_most(1 + problem.graph.node_count() / NODES_PER_BUSY_THREAD);
        let threshold = match theta {
            Theta::Auto | Theta::Off => None,
            Theta::Fixed(theta) => Some(theta),
        };
        let (keep, identity) = threads.join(
            || {
                prune::keep(
                    &problem.graph,
                    self.run.scores.get().map_or(&[], |scores| scores),
                    core,
                    threshold,
                )
            },
            || map::identity(problem),
        );
        let (encoding, (body, numbers)) =
            threads.join(|| self.encode(&keep, identity), || self.excerpt(&keep));
        let size = ModelSize {
            columns: encoding.model.columns().len() + 1,
            rows: encoding.model.rows().len(),
            nonzeros: encoding.model.rows().term_count(),
            input_nodes: problem.graph.node_count(),
            core_nodes: keep.len(),
            pruned_nodes: keep.iter().filter(|&&kept| !kept).count(),
            is_rounded: !encoding.roundings.is_empty(),
        };
        let number = |&node: &NodeId| numbers[core.origin[node]].filter(|_| keep[node]);
        let map = body?.finish(
            &Record {
                problem: identity,
                columns: encoding.nodes.iter().map(number).collect(),
                pruned: size.pruned_nodes > 0,
                scale: encoding.scale,
                offset: search.core.offset.nearest(),
                incumbent_core_cost: core.cost().nearest(),
                precision: search.core.precision()(core),
                core_bound: (search.best.bound())
                    .map(|bound| bound.value.clone().minus(&search.core.offset).floor()),
                optimal: search.best.is_optimal(),
                warnings: problem
                    .warnings
                    .iter()
                    .map(|warning| warning.with_flags())
                    .collect(),
            },
            &Stored::of(problem, |node| numbers[node].is_some()),
        )?;
        Ok((encoding, map, size))
    }

    fn encode(&self, keep: &[bool], identity: u64) -> Encoding {
        let (search, core) = (&self.search, &self.core);
        // Equal models must not share a fingerprint unless their columns mean the same nodes.
        let meaning = std::iter::zip(&core.origin, keep);
        let meaning = meaning.map(|(node, &kept)| (node.0 << 1 | u32::from(kept)).to_le_bytes());
        let options = encode::Options {
            offset: search.core.offset.nearest(),
            salt: xxh3_64_with_seed(meaning.collect::<Vec<_>>().as_flattened(), identity),
            ..encode::Options::new(self.run.settings.formulation, &core.constraints)
        };
        encode(
            &core.graph,
            keep,
            &core.dual.rows_for_solver(),
            &core.term,
            options,
        )
    }

    /// The start of the map, and each input node's number in it.
    fn excerpt(&self, keep: &[bool]) -> (Result<Body, Error>, Vec<Option<u32>>) {
        let (problem, search, core) = (&self.run.problem, &self.search, &self.core);
        let kept = core.graph.nodes().filter(|&node| keep[node]);
        let offered = kept.map(|node| core.origin[node]);
        let incumbent = self.run.with_wires(search.best.term().nodes());
        let settled = self.run.with_wires(&search.core.settled);
        let (excerpt, numbers) = Excerpt::new(problem, offered, &settled, &incumbent);
        (Body::new(&excerpt), numbers)
    }
}

impl Compiled {
    /// Writes the model. [`ModelFormat::CpSat`] holds the start as well.
    pub fn write_model(&self, format: ModelFormat, out: impl Write) -> io::Result<()> {
        eboost_formats::write_model(self.threads, &self.model, format, &self.start, out)
    }

    /// Writes the [`incumbent`](Self::incumbent) as a complete MIP start.
    pub fn write_start(&self, format: StartFormat, out: impl Write) -> io::Result<()> {
        eboost_formats::write_start(&self.model, format, &self.start, out)
    }

    /// Writes the [`Map`](crate::Map).
    pub fn write_map(&self, out: impl Write) -> io::Result<()> {
        self.map.write(self.model.fingerprint(), out)
    }

    /// Whether the map at `path` is for this model. Only its first line is read.
    pub fn matches_map(&self, path: impl AsRef<Path>) -> bool {
        map::peek(path.as_ref()) == Some(self.model.fingerprint())
    }

    /// The fingerprint of the map at `path`, if that is a map for another model.
    pub fn other_fingerprint(&self, path: impl AsRef<Path>) -> Option<String> {
        let other = map::peek(path.as_ref()).filter(|&other| other != self.model.fingerprint());
        other.map(|other| other.to_string())
    }

    /// The `(factor, constant)` for which `cost = factor * objective + constant`, in every
    /// solution that costs no more than the start. Costs that solvers handle well give `(1, 0)`.
    pub fn objective_scale(&self) -> (f64, f64) {
        self.objective_scale
    }

    /// The best extraction that was found, with the bound that was proved.
    pub fn incumbent(&self) -> &Extraction {
        &self.incumbent
    }

    /// How large the model is.
    pub fn size(&self) -> ModelSize {
        self.size
    }
}

impl fmt::Debug for Compiler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Compiler");
        fields
            .field("egraph", self.run.problem.egraph)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Compiled");
        fields.field("size", &self.size).finish_non_exhaustive()
    }
}
