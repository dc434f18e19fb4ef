//! The benchmark: whole processes, side by side, under caps on time and memory. Linux only.

mod calls;
mod contender;
mod corpus;
mod egg_peer;
mod families;
mod fronts;
mod input;
mod large;
mod limits;
mod multipliers;
mod process;
mod projection;
mod quality;
mod reference;
mod report;
mod scaling;
mod scopes;

use std::path::PathBuf;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use eboost_testkit::shapes::Shape;

use contender::Harness;
use corpus::Corpus;

const EXAMPLES: &str = "\
Examples, where `data` is that folder of extraction-gym:
  make bench ARGS=\"corpus data --run greedy,extract,egg --prove 60 --save optima.tsv\"
  make bench ARGS=\"corpus data --reference optima.tsv --gym ./extraction-gym\"
  make bench ARGS=\"multipliers --run extract,extract:10\"
  make bench ARGS=\"families hard\"
  make bench ARGS=\"limits hard --only mapping --run extract --with delay,budget,merge\"
  make bench ARGS=\"fronts hard --only mapping --run extract\"
  make bench ARGS=\"corpus hard --run extract,extract:10,milp:10\"
  make bench ARGS=\"large data -o large\"
  make bench ARGS=\"corpus large --baseline ./older-eboost\"
  make bench ARGS=\"corpus large --run extract --without annealing,ascent\"
  make bench ARGS=\"threads large --run greedy\"
  make bench ARGS=\"cores large\"
  make bench ARGS=\"shapes --run greedy,extract,compile\"
  make bench ARGS=calls";

/// Measures eboost beside other extractors.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench compare --features egg,tuning --", after_help = EXAMPLES)]
struct Args {
    #[command(subcommand)]
    mode: Option<Mode>,
    /// Passed by `cargo bench`.
    #[arg(long, global = true, hide = true)]
    bench: bool,
}

#[derive(Subcommand)]
enum Mode {
    /// Cost, time and memory on a folder of graphs, against proved optima and peers
    Corpus {
        #[command(flatten)]
        args: CorpusArgs,
        #[command(flatten)]
        quality: quality::Options,
    },
    /// The e-boost paper's multipliers, beside the published costs and times; needs berkeley-abc
    Multipliers {
        #[command(flatten)]
        multipliers: multipliers::Options,
        #[command(flatten)]
        runs: contender::Options,
    },
    /// Each run with and without a limit on delay, a budget, a checkpoint or starting terms
    Limits {
        #[command(flatten)]
        args: CorpusArgs,
        /// What to add to each run, one at a time
        #[arg(
            long,
            value_enum,
            value_delimiter = ',',
            default_value = "delay,budget"
        )]
        with: Vec<limits::Variant>,
    },
    /// A front of delays, beside a separate run for each of its points
    Fronts {
        #[command(flatten)]
        args: CorpusArgs,
    },
    /// Writes large graphs: saturated circuits, and tiles of the corpus with a known optimum
    Large {
        #[command(flatten)]
        args: CorpusArgs,
        #[command(flatten)]
        large: large::Options,
    },
    /// Writes hard graphs: set covers, facility location, Steiner trees, XOR circuits and technology mapping
    Families {
        folder: PathBuf,
        /// The graphs of each family
        #[arg(long, default_value_t = 3, value_name = "N")]
        count: u64,
    },
    /// Ten thousand small loops, with and without a scope for each body
    Scopes {
        #[command(flatten)]
        runs: contender::Options,
    },
    /// One library call on a few dozen nodes, beside egg's extractor
    Calls,
    /// Each stage's time, and the memory, on two thread counts
    Threads {
        #[command(flatten)]
        args: CorpusArgs,
        /// The two thread counts to compare
        #[arg(long, num_args = 2, default_values_t = [1, 2], value_name = "N")]
        counts: Vec<u16>,
    },
    /// Each stage's work and longest chain of tasks, and from those the most that 8 and 48 cores could gain
    Cores {
        #[command(flatten)]
        corpus: Corpus,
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
    Convert {
        graph: PathBuf,
        folder: PathBuf,
        #[arg(long)]
        dialects: bool,
    },
    #[command(hide = true)]
    Egg { graph: PathBuf },
    #[command(hide = true)]
    WriteMultiplier { bits: u16, output: PathBuf },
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
        Mode::Corpus { args, quality } => {
            quality::compare(&args.corpus, &Harness::new(args.runs)?, &quality)
        }
        Mode::Multipliers { multipliers, runs } => {
            multipliers::compare(&Harness::new(runs)?, &multipliers)
        }
        Mode::Limits { args, with } => {
            limits::compare(&args.corpus, &Harness::new(args.runs)?, &with)
        }
        Mode::Fronts { args } => fronts::compare(&args.corpus, &Harness::new(args.runs)?),
        Mode::Large { args, large } => {
            large::write(&args.corpus, &Harness::new(args.runs)?, &large)
        }
        Mode::Families { folder, count } => families::write(&folder, count),
        Mode::Cores { corpus } => projection::report(&corpus),
        Mode::Scopes { runs } => scopes::compare(&Harness::new(runs)?),
        Mode::Calls => calls::compare(),
        Mode::Threads { args, counts } => scaling::over_threads(
            &args.corpus,
            &Harness::new(args.runs)?,
            [counts[0], counts[1]],
        ),
        Mode::Shapes {
            shapes,
            scale,
            runs,
        } => scaling::over_sizes(&shapes, scale, &Harness::new(runs)?),
        Mode::Generate {
            shape,
            size,
            output,
        } => scaling::write_shape(shape, size, &output),
        Mode::Convert {
            graph,
            folder,
            dialects,
        } => input::convert(&graph, &folder, dialects),
        Mode::Egg { graph } => egg_peer::extract(&graph),
        Mode::WriteMultiplier { bits, output } => multipliers::write(bits, &output),
    }
}
