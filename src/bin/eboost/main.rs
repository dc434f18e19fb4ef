//! The `eboost` command: a thin layer on the library.

mod args;
mod commands;
mod exit;
mod input;
mod output;
mod report;
mod session;
mod signals;
mod tables;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::session::Session;

fn main() -> ExitCode {
    let mut session = Session::new();
    let cli = Cli::parse();
    let outcome = commands::run(cli.command, &mut session);
    terminal::end_progress();
    if cli.stats {
        session.print_stats();
    }
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::complain(&error);
            ExitCode::from(exit::code(&error))
        }
    }
}
