//! Logic synthesis for area: saturate a circuit with egg, extract with eboost, and map with ABC.
//! docs/synthesis.md explains the method.

mod abc;
mod cells;
mod circuit;
mod cuts;
mod factor;
mod flow;
mod library;
mod logic;
mod network;
mod report;
mod resubstitute;
mod rewrites;
#[cfg(test)]
mod tests;
mod truth;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use abc::Abc;
use circuit::Circuit;
use flow::{Extraction, optimize};
use library::Library;
use report::Areas;

const SCRIPT: &str = "strash; dch; amap -m";

/// Compares the mapped area of three flows that end in one ABC script: ABC alone, egg's tree
/// extraction, and eboost. ABC proves every netlist equivalent to its circuit.
#[derive(Parser)]
struct Args {
    /// Combinational circuits in ABC's equation format
    #[arg(required = true, value_name = "CIRCUIT")]
    circuits: Vec<PathBuf>,
    /// The cell library, in genlib format
    #[arg(long, short, value_name = "GENLIB")]
    library: PathBuf,
    /// Write eboost's circuits here: NAME.eboost.eqn, and its own cells as NAME.eboost.blif
    #[arg(long, short, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Rounds of saturation and extraction
    #[arg(long, default_value_t = 6, value_parser = clap::value_parser!(u64).range(1..))]
    rounds: u64,
    /// The ABC commands that all three flows end in. Repeat it to compare under several
    #[arg(long, default_value = SCRIPT)]
    script: Vec<String>,
    /// The ABC executable
    #[arg(long, default_value = "berkeley-abc", value_name = "PROGRAM")]
    abc: String,
}

fn main() -> Result<()> {
    let args = Args::parse();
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

    let mut results = Vec::new();
    for ((text, circuit), name) in circuits.iter().zip(&names) {
        let abc = Abc::new(&args.abc, &genlib, text)?;
        let map = |equations: &str| -> Result<Vec<f64>> {
            let areas = args.script.iter().map(|script| abc.map(equations, script));
            let areas = areas.collect::<Result<_>>();
            areas.with_context(|| format!("cannot map {name:?}"))
        };
        let alone = map(text)?;
        let tree = optimize(circuit, &library, Extraction::Tree, args.rounds)?;
        let start = Instant::now();
        let dag = optimize(circuit, &library, Extraction::Dag, args.rounds)?;
        eprintln!("{name:?}: eboost's flow took {:.1?}", start.elapsed());
        let (equations, netlist) = (dag.equations(&library), dag.netlist(&library));
        results.push(Areas {
            name: name.escape_debug().to_string(),
            flows: [alone, map(&tree.equations(&library))?, map(&equations)?],
            own_cells: abc.measure(&netlist)?,
        });
        if let Some(folder) = &args.output {
            for (extension, text) in [("eqn", equations), ("blif", netlist)] {
                let path = folder.join(format!("{name}.eboost.{extension}"));
                fs::write(&path, text).with_context(|| format!("cannot write {path:?}"))?;
            }
        }
    }
    let report = report::tables(&results, &args.script);
    Ok(std::io::stdout().write_all(report.as_bytes())?)
}

fn read<T>(path: &Path, parse: fn(&str) -> Result<T>) -> Result<(String, T)> {
    let parsed = fs::read_to_string(path)
        .map_err(Into::into)
        .and_then(|text| {
            let value = parse(&text)?;
            anyhow::Ok((text, value))
        });
    parsed.with_context(|| format!("cannot read {path:?}"))
}
