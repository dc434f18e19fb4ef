//! `eboost info`

use anyhow::Result;
use clap::Args;

use crate::cli::args::GraphArgs;
use crate::cli::output::Output;
use crate::cli::session::Session;
use crate::cli::terminal;

/// Show an e-graph's size, roots and cycles, and its size after the reductions
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost info g.json
  eboost info egglog.json --root '$expr' --json")]
pub struct Info {
    #[command(flatten)]
    graph: GraphArgs,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let settings = self.graph.settings()?;
        let egraph = session.read(&self.graph.graph, &settings)?;
        let info = session.time("reduce", || eboost::info(&egraph, &settings))?;
        terminal::warn_of(&info.warnings);
        let text = match self.json {
            true => serde_json::to_string_pretty(&info)?,
            false => info.to_string(),
        };
        Output::stdout().write(|out| writeln!(out, "{text}"))
    }
}
