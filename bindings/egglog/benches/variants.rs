//! Times the commands that extract in `eboost-egglog` and in egglog, and prints a Markdown table.
//!
//! A program must have all of them at its end. The default ones ask for all variants, as Herbie does.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

/// As in both commands.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The least time of so many runs counts.
const RUNS: usize = 9;

fn main() -> Result<()> {
    let given = std::env::args().skip(1).filter(|arg| arg != "--bench");
    let mut programs: Vec<PathBuf> = given.map(PathBuf::from).collect();
    if programs.is_empty() {
        programs = default_programs()?;
    }
    println!(
        "| Program | Lines printed | ms, egglog | ms, eboost | Ratio |\n|---|---:|---:|---:|---:|"
    );
    for path in programs {
        let text = fs::read_to_string(&path)?;
        let first = text.find("\n(extract").or(text.find("\n(multi-extract"));
        let (rules, extracts) = text.split_at(first.context("the program extracts nothing")?);
        let (mut theirs, mut ours, mut lines) = (Duration::MAX, Duration::MAX, 0);
        for _ in 0..RUNS {
            let time;
            (time, lines) = time_egglog(rules, extracts)?;
            theirs = theirs.min(time);
            ours = ours.min(time_eboost(rules, extracts)?);
        }
        let name = path.file_stem().unwrap_or_default().display();
        let [theirs, ours] = [theirs, ours].map(|time| time.as_secs_f64() * 1e3);
        println!(
            "| `{name}` | {lines} | {theirs:.1} | {ours:.1} | {:.1} |",
            ours / theirs
        );
    }
    Ok(())
}

fn default_programs() -> Result<Vec<PathBuf>> {
    let mut cargo = Command::new(env!("CARGO"));
    let metadata = cargo.args(["metadata", "--format-version=1"]).output()?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.stdout)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let egglog = packages.find(|package| package["name"] == "egglog");
    let manifest = egglog.and_then(|package| package["manifest_path"].as_str());
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/egglog");
    Ok(vec![
        Path::new(manifest.context("cargo has no egglog")?).with_file_name("tests/taylor51.egg"),
        samples.join("commands/all-variants.egg"),
    ])
}

/// From the text of the commands to the text of their answers, and the lines of that.
fn time_egglog(rules: &str, extracts: &str) -> Result<(Duration, usize)> {
    let mut egraph = egglog_experimental::new_experimental_egraph();
    egraph.parse_and_run_program(None, rules)?;
    let began = Instant::now();
    let outputs = egraph.parse_and_run_program(None, extracts)?;
    let text: String = outputs.iter().map(ToString::to_string).collect();
    Ok((began.elapsed(), text.lines().count()))
}

/// The same through the real command, so with the time that its pipes take.
fn time_eboost(rules: &str, extracts: &str) -> Result<Duration> {
    let folder = tempfile::tempdir()?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_eboost-egglog"));
    command.args(["--mode", "interactive"]).current_dir(&folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.env("RUST_LOG", "error").spawn()?;
    let mut input = child.stdin.take().context("no pipe")?;
    let mut lines = BufReader::new(child.stdout.take().context("no pipe")?).lines();
    let mut time = |text: &str| {
        fs::write(folder.path().join("part.egg"), text)?;
        let began = Instant::now();
        input.write_all(b"(include \"part.egg\")\n")?;
        for line in &mut lines {
            match line?.as_str() {
                "(done)" => return Ok(began.elapsed()),
                "(error)" => break,
                _ => {}
            }
        }
        bail!("eboost-egglog failed")
    };
    time(rules)?;
    let taken = time(extracts)?;
    drop(input);
    child.wait()?;
    Ok(taken)
}
