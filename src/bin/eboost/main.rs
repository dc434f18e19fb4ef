//! The `eboost` command: a thin layer on the library.

mod args;
mod bundle;
mod check;
mod compile;
mod decode;
mod extract;
mod info;
mod next_step;
mod output;
mod report;
mod session;
mod signals;
mod solve;
mod solvers;
mod terminal;

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use eboost::Error;

use crate::args::{Cli, Command};
use crate::session::Session;

/// No valid extraction: no finite term, an invalid solution, or nothing to return yet.
const NO_EXTRACTION: u8 = 1;
/// Bad usage, an unreadable input or an unwritable output. clap exits with this too.
const REFUSED: u8 = 2;

fn main() -> ExitCode {
    let mut session = Session::new();
    let cli = Cli::parse();
    let outcome = run(cli.command, &mut session);
    terminal::end_progress();
    if cli.stats {
        session.print_stats();
    }
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::complain(&error);
            ExitCode::from(exit_code(&error))
        }
    }
}

fn run(command: Command, session: &mut Session) -> Result<()> {
    signals::listen().context("cannot listen for signals")?;
    match command {
        Command::Extract(args) => args.run(session),
        Command::Solve(args) => args.run(session),
        Command::Compile(args) => args.run(session),
        Command::Decode(args) => args.run(session),
        Command::Check(args) => args.run(session),
        Command::Info(args) => args.run(session),
        Command::Solvers(args) => args.run(),
        Command::Completions { shell } => args::write_completions(shell),
    }
}

fn exit_code(error: &anyhow::Error) -> u8 {
    match error.downcast_ref() {
        Some(
            Error::NoTerm { .. }
            | Error::Invalid { .. }
            | Error::Overflow { .. }
            | Error::Cancelled
            | Error::Internal(_),
        ) => NO_EXTRACTION,
        Some(Error::Solutions { reports, .. }) if !decode::all_unreadable(reports) => NO_EXTRACTION,
        _ => REFUSED,
    }
}
