//! The subcommands.

mod check;
pub mod compile;
pub mod decode;
mod extract;
mod info;
mod solvers;
mod starts;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::cli::output::Output;
use crate::cli::session::Session;
use crate::cli::signals;

/// Extracts the cheapest term from an e-graph under DAG cost
#[derive(Parser)]
#[command(
    name = "eboost",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  eboost extract g.json -o result.json     Find a term and a bound, without a solver
  eboost solve g.json --time-limit 60      Also run SCIP, for a better term or a proof
  eboost compile g.json -o g.mps           Write a MILP for a solver that you run
  eboost decode g.sol                      Turn that solver's solution into a result
  eboost check g.json result.json          Verify a result from any source

Exit codes:
  0  a verified result
  1  no valid extraction
  2  bad usage, or a file that cannot be read or written"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print the time of each stage to standard error
    #[arg(long, global = true, display_order = 100)]
    pub stats: bool,
}

#[derive(Subcommand)]
pub enum Command {
    Extract(extract::Extract),
    Solve(extract::Solve),
    Compile(compile::Compile),
    Decode(decode::Decode),
    Check(check::Check),
    Info(info::Info),
    Solvers(solvers::Solvers),
    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  eboost completions bash > ~/.local/share/bash-completion/completions/eboost
  eboost completions fish > ~/.config/fish/completions/eboost.fish")]
    Completions {
        /// The shell that will load the script
        shell: Shell,
    },
}

pub fn run(command: Command, session: &mut Session) -> Result<()> {
    signals::listen().context("cannot listen for signals")?;
    match command {
        Command::Extract(args) => args.run(session),
        Command::Solve(args) => args.run(session),
        Command::Compile(args) => args.run(session),
        Command::Decode(args) => args.run(session),
        Command::Check(args) => args.run(session),
        Command::Info(args) => args.run(session),
        Command::Solvers(args) => args.run(),
        Command::Completions { shell } => write_completions(shell),
    }
}

fn write_completions(shell: Shell) -> Result<()> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "eboost", &mut script);
    Output::stdout().write(|out| out.write_all(&script))
}
