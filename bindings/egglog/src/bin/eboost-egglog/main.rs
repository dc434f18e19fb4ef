//! The `eboost-egglog` command: runs an egglog program, with eboost as its `extract`.

mod args;
mod extract;
mod files;
mod terminal;

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::Parser;

use crate::args::Args;
use crate::extract::Extractor;
use crate::files::JsonFile;

/// The allocator of egglog's own command, so that rules run as fast here as there.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The program failed, as it would in egglog, or an expression has no term.
const FAILED: u8 = 1;
/// Bad usage, an unreadable input or an unwritable output. clap exits with this too.
const REFUSED: u8 = 2;

fn main() -> ExitCode {
    eboost::naming::set(eboost_command::flag_of);
    let args = Args::parse();
    // egglog gives its warnings through `log`.
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("warn"))
        .format_timestamp(None)
        .format_target(false)
        .init();
    let Err(error) = run(&args) else {
        return ExitCode::SUCCESS;
    };
    terminal::say(format_args!("eboost-egglog: {error:#}"));
    let failed = error.is::<egglog::Error>() || error.is::<eboost_egglog::Error>();
    ExitCode::from(if failed { FAILED } else { REFUSED })
}

fn run(args: &Args) -> Result<()> {
    let settings = args.settings()?;
    let (name, program) = files::read_program(&args.program)?;
    let json = args.to_json.as_deref();
    let json = json.map(|path| JsonFile::create(path, args.inputs()));
    let json = json.transpose()?;

    // Freeing a large e-graph takes long, and the process is about to end.
    let mut egraph = std::mem::ManuallyDrop::new(args.egraph());
    let extractor = Arc::new(Extractor::new(settings, json.is_some()));
    extractor.install(&mut egraph)?;
    let mut stdout = terminal::Stdout::new(json.as_ref().is_some_and(JsonFile::is_stdout));
    for command in egraph.parse_program(Some(name), &program)? {
        for output in egraph.run_program(vec![command])? {
            stdout.print(output).context("cannot write the output")?;
        }
        if stdout.is_closed() && json.is_none() {
            return Ok(());
        }
    }
    if let Some(json) = json {
        json.write(&extractor.finish_export(&egraph)?)?;
    }
    Ok(())
}
