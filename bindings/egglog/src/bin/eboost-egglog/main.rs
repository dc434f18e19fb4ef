//! The `eboost-egglog` command: runs egglog programs, with eboost as their extractor.

mod args;
mod commands;
mod extractor;
mod files;
mod layout;
mod node_limit;
mod pictures;
mod repl;
mod session;
mod terminal;

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Result;
use clap::Parser;

use crate::args::{Args, Mode};
use crate::extractor::Extractor;
use crate::files::Outputs;
use crate::session::Session;

/// The allocator of egglog's own command, so that rules run as fast here as there.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The program failed, as it would in egglog, or an expression has no term.
const FAILED: u8 = 1;
/// Bad usage, an unreadable input or an unwritable output. clap exits with this too.
const REFUSED: u8 = 2;

fn main() -> ExitCode {
    let args = Args::parse();
    // egglog gives its warnings through `log`.
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("warn"))
        .format_timestamp(None)
        .format_target(false)
        .init();
    let Err(error) = run(&args) else {
        return ExitCode::SUCCESS;
    };
    terminal::complain(&error);
    let failed = error.is::<egglog::Error>() || error.is::<eboost_egglog::Error>();
    ExitCode::from(if failed { FAILED } else { REFUSED })
}

fn run(args: &Args) -> Result<()> {
    let extractor = Arc::new(Extractor::new(args)?);
    let outputs = Outputs::plan(args)?;
    let paths = if args.is_repl() {
        &[]
    } else {
        &args.programs[..]
    };
    let programs = paths.iter().map(|path| files::read_program(path));
    let programs = programs.collect::<Result<Vec<_>>>()?;

    // Freeing a large e-graph takes long, and the process is about to end.
    let egraph = Box::leak(Box::new(args.egglog.egraph()?));
    if args.egglog.mode != Mode::Desugar {
        commands::install(egraph, &extractor)?;
    }
    let mut session = Session::new(egraph, args.egglog.mode, &outputs);
    if args.is_repl() {
        repl::run(&mut session)?;
    }
    for (number, (name, text)) in programs.into_iter().enumerate() {
        session.run(Some(name), &text)?;
        if let Some(pictures) = outputs.pictures.get(number) {
            pictures.write(session.egraph)?;
        }
    }
    if let Some(file) = &outputs.graph {
        let export = extractor.finish_export(session.egraph)?;
        file.write(|out| export.write_json(out))?;
    }
    if let Some(file) = &outputs.report {
        let report = serde_json::to_vec(session.egraph.get_overall_run_report())?;
        file.write(|out| out.write_all(&report))?;
    }
    Ok(())
}
