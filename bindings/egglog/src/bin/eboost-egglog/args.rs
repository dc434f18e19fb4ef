//! The arguments as typed, and how they become settings and an e-graph.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum, ValueHint};
use eboost::Settings;
use eboost::cli::args::{AlternativeArgs, ObjectiveArgs, ProblemArgs, SearchArgs, idle_settings};
use eboost::cli::is_dash;
use egglog_reports::ReportLevel;

use crate::pictures::PictureArgs;
use crate::terminal;

/// Run egglog programs, extracting the terms of least DAG cost (shared subterms count once)
#[derive(Parser)]
#[command(
    name = "eboost-egglog",
    version,
    max_term_width = 100,
    allow_negative_numbers = true,
    mut_arg("time_limit", |flag| flag.help("Limit the time of each extraction command; it always finishes its first result")),
    mut_arg("alternatives", |flag| flag.help("Print up to this many further terms for each (extract e), cheapest first")),
    after_help = "\
Examples:
  eboost-egglog program.egg                     Print the cheapest term for each (extract e)
  eboost-egglog program.egg --lets              Print each shared subterm once, in a let
  eboost-egglog program.egg --budget Mul=2      Allow at most two Mul nodes in each term
  eboost-egglog program.egg --scope Sum:2=100   Pay a hundred times for the body of each Sum
  eboost-egglog --mode interactive              Read commands from another program
  eboost-egglog program.egg --to-json g.json    Export for `eboost solve` or `eboost compile`

Exit codes:
  0  success
  1  a program failed, or an expression has no term within the delay limit and budgets
  2  bad usage, or a file that cannot be read or written"
)]
pub struct Args {
    /// egglog programs to run in order on one e-graph; - for standard input [default: the REPL]
    #[arg(value_name = "PROGRAM", value_hint = ValueHint::FilePath)]
    pub programs: Vec<PathBuf>,
    /// Bind each shared subterm with let [default: only in a term of over a million nodes]
    #[arg(long, overrides_with = "no_lets")]
    pub lets: bool,
    /// Repeat shared subterms, as egglog does, however large the term is
    #[arg(long)]
    pub no_lets: bool,
    /// Export the e-graph for the eboost command, with the extracted expressions as roots;
    /// - writes it to standard output, instead of the program's output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub to_json: Option<PathBuf>,
    /// The cost of every number, string or other base value [default: 1, as in egglog]
    #[arg(long, value_name = "C", value_parser = value_cost, help_heading = "E-graph")]
    pub value_cost: Option<f64>,
    #[command(flatten)]
    pub problem: ProblemArgs,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    alternatives: AlternativeArgs,
    #[command(flatten)]
    pub egglog: EgglogArgs,
    #[command(flatten)]
    pub pictures: PictureArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "egglog options")]
pub struct EgglogArgs {
    /// What to print
    #[arg(long, default_value = "normal")]
    pub mode: Mode,
    /// The directory for the files of the `input` and `output` commands
    #[arg(short = 'F', long, value_name = "FOLDER")]
    fact_directory: Option<PathBuf>,
    /// Run the rules on this many threads; 0 for all cores
    #[arg(short, value_name = "N", default_value_t = 1,
        value_parser = clap::value_parser!(u16).range(..=1024))]
    jobs: u16,
    /// Turn seminaive evaluation off
    #[arg(long)]
    naive: bool,
    /// Plan queries without tree decomposition
    #[arg(long)]
    no_decomp: bool,
    /// Reject a global whose name does not start with $
    #[arg(long)]
    strict_mode: bool,
    /// The level of detail in the run report
    #[arg(long, value_name = "LEVEL", default_value = "time-only")]
    report_level: ReportLevel,
    /// Write the run report as JSON
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub save_report: Option<PathBuf>,
    // Known only so that they are refused with the reason.
    #[arg(long, aliases = ["proof-testing", "term-encoding"], hide = true, overrides_with = "proofs")]
    proofs: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Mode {
    /// Print the output of each command
    Normal,
    /// End each answer with (done) or (error)
    Interactive,
    /// Print nothing
    NoMessages,
    /// Print the desugared programs instead of running them
    Desugar,
}

impl Args {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.problem.settings()?;
        settings.objective = self.objective.objective;
        self.search.apply(&mut settings);
        self.alternatives.apply(&mut settings);
        if self.to_json.is_some() && has_limits(&settings) {
            terminal::warn(
                "--max-delay and --budget limit each extraction here, but eboost extracts the \
                 exported roots together; give it the limits that should hold for them all",
            );
        }
        settings.validate()?;
        for warning in idle_settings(&settings) {
            terminal::warn(warning.with_flags());
        }
        Ok(settings)
    }

    /// A tool that names standard input in the interactive mode cannot wait for its end.
    pub fn is_repl(&self) -> bool {
        match &self.programs[..] {
            [] => true,
            [only] => is_dash(only) && self.egglog.mode == Mode::Interactive,
            _ => false,
        }
    }
}

impl EgglogArgs {
    pub fn egraph(&self) -> Result<egglog::EGraph> {
        ensure!(
            !self.proofs,
            "--proofs, --proof-testing and --term-encoding are not supported, because eboost \
             cannot read egglog's term encoding; leave them out, or run egglog itself"
        );
        let mut egraph = egglog_experimental::new_experimental_egraph();
        egraph.set_num_threads(self.jobs.into());
        egraph.fact_directory.clone_from(&self.fact_directory);
        egraph.seminaive = !self.naive;
        egraph.no_decomp = self.no_decomp;
        egraph.set_strict_mode(self.strict_mode);
        egraph.set_report_level(self.report_level);
        Ok(egraph)
    }
}

pub fn has_limits(settings: &Settings) -> bool {
    settings.max_delay.is_some() || !settings.budgets.is_empty()
}

fn value_cost(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(cost @ 0.0..f64::INFINITY) => Ok(cost),
        _ => Err("give a finite cost of at least 0"),
    }
}
