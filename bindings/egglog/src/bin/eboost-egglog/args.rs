//! The arguments as typed, and how they become settings and an e-graph.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Parser, ValueHint};
use eboost::Settings;
use eboost_command::args::{AlternativeArgs, ObjectiveArgs, ProblemArgs, SearchArgs, idle_differ};

use crate::terminal;

/// Runs an egglog program, and extracts each term under DAG cost with eboost
#[derive(Parser)]
#[command(
    name = "eboost-egglog",
    version,
    max_term_width = 100,
    allow_negative_numbers = true,
    mut_arg("time_limit", |flag| flag.help("Stop each extraction after this long; its first term is always finished")),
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
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    alternatives: AlternativeArgs,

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

impl Args {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.problem.settings()?;
        settings.objective = self.objective.objective;
        self.search.apply(&mut settings);
        self.alternatives.apply(&mut settings);
        if self.to_json.is_some() && settings.costs.iter().len() + settings.exclude_ops.len() > 0 {
            terminal::warn(
                "--to-json writes egglog's own nodes and costs; give eboost --cost, --costs and \
                 --exclude-op again",
            );
        }
        settings.validate()?;
        idle_differ(&settings).iter().for_each(terminal::warn);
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
        self.problem.files().chain([self.program.as_path()])
    }
}
