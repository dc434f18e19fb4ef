//! `eboost extract`

use anyhow::Result;
use clap::Args;
use eboost::Objective;

use crate::args::{AlternativeArgs, GraphArgs, SearchArgs, one_of};
use crate::report::TracedReportArgs;
use crate::session::Session;

/// Find a cheap term and a lower bound, with no solver
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost extract g.json -o result.json
  eboost extract g.json.gz --time-limit 2 --plot progress.svg
  eboost extract egglog.json --root '$expr' --term -
  eboost extract g.json --max-delay min --delay and=2 --alternatives 10
  eboost extract g.json --objective tree")]
pub struct Extract {
    #[command(flatten)]
    graph: GraphArgs,
    /// What to minimise: each node once, each node per use, or the dearest path
    #[arg(long, default_value = "dag", value_parser = one_of(OBJECTIVES))]
    objective: Objective,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    alternatives: AlternativeArgs,
    #[command(flatten)]
    report: TracedReportArgs,
}

const OBJECTIVES: &[(&str, Objective)] = &[
    ("dag", Objective::Dag),
    ("tree", Objective::Tree),
    ("depth", Objective::Depth),
];

impl Extract {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let mut settings = self.graph.settings();
        self.search.apply(&mut settings);
        self.alternatives.apply(&mut settings);
        self.alternatives.warn_if_idle();
        settings.objective = self.objective;
        let report = self.report.plan(&self.graph.graph)?;
        let egraph = session.begin(&self.graph.graph, &mut settings)?;
        let extraction = eboost::extract(&egraph, &settings)?;
        report.write(&egraph, &extraction, session)
    }
}
