//! `eboost solve`

use anyhow::Result;
use clap::Args;
use eboost::{Formulation, Settings, Solver, Theta};

use crate::args::{self, AlternativeArgs, GraphArgs, SearchArgs};
use crate::report::TracedReportArgs;
use crate::session::Session;

/// Extract, then run a solver for a cheaper term and a proof; 60 seconds by default
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost solve g.json -o result.json
  eboost solve g.json --time-limit 600 --solver cpsat --plot progress.svg
  eboost solve g.json --greedy --theta 1.25 --formulation classic

Ctrl-C writes the best result so far.")]
pub struct Solve {
    #[command(flatten)]
    graph: GraphArgs,
    /// The solver to run; `eboost solvers` lists those that are installed
    #[arg(long, value_name = "NAME", default_value = "scip", value_parser = args::solver())]
    solver: Solver,
    /// Keep the nodes within this factor of their class's cheapest, or with off all of them
    /// [default: prune nothing, and take turns with the search]
    #[arg(long, value_parser = args::theta, allow_negative_numbers = true)]
    theta: Option<Theta>,
    /// The form of the model: small and strong, or the paper's
    #[arg(long, default_value = "tight", value_parser = args::formulation())]
    formulation: Formulation,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    alternatives: AlternativeArgs,
    #[command(flatten)]
    report: TracedReportArgs,
}

impl Solve {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let mut settings = self.graph.settings();
        self.search.apply(&mut settings);
        self.alternatives.apply(&mut settings);
        self.alternatives.warn_if_idle();
        // Set here, so that the reading counts too.
        settings
            .time_limit
            .get_or_insert(Settings::SOLVE_TIME_LIMIT);
        settings.solver = self.solver;
        settings.theta = self.theta.unwrap_or(Theta::Auto);
        settings.formulation = self.formulation;
        let report = self.report.plan(&self.graph.graph)?;
        let egraph = session.begin(&self.graph.graph, &mut settings)?;
        let extraction = eboost::solve(&egraph, &settings)?;
        report.write(&egraph, &extraction, session)
    }
}
