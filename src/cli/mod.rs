//! The `eboost` command: a thin layer on the library.
//!
//! It is part of this crate because the package has both the library and the program. The bindings
//! use its public items, which are no stable interface. No other module may import it.
// clap would print the doc comment of a struct of flags as a command's help.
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

use clap::Parser;

use self::commands::Cli;
pub use self::commands::compile::files::ModelFiles;
pub use self::commands::decode::{find_maps, find_solutions};
pub use self::input::{Input, is_dash};
pub use self::output::{CannotWrite, Output};
pub use self::plan::{Plan, write_file};
use self::session::Session;
pub use self::terminal::{explain, measures, say, standing};
pub use self::values::duration;
pub use crate::input::cost_function::{CostType, NOT_LINEAR};
pub use crate::input::digits::parse_limit;

/// Runs the command, once in a process, and returns its exit code. The first argument is its name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let mut session = Session::new();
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
