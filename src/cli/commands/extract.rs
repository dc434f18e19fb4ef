//! `eboost extract` and `eboost solve`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use eboost::{EGraph, Extraction, Settings};

use super::starts::StartArgs;
use crate::cli::args::{
    AlternativeArgs, FrontArgs, GraphArgs, ObjectiveArgs, SearchArgs, SolverArgs,
};
use crate::cli::report::TracedReportArgs;
use crate::cli::session::Session;
use crate::cli::{args, terminal};

/// Find a low-cost term and a lower bound, without a solver
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost extract g.json -o result.json
  eboost extract g.json.gz --time-limit 2 --plot progress.svg
  eboost extract egglog.json --root '$expr' --term -
  eboost extract g.json --max-delay min --delay and=2 --alternatives 10
  eboost extract g.json --front delay --plot front.svg
  eboost extract g.json --budget dsp=40 --use dsp:Mul=1
  eboost extract g.json --scope Loop:1=100
  eboost extract g.json --from a.json --from b.json --checkpoint best.json
  eboost extract g.json --objective tree")]
pub struct Extract {
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[command(flatten)]
    args: RunArgs,
}

/// Extract, then run a MILP solver to improve the term or prove it optimal (for up to 60 seconds by
/// default)
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost solve g.json -o result.json
  eboost solve g.json --time-limit 600 --solver cpsat --plot progress.svg
  eboost solve g.json --greedy --theta 1.25 --formulation classic

Ctrl-C writes the best result so far.")]
pub struct Solve {
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    args: RunArgs,
}

#[derive(Args)]
struct RunArgs {
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    starts: StartArgs,
    /// Save the best result so far to this file during the run, and start from it if it exists
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Effort")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    alternatives: AlternativeArgs,
    #[command(flatten)]
    front: FrontArgs,
    #[command(flatten)]
    report: TracedReportArgs,
}

type Method = fn(&EGraph, &Settings) -> Result<Extraction, eboost::Error>;

impl Extract {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let mut settings = self.args.settings()?;
        settings.objective = self.objective.objective;
        self.args.run(eboost::extract, settings, session)
    }
}

impl Solve {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let mut settings = self.args.settings()?;
        self.solver.apply(&mut settings);
        // Set here, so that the reading counts too.
        settings.time_limit = settings.time_limit.or(Some(Settings::SOLVE_TIME_LIMIT));
        self.args.run(eboost::solve, settings, session)
    }
}

impl RunArgs {
    fn settings(&self) -> Result<Settings> {
        let mut settings = self.graph.settings()?;
        self.search.apply(&mut settings);
        self.alternatives.apply(&mut settings);
        self.front.apply(&mut settings);
        settings.checkpoint.clone_from(&self.checkpoint);
        settings.starts = self
            .starts
            .read(&self.graph.graph, self.checkpoint.as_deref())?;
        terminal::warn_of(&args::idle_settings(&settings));
        Ok(settings)
    }

    fn run(&self, method: Method, mut settings: Settings, session: &mut Session) -> Result<()> {
        let report = self
            .report
            .plan(&self.graph, self.starts.files(), &settings)?;
        let egraph = session.begin(&self.graph.graph, &mut settings)?;
        report.write(&egraph, &method(&egraph, &settings)?, session)
    }
}
