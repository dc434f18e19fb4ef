//! The arguments that several commands share, and how they become [`Settings`].

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use eboost::{Formulation, Settings, Solver, Theta};

use crate::tables::TableArgs;
use crate::terminal;

// The e-graph's path, with the tables that go with it.
#[derive(Args)]
pub struct GraphFile {
    /// An e-graph as egraph-serialize JSON, plain or gzipped; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    graph: PathBuf,
    #[command(flatten)]
    pub tables: TableArgs,
}

impl GraphFile {
    /// The files that no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.tables.files().chain([&**self])
    }
}

impl Deref for GraphFile {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.graph
    }
}

// The e-graph, and what to extract from it.
#[derive(Args)]
pub struct GraphArgs {
    #[command(flatten)]
    pub graph: GraphFile,
    /// Extract this class id, node id or egglog let name, not the file's roots (repeatable)
    #[arg(
        long = "root",
        value_name = "ID",
        allow_negative_numbers = true,
        help_heading = "E-graph"
    )]
    roots: Vec<String>,
    /// Skip, with a warning, a root that is not in the e-graph
    #[arg(long, help_heading = "E-graph")]
    skip_missing_roots: bool,
    /// Never choose a node with this op (repeatable)
    #[arg(
        long = "exclude-op",
        value_name = "OP",
        allow_hyphen_values = true,
        help_heading = "E-graph"
    )]
    exclude_ops: Vec<String>,
    /// Use this many threads [default: all cores]
    #[arg(
        long,
        value_name = "N",
        allow_negative_numbers = true,
        help_heading = "Effort"
    )]
    threads: Option<usize>,
}

impl GraphArgs {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.roots.clone_from(&self.roots);
        settings.skip_missing_roots = self.skip_missing_roots;
        settings.exclude_ops.clone_from(&self.exclude_ops);
        settings.costs = self.graph.tables.costs();
        self.graph.tables.delays.apply(&mut settings);
        settings.threads = self.threads;
        settings
    }
}

// How hard to try.
#[derive(Args)]
#[command(next_help_heading = "Effort")]
pub struct SearchArgs {
    /// Turn the local search and the landmark bound off
    #[arg(long)]
    greedy: bool,
    /// Stop after this long, reading included; the first extraction is always finished
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop as soon as the cost is proved to be within this many percent of the optimum
    #[arg(long, value_name = "PERCENT", value_parser = percent, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Seed the search and the solver
    #[arg(
        long,
        value_name = "N",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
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
    /// Up to this many further extractions, cheapest first
    #[arg(
        long,
        value_name = "K",
        default_value_t = 0,
        allow_negative_numbers = true,
        hide_default_value = true
    )]
    alternatives: usize,
    /// Of any two, the result included, each has this many nodes that the other lacks
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        allow_negative_numbers = true
    )]
    differ: usize,
}

impl AlternativeArgs {
    pub fn apply(&self, settings: &mut Settings) {
        (settings.alternatives, settings.differ) = (self.alternatives, self.differ);
    }

    pub fn warn_if_idle(&self) {
        if self.alternatives == 0 && self.differ > 1 {
            terminal::warn("--differ has no effect by itself; add --alternatives");
        }
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds, such as 60 or 0.5")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    match text.strip_suffix('%').unwrap_or(text).parse() {
        Ok(percent @ 0.0..f64::INFINITY) => Ok(percent),
        _ => Err("give a percentage of at least 0, such as 1 or 0.5"),
    }
}

pub fn theta(text: &str) -> Result<Theta, &'static str> {
    match text.parse() {
        Ok(theta @ 1.0..f64::INFINITY) => Ok(Theta::Fixed(theta)),
        _ if text == "off" => Ok(Theta::Off),
        _ => Err("give a number of at least 1, such as 1.25, or off"),
    }
}

pub fn formulation() -> impl TypedValueParser<Value = Formulation> {
    one_of(&[
        ("tight", Formulation::Tight),
        ("classic", Formulation::Classic),
    ])
}

pub fn solver() -> impl TypedValueParser<Value = Solver> {
    PossibleValuesParser::new(Solver::ALL.iter().map(|solver| solver.name()))
        .try_map(|name| name.parse::<Solver>())
}

/// A parser for one of the library's enums, which know nothing of clap.
pub fn one_of<T: Copy + Send + Sync>(
    values: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|(name, _)| name)).try_map(|given| {
        let known = values.iter().find(|(name, _)| *name == given);
        known.map(|&(_, value)| value).ok_or("not a possible value")
    })
}
