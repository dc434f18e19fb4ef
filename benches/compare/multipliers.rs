//! The main table of the e-boost paper, with the published results beside those measured here.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use eboost_testkit::aig::Aig;
use eboost_testkit::boole;

use crate::contender::{Harness, Outcome};
use crate::input::Input;
use crate::reference::excess;
use crate::report::{Table, cost, fit, percent, say};

/// Bits, XEG's least cost, the seconds of that run, and the e-boost paper's seconds.
const PUBLISHED: [(u16, u32, u32, Option<u32>); 7] = [
    (32, 4165, 14, Some(200)),
    (48, 9404, 59, Some(832)),
    (64, 16528, 102, Some(1207)),
    (80, 25866, 13, Some(1887)),
    (96, 37171, 346, Some(3035)),
    (112, 51179, 242, None),
    (128, 65934, 69, Some(3599)),
];

const SOURCES: &str = "
The last three columns are published figures, which were measured on other machines.
- XEG cost and XEG s: the least cost in the result tables of XEG (ASPLOS 2027; Yi-Huaaa/XEG,
  results/gpu/20261112/overall_runtime.md), and the seconds of that run, with eight solver threads
  and in some runs a GPU.
- paper s: the fewest seconds in which the e-boost paper (arXiv 2508.13020) reaches its own best
  cost, on 48 cores. It does not print the costs.
The graphs are generated here. They have the paper's node counts, but are not its own files.";

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// The widths of the multipliers' operands
    #[arg(long, value_delimiter = ',', value_name = "N")]
    #[arg(default_values_t = PUBLISHED.map(|row| row.0))]
    #[arg(value_parser = clap::value_parser!(u16).range(2..))]
    bits: Vec<u16>,
    /// Keep the graphs in this folder, as mulN.json
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// Plot the cost and the bound of the last run against time
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

pub fn compare(harness: &Harness, options: &Options) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder).with_context(|| format!("cannot make {folder:?}"))?;
    let table = Table::new(&[
        ("bits", 4),
        ("nodes", 7),
        ("run", fit(&harness.contenders)),
        ("cost", 6),
        ("bound", 6),
        ("proved gap", 10),
        ("time s", 7),
        ("MB", 6),
        ("XEG cost", 8),
        ("XEG s", 5),
        ("paper s", 7),
    ]);
    for &bits in &options.bits {
        let path = folder.join(format!("mul{bits}.json"));
        write_in_child_process(bits, &path)?;
        let input = Input::new(&path, harness.needs_dialects())?;
        let mut runs = harness.contenders.clone();
        if let (Some(plot), Some(last)) = (&options.plot, runs.last_mut()) {
            let flag = format!("--plot={}", std::path::absolute(plot)?.display());
            *last = last
                .with_flags([flag])
                .context("only eboost can plot its run")?;
        }
        let outcomes = harness.measure(&runs, &input)?;
        for (run, outcome) in harness.contenders.iter().zip(outcomes) {
            let mut cells = vec![bits.to_string(), input.nodes.to_string(), run.to_string()];
            cells.extend(measured_cells(outcome));
            cells.extend(published_cells(bits));
            table.row(cells);
        }
    }
    say(SOURCES);
    Ok(())
}

pub fn write(bits: u16, path: &Path) -> Result<()> {
    boole::egraph(&Aig::multiplier(bits)?).write(path, false)
}

fn write_in_child_process(bits: u16, path: &Path) -> Result<()> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["write-multiplier", &bits.to_string(), "--"]);
    let status = command.arg(path).status()?;
    ensure!(status.success(), "cannot make the {bits}-bit multiplier");
    Ok(())
}

fn measured_cells(outcome: Outcome) -> [String; 5] {
    let run = match outcome {
        Ok(run) => run,
        Err(reason) => return [reason.as_str(), "", "", "", ""].map(String::from),
    };
    let gap = excess(run.answer.lower_bound, run.answer.cost).map(f64::abs);
    [
        cost(run.answer.cost),
        cost(run.answer.lower_bound),
        percent(gap),
        format!("{:.2}", run.usage.seconds),
        format!("{:.0}", run.usage.megabytes),
    ]
}

fn published_cells(bits: u16) -> Vec<String> {
    let Some(&(_, cost, seconds, paper_seconds)) = PUBLISHED.iter().find(|row| row.0 == bits)
    else {
        return Vec::new();
    };
    let figures = [cost, seconds].into_iter().chain(paper_seconds);
    figures.map(|figure| figure.to_string()).collect()
}
