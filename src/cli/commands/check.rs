//! `eboost check`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};

use crate::cli::args::{AlternativeArgs, GraphArgs};
use crate::cli::input::{Input, is_dash};
use crate::cli::output::Output;
use crate::cli::session::Session;
use crate::cli::terminal;

/// Verify a result from any source, and recompute its cost
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost check g.json result.json
  eboost extract g.json --root Top | eboost check g.json - --root Top")]
pub struct Check {
    #[command(flatten)]
    graph: GraphArgs,
    /// A JSON object whose "choices" map class ids to node ids; - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    result: PathBuf,
    #[command(flatten)]
    alternatives: AlternativeArgs,
}

impl Check {
    pub fn run(self, session: &mut Session) -> Result<()> {
        ensure!(
            !(is_dash(&self.graph.graph) && is_dash(&self.result)),
            "the e-graph and the result cannot both come from standard input; put one in a file"
        );
        let mut settings = self.graph.settings()?;
        self.alternatives.apply(&mut settings);
        let Input { bytes, name } = Input::open(&self.result)?;
        let egraph = session.read(&self.graph.graph, &settings)?;
        let checked = session.time("verify", || eboost::check(&egraph, bytes, &name, &settings))?;
        terminal::warn_of(&checked.warnings);
        let mut verdict = format!(
            "valid: {} cost {}, {} nodes",
            checked.objective,
            terminal::number(checked.cost),
            checked.nodes
        );
        verdict += &terminal::measures(checked.delay, &checked.uses);
        if checked.alternatives > 0 {
            verdict += &format!(", and {}", terminal::alternatives(checked.alternatives));
        }
        if checked.front > 0 {
            verdict += &format!(", and {}", terminal::front(checked.front));
        }
        if checked.claims_optimal {
            verdict += "; optimal if its lower bound is right";
        }
        Output::stdout().write(|out| writeln!(out, "{verdict}"))
    }
}
