//! Logic synthesis for area, with or without a limit on delay: saturate a circuit with egg,
//! extract with eboost, and compare with ABC. docs/synthesis.md explains the method.

mod abc;
mod balance;
mod cells;
mod choices;
mod circuit;
mod compare;
mod cuts;
mod estimates;
mod factor;
mod flow;
mod library;
mod logic;
mod network;
mod report;
mod resubstitute;
mod rewrites;
mod saturate;
#[cfg(test)]
mod tests;
mod timing;
mod truth;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;

use abc::Abc;
use circuit::Circuit;
use compare::{Comparison, Limit};
use library::Library;

const AREA_SCRIPT: &str = "strash; dch; amap -m -F 20";
const DELAY_SCRIPT: &str = "strash; dch; map {D}";

/// Compares the mapped area of three flows that end in one ABC script: ABC alone, egg's tree
/// extraction, and eboost. With --max-delay, compares eboost's own cells with the script's at one
/// delay. ABC measures every netlist, and proves it equivalent to its circuit.
#[derive(Parser)]
struct Args {
    /// Combinational circuits in ABC's equation format
    #[arg(required = true, value_name = "CIRCUIT")]
    circuits: Vec<PathBuf>,
    /// The cell library, in genlib format
    #[arg(long, short, value_name = "GENLIB")]
    library: PathBuf,
    /// Write eboost's circuits here: its own cells as NAME.eboost.blif, and without a delay limit
    /// also NAME.eboost.eqn
    #[arg(long, short, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// The largest delay from an input to an output: a number in the library's unit, `min` for the
    /// least that eboost reaches, or `abc` for that of the first script's netlist
    #[arg(long, value_name = "DELAY", allow_negative_numbers = true)]
    max_delay: Option<Limit>,
    /// Rounds of saturation and extraction
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u64).range(1..))]
    rounds: u64,
    #[arg(long, help = format!(
        "ABC commands that end in a mapper; {{D}} stands for `-D LIMIT`. Repeat it to compare \
         several [default: \"{AREA_SCRIPT}\", or with --max-delay \"{DELAY_SCRIPT}\"]"
    ))]
    script: Vec<String>,
    /// The ABC executable
    #[arg(long, default_value = "berkeley-abc", value_name = "PROGRAM")]
    abc: String,
}

fn main() -> Result<()> {
    run(&Args::parse(), std::io::stdout())
}

fn run(args: &Args, mut out: impl Write) -> Result<()> {
    let scripts = match (&args.script[..], args.max_delay) {
        ([], None) => vec![AREA_SCRIPT.into()],
        ([], Some(_)) => vec![DELAY_SCRIPT.into()],
        (given, _) => given.to_vec(),
    };
    let (genlib, library) = read(&args.library, Library::parse)?;
    let circuits = args.circuits.iter().map(|path| read(path, Circuit::parse));
    let circuits = circuits.collect::<Result<Vec<_>>>()?;
    let names = args.circuits.iter().map(|path| {
        let name = path.file_stem().unwrap_or_default();
        name.to_string_lossy()
    });
    let names: Vec<_> = names.collect();
    if let Some(folder) = &args.output {
        let distinct = (0..names.len()).all(|i| !names[..i].contains(&names[i]));
        ensure!(distinct, "two circuits have one name; run them separately");
        fs::create_dir_all(folder).with_context(|| format!("cannot create {folder:?}"))?;
    }
    let write = |name: &str, extension: &str, text: &str| {
        let Some(folder) = &args.output else {
            return Ok(());
        };
        let path = folder.join(format!("{name}.eboost.{extension}"));
        fs::write(&path, text).with_context(|| format!("cannot write {path:?}"))
    };

    let (mut areas, mut at_delay, mut late) = (Vec::new(), Vec::new(), Vec::new());
    for ((equations, circuit), name) in circuits.iter().zip(&names) {
        let comparison = Comparison {
            abc: Abc::new(&args.abc, &genlib, equations)?,
            library: &library,
            equations,
            circuit,
            scripts: &scripts,
            rounds: args.rounds,
        };
        let failed = || format!("cannot map {name:?}");
        let took = |time| eprintln!("{name:?}: eboost's flow took {time:.1?}");
        if let Some(limit) = args.max_delay {
            let result = comparison.at_delay(limit).with_context(failed)?;
            took(result.time);
            if result.is_on_time {
                write(name, "blif", &result.netlist)?;
            } else {
                late.push(format!("{name:?} reached {}", result.own.delay));
            }
            at_delay.push((&**name, result));
        } else {
            let result = comparison.areas().with_context(failed)?;
            took(result.time);
            write(name, "eqn", &result.equations)?;
            write(name, "blif", &result.netlist)?;
            areas.push((&**name, result));
        }
    }
    let report = match args.max_delay {
        Some(_) => report::delay_tables(&at_delay, &scripts),
        None => report::area_tables(&areas, &scripts),
    };
    out.write_all(report.as_bytes())?;
    ensure!(
        late.is_empty(),
        "the delay limit was not met: {}; raise --max-delay or --rounds",
        late.join(", ")
    );
    Ok(())
}

fn read<T>(path: &Path, parse: fn(&str) -> Result<T>) -> Result<(String, T)> {
    let parsed = fs::read_to_string(path)
        .map_err(Into::into)
        .and_then(|text| {
            // ABC gets this text too, and cannot read a byte-order mark.
            let text = text.trim_start_matches('\u{feff}').to_owned();
            let value = parse(&text)?;
            anyhow::Ok((text, value))
        });
    parsed.with_context(|| format!("cannot read {path:?}"))
}
