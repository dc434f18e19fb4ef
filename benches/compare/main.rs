//! The benchmark: whole processes, side by side, under caps on time and memory. Linux only.

mod contender;
mod corpus;
mod dialect;
mod egg_peer;
mod process;
mod report;
mod scaling;
mod shapes;

use std::path::PathBuf;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use contender::{Contender, Harness};
use corpus::Corpus;
use shapes::Shape;

const EXAMPLES: &str = "\
Examples:
  cargo bench --bench compare -- corpus graphs --run greedy,extract,extract:2,solve:60
  cargo bench --bench compare -- corpus graphs --run paper --authors ./extraction_tool
  cargo bench --bench compare -- corpus graphs --run greedy,gym:faster-bottom-up --gym ./extraction-gym
  cargo bench --bench compare -- threads graphs --only large
  cargo bench --bench compare -- shapes --run greedy,extract,compile";

/// Measures eboost beside other extractors.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench compare --", after_help = EXAMPLES)]
struct Args {
    #[command(subcommand)]
    mode: Option<Mode>,
    /// Passed by `cargo bench`.
    #[arg(long, global = true, hide = true)]
    bench: bool,
}

#[derive(Subcommand)]
enum Mode {
    /// Cost, gap, time and memory on a folder of graphs, beside the peers (or egg's extractor)
    Corpus(CorpusArgs),
    /// Each stage's time on one thread and on several
    Threads {
        #[command(flatten)]
        args: CorpusArgs,
        /// The thread count to compare with one thread
        #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u16).range(2..))]
        threads: u16,
    },
    /// Growth of time and memory on generated shapes, at two sizes a factor of ten apart
    Shapes {
        /// The shapes to generate [default: all]
        #[arg(value_enum)]
        shapes: Vec<Shape>,
        /// Multiplies every size
        #[arg(long, default_value_t = 1.0)]
        scale: f64,
        #[command(flatten)]
        runs: contender::Options,
    },
    /// Writes one generated shape as JSON
    Generate {
        shape: Shape,
        size: usize,
        output: PathBuf,
    },
    // Linux counts a parent's peak memory in its children's, so the harness
    // does whatever needs a whole graph in a process of its own.
    #[command(hide = true)]
    Convert { graph: PathBuf, folder: PathBuf },
    #[command(hide = true)]
    Egg { graph: PathBuf },
}

#[derive(clap::Args)]
struct CorpusArgs {
    #[command(flatten)]
    corpus: Corpus,
    #[command(flatten)]
    runs: contender::Options,
}

fn main() -> Result<()> {
    let Some(mode) = Args::parse().mode else {
        return Ok(Args::command().print_help()?);
    };
    match mode {
        Mode::Corpus(args) => {
            let mut harness = Harness::new(args.runs)?;
            if harness.contenders.iter().all(Contender::is_eboost) {
                harness.contenders.push(Contender::Egg);
            }
            args.corpus.compare(&harness)
        }
        Mode::Threads { args, threads } => {
            scaling::over_threads(&args.corpus, &Harness::new(args.runs)?, threads)
        }
        Mode::Shapes {
            shapes,
            scale,
            runs,
        } => scaling::over_sizes(&shapes, scale, &Harness::new(runs)?),
        Mode::Generate {
            shape,
            size,
            output,
        } => shape.write(size, &output),
        Mode::Convert { graph, folder } => dialect::convert(&graph, &folder),
        Mode::Egg { graph } => egg_peer::extract(&graph),
    }
}
