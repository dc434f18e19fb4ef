//! The `eboost` command: a thin layer on the library.
//!
//! The bindings build this folder as a library, and use the public items. Those are no published
//! interface, and clap would print the doc comment of a struct of flags as a command's help.
#![allow(missing_docs)]

pub mod args;
mod commands;
mod exit;
mod input;
mod output;
mod plan;
mod report;
mod session;
mod signals;
mod terminal;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
pub use crate::commands::compile::files::ModelFiles;
pub use crate::commands::decode::{find_maps, find_solutions};
pub use crate::commands::flag_of;
pub use crate::input::{Input, is_dash};
pub use crate::output::{CannotWrite, Output};
pub use crate::plan::{Plan, write_file};
use crate::session::Session;
pub use crate::terminal::say;

/// Runs the command with the arguments of the process.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs the command, once in a process, and returns its exit code. The first argument is its name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let mut session = Session::new();
    eboost::naming::set(flag_of);
    let cli = Cli::parse_from(arguments);
    let outcome = commands::run(cli.command, &mut session);
    terminal::end_progress();
    if cli.stats {
        session.print_stats();
    }
    match outcome {
        Ok(()) => 0,
        Err(error) => {
            terminal::complain(&error);
            exit::code(&error)
        }
    }
}
