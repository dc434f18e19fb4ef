//! The flags that set the library's [`Settings`], for `eboost` and `eboost-egglog`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use clap::{Args, ValueHint};
use eboost::{
    Formulation, Front, MaxDelay, Objective, Setting, Settings, Solver, Theta, Warning, WarningKind,
};

use crate::cli::values::{self, TableFile, seconds, whole};
use crate::message::message;

const GRAPH: &str = "E-graph";
const DELAY: &str = "Delay";
const BUDGETS: &str = "Budgets";

// A file's e-graph, and what to extract from it.
#[derive(Args)]
pub(crate) struct GraphArgs {
    /// An e-graph as egraph-serialize JSON, plain or gzipped; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub graph: PathBuf,
    /// Extract this class id, node id or egglog let name instead of the file's roots (repeatable)
    #[arg(long = "root", value_name = "ID", allow_negative_numbers = true, help_heading = GRAPH)]
    roots: Vec<String>,
    /// Warn about a root that is not in the e-graph, instead of failing
    #[arg(long, help_heading = GRAPH)]
    skip_missing_roots: bool,
    #[command(flatten)]
    pub problem: ProblemArgs,
}

impl GraphArgs {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.problem.settings()?;
        settings.roots.clone_from(&self.roots);
        settings.skip_missing_roots = self.skip_missing_roots;
        Ok(settings)
    }

    /// The files that no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.problem.files().chain([self.graph.as_path()])
    }
}

// Which terms are allowed, and what they cost.
#[derive(Args)]
pub struct ProblemArgs {
    /// Never choose a node with this op (repeatable)
    #[arg(long = "exclude-op", value_name = "OP", allow_hyphen_values = true, help_heading = GRAPH)]
    exclude_ops: Vec<String>,
    /// Set the cost of every node with this op (repeatable)
    #[arg(long = "cost", value_name = "OP=VALUE", value_parser = values::op_value,
        allow_hyphen_values = true, help_heading = GRAPH)]
    costs: Vec<(String, f64)>,
    /// Read costs from a JSON object that maps ops to numbers; --cost overrides it (repeatable)
    #[arg(long = "costs", value_name = "FILE", value_parser = TableFile::parser(),
        value_hint = ValueHint::FilePath, help_heading = GRAPH)]
    cost_files: Vec<TableFile>,
    /// Extract this child of every node with this op by itself, and pay WEIGHT times its cost, as for
    /// a loop's body; positions count from 0 (repeatable)
    #[arg(long = "scope", value_name = "OP:POSITION=WEIGHT", value_parser = values::scope,
        allow_hyphen_values = true, help_heading = GRAPH)]
    scopes: Vec<(String, usize, f64)>,
    /// Limit the total delay on every path from a root to a leaf; min picks the lowest limit that a
    /// term can meet
    #[arg(long, value_name = "D|min", allow_negative_numbers = true, help_heading = DELAY)]
    max_delay: Option<MaxDelay>,
    /// Set the delay of every node with this op; a node's default delay is 1 (repeatable)
    #[arg(long = "delay", value_name = "OP=VALUE", value_parser = values::op_value,
        allow_hyphen_values = true, help_heading = DELAY)]
    delays: Vec<(String, f64)>,
    /// Read delays from a JSON object that maps ops to numbers; --delay overrides it (repeatable)
    #[arg(long = "delays", value_name = "FILE", value_parser = TableFile::parser(),
        value_hint = ValueHint::FilePath, help_heading = DELAY)]
    delay_files: Vec<TableFile>,
    /// Allow only terms whose nodes use at most K of the resource NAME; if no node has such a
    /// resource, each node with the op NAME uses 1 (repeatable)
    #[arg(long = "budget", value_name = "NAME=K", value_parser = values::budget,
        allow_hyphen_values = true, help_heading = BUDGETS)]
    budgets: Vec<(String, f64)>,
    /// Set how much of the resource NAME every node with this op uses (repeatable)
    #[arg(long = "use", value_name = "NAME:OP=VALUE", value_parser = values::resource_use,
        allow_hyphen_values = true, help_heading = BUDGETS)]
    uses: Vec<(String, String, f64)>,
    /// Use this many threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = whole::<usize>, allow_negative_numbers = true,
        help_heading = "Effort")]
    threads: Option<usize>,
}

impl ProblemArgs {
    /// The settings that the other flags are then applied to.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        #[cfg(feature = "tuning")]
        if let Ok(changes) = std::env::var("EBOOST_TUNING") {
            settings.tune(&changes)?;
        }
        settings.exclude_ops.clone_from(&self.exclude_ops);
        settings.costs = TableFile::merge(&self.cost_files, &self.costs);
        for (op, position, weight) in &self.scopes {
            settings
                .scopes
                .entry(op.clone())
                .or_default()
                .insert(*position, *weight);
        }
        settings.max_delay = self.max_delay;
        settings.delays = TableFile::merge(&self.delay_files, &self.delays);
        settings.budgets = self.budgets.iter().cloned().collect();
        for (resource, op, amount) in &self.uses {
            settings
                .uses
                .entry(resource.clone())
                .or_default()
                .insert(op, *amount);
        }
        settings.threads = self.threads;
        // The library would refuse this too, but could not name the file.
        for (op, delay) in settings.delays.iter().filter(|&(_, delay)| delay < 0.0) {
            let has_it = |file: &&TableFile| file.table.iter().any(|entry| entry == (op, delay));
            if let Some(file) = self.delay_files.iter().find(has_it) {
                let file = file.path.display();
                bail!("{file}: the op {op:?} has the delay {delay}; a delay must be at least 0");
            }
        }
        Ok(settings)
    }

    /// The files that were read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let files = self.cost_files.iter().chain(&self.delay_files);
        files.map(|file| file.path.as_path())
    }
}

#[derive(Args)]
pub struct ObjectiveArgs {
    /// The cost to minimise: dag counts each node once, tree counts it once per use, and depth is
    /// the most expensive path from a root to a leaf
    #[arg(long, default_value = "dag", value_parser = values::one_of(Objective::ALL), help_heading = GRAPH)]
    pub objective: Objective,
}

// How hard to try.
#[derive(Args)]
#[command(next_help_heading = "Effort")]
pub struct SearchArgs {
    /// Use only the reductions and the greedy algorithm, without the local search and the landmark
    /// lower bound
    #[arg(long)]
    greedy: bool,
    /// Stop after this long, including the time to read the e-graph; a run always continues until
    /// it has a first term
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop as soon as the cost is proved to be within this many percent of the optimum
    #[arg(long, value_name = "PERCENT", value_parser = values::percent, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// The random seed for the search and the solver
    #[arg(long, value_name = "N", default_value = "0", value_parser = whole::<u64>,
        allow_negative_numbers = true)]
    seed: u64,
}

impl SearchArgs {
    pub fn apply(&self, settings: &mut Settings) {
        settings.greedy = self.greedy;
        settings.time_limit = self.time_limit;
        settings.gap = self.gap;
        settings.seed = self.seed;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Alternatives")]
pub struct AlternativeArgs {
    /// The maximum number of next-best terms to return with the result, cheapest first
    #[arg(long, value_name = "K", default_value = "0", value_parser = whole::<usize>,
        allow_negative_numbers = true, hide_default_value = true)]
    alternatives: usize,
    /// Require any two terms, including the result, to differ in at least this many nodes
    #[arg(long, value_name = "N", default_value = "1", value_parser = whole::<usize>,
        allow_negative_numbers = true)]
    differ: usize,
}

impl AlternativeArgs {
    pub fn apply(&self, settings: &mut Settings) {
        settings.alternatives = self.alternatives;
        settings.differ = self.differ;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Front")]
pub(crate) struct FrontArgs {
    /// Also return the cheapest terms at smaller delays, or at smaller uses of a resource
    #[arg(long, value_name = "delay|RESOURCE", allow_hyphen_values = true)]
    front: Option<Front>,
    /// The most terms of the front; with 1, it only breaks ties between the cheapest terms
    #[arg(long, value_name = "N", default_value_t = Settings::POINTS, value_parser = whole::<usize>,
        allow_negative_numbers = true)]
    points: usize,
}

impl FrontArgs {
    pub fn apply(&self, settings: &mut Settings) {
        settings.front.clone_from(&self.front);
        settings.points = self.points;
    }
}

/// A warning for each setting that only adjusts another, which is not set.
pub fn idle_settings(settings: &Settings) -> Vec<Warning> {
    let has_idle_differ = settings.alternatives == 0 && settings.differ > 1;
    let has_idle_points = settings.front.is_none() && settings.points != Settings::POINTS;
    let idle = [
        has_idle_differ.then_some((Setting::DIFFER, Setting::ALTERNATIVES)),
        has_idle_points.then_some((Setting::POINTS, Setting::FRONT)),
    ];
    let warn = |(own, other): (Setting, Setting)| {
        WarningKind::NoEffect.says(message!("{} has no effect by itself; add {}", own, other))
    };
    idle.into_iter().flatten().map(warn).collect()
}

#[derive(Args)]
pub(crate) struct SolverArgs {
    /// The solver to run; `eboost solvers` lists those that are installed
    #[arg(long, value_name = "NAME", default_value = "scip", value_parser = values::one_of(Solver::ALL))]
    solver: Solver,
    /// Prune nodes whose greedy cost is over this factor times the lowest in their class, and run
    /// the solver once on what is left; off keeps every node
    #[arg(long, default_value = "off", value_parser = values::theta, allow_negative_numbers = true)]
    theta: Theta,
    /// The MILP formulation: tight is smaller and stronger; classic is the e-boost paper's
    #[arg(long, default_value = "tight", value_parser = values::one_of(Formulation::ALL))]
    formulation: Formulation,
}

impl SolverArgs {
    pub fn apply(&self, settings: &mut Settings) {
        settings.solver = self.solver;
        settings.theta = self.theta;
        settings.formulation = self.formulation;
    }
}
