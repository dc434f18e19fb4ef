//! The `eboost` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    eboost::cli::run(std::env::args_os()).into()
}
