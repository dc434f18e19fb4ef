//! The arguments as typed, and how they become settings and an e-graph.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use clap::{Parser, ValueEnum, ValueHint};
use eboost::{MaxDelay, Objective, OpTable, Settings};

use crate::{files, terminal};

/// Runs an egglog program, and extracts each term under DAG cost with eboost
#[derive(Parser)]
#[command(
    name = "eboost-egglog",
    version,
    max_term_width = 100,
    allow_negative_numbers = true,
    after_help = "\
Examples:
  eboost-egglog program.egg                     Print the cheapest term for each (extract e)
  eboost-egglog program.egg --time-limit 10     Search for up to 10 seconds on each
  eboost-egglog program.egg --to-json g.json    Go on with `eboost solve` or `eboost compile`

Exit codes:
  0  the program ran to its end
  1  the program failed, or an expression has no term
  2  bad usage, or a file that cannot be read or written"
)]
pub struct Args {
    /// An egglog program; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub program: PathBuf,
    /// Write a graph for eboost, at egglog's costs and with the extracted expressions as roots;
    /// - for standard output, which then gets nothing else
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub to_json: Option<PathBuf>,
    /// What to minimise
    #[arg(long, default_value = "dag")]
    objective: Measure,
    /// Never choose a node with this op (repeatable)
    #[arg(long = "exclude-op", value_name = "OP", allow_hyphen_values = true)]
    exclude_ops: Vec<String>,
    /// Give every node with this op this cost, in place of :cost and set-cost (repeatable)
    #[arg(
        long = "cost",
        value_name = "OP=VALUE",
        value_parser = OpTable::parse_entry,
        allow_hyphen_values = true
    )]
    costs: Vec<(String, f64)>,
    /// Take such costs from a JSON object from op to number; --cost overrides it (repeatable)
    #[arg(long = "costs", value_name = "FILE", value_hint = ValueHint::FilePath)]
    cost_files: Vec<PathBuf>,

    /// Limit the sum of the delays on any path from a root to a leaf; min is the least possible
    #[arg(
        long,
        value_name = "D|min",
        allow_negative_numbers = true,
        help_heading = "Delay"
    )]
    max_delay: Option<MaxDelay>,
    /// Give every node with this op this delay, in place of 1 (repeatable)
    #[arg(long = "delay", value_name = "OP=VALUE", value_parser = OpTable::parse_entry, allow_hyphen_values = true, help_heading = "Delay")]
    delays: Vec<(String, f64)>,
    /// Take such delays from a JSON object from op to number; --delay overrides it (repeatable)
    #[arg(long = "delays", value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Delay")]
    delay_files: Vec<PathBuf>,

    /// Print up to this many further terms for each (extract e), as (extract e K+1) does
    #[arg(
        long,
        value_name = "K",
        default_value_t = 0,
        help_heading = "Alternatives"
    )]
    alternatives: usize,
    /// Of any two terms for one expression, each has this many nodes that the other lacks
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        help_heading = "Alternatives"
    )]
    differ: usize,

    /// Turn the local search and the landmark bound off
    #[arg(long, help_heading = "Effort")]
    greedy: bool,
    /// Stop each extraction after this long; its first term is always finished
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Effort")]
    time_limit: Option<Duration>,
    /// Stop each extraction once its cost is proved to be within this many percent of the optimum
    #[arg(long, value_name = "PERCENT", value_parser = percent, help_heading = "Effort")]
    gap: Option<f64>,
    /// Seed the search
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Effort")]
    seed: u64,
    /// Extract on this many threads [default: all cores]
    #[arg(
        long,
        value_name = "N",
        value_parser = clap::value_parser!(u16).range(1..=1024),
        help_heading = "Effort"
    )]
    threads: Option<u16>,

    /// The folder of the files that `input` and `output` name
    #[arg(
        short = 'F',
        long,
        value_name = "FOLDER",
        help_heading = "As in egglog"
    )]
    fact_directory: Option<PathBuf>,
    /// Run the rules on this many threads; 0 for all cores
    #[arg(
        short,
        value_name = "N",
        default_value_t = 1,
        value_parser = clap::value_parser!(u16).range(..=1024),
        help_heading = "As in egglog"
    )]
    jobs: u16,
    /// Turn seminaive evaluation off
    #[arg(long, help_heading = "As in egglog")]
    naive: bool,
    /// Plan queries without tree decomposition
    #[arg(long, help_heading = "As in egglog")]
    no_decomp: bool,
    /// Refuse a global whose name lacks the $
    #[arg(long, help_heading = "As in egglog")]
    strict_mode: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Measure {
    /// Each node once
    Dag,
    /// Each node per use, as egglog does
    Tree,
    /// The dearest path
    Depth,
}

impl Args {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        settings.objective = match self.objective {
            Measure::Dag => Objective::Dag,
            Measure::Tree => Objective::Tree,
            Measure::Depth => Objective::Depth,
        };
        settings.exclude_ops.clone_from(&self.exclude_ops);
        settings.costs = files::read_table(&self.cost_files, &self.costs)?;
        if self.to_json.is_some() && settings.costs.iter().len() + self.exclude_ops.len() > 0 {
            terminal::warn(
                "--to-json writes egglog's own nodes and costs; give eboost --cost, --costs and \
                 --exclude-op again",
            );
        }
        settings.max_delay = self.max_delay;
        settings.delays = files::read_table(&self.delay_files, &self.delays)?;
        (settings.alternatives, settings.differ) = (self.alternatives, self.differ);
        settings.greedy = self.greedy;
        settings.time_limit = self.time_limit;
        settings.gap = self.gap;
        settings.seed = self.seed;
        settings.threads = self.threads.map(usize::from);
        settings.validate()?;
        Ok(settings)
    }

    pub fn egraph(&self) -> egglog::EGraph {
        let mut egraph = egglog_experimental::new_experimental_egraph();
        egraph.set_num_threads(self.jobs.into());
        egraph.fact_directory.clone_from(&self.fact_directory);
        egraph.seminaive = !self.naive;
        egraph.no_decomp = self.no_decomp;
        egraph.set_strict_mode(self.strict_mode);
        egraph
    }

    /// The files that no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let files = self
            .cost_files
            .iter()
            .chain(&self.delay_files)
            .chain([&self.program]);
        files.map(PathBuf::as_path)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().map(Duration::try_from_secs_f64);
    (limit.ok().and_then(Result::ok)).ok_or("give a number of seconds, such as 60 or 0.5")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let gap = text.trim_end_matches('%').parse().ok();
    (gap.filter(|gap: &f64| gap.is_finite() && *gap >= 0.0))
        .ok_or("give a percentage of at least 0, such as 0.5")
}
