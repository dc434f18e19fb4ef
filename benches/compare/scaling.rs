//! How eboost scales: with the thread count, and with the size of a graph.

use anyhow::{Result, ensure};
use clap::ValueEnum;
use tempfile::NamedTempFile;

use crate::contender::{Contender, Harness, Measurement};
use crate::corpus::Corpus;
use crate::dialect::Input;
use crate::report::{Table, fit, ratio};
use crate::shapes::Shape;

pub fn over_threads(corpus: &Corpus, harness: &Harness, counts: [u16; 2]) -> Result<()> {
    ensure!(counts[0] < counts[1], "give the smaller thread count first");
    let entries = corpus.entries()?;
    let table = Table::new(&[
        ("graph", fit(entries.iter().map(|entry| &entry.name))),
        ("run", fit(&harness.contenders)),
        ("stage", -9),
        (&format!("on {}", counts[0]), 8),
        (&format!("on {}", counts[1]), 8),
        ("ratio", 8),
        ("serial share", 12),
    ]);
    let pair = |run: &Contender| Some([run.on_threads(counts[0])?, run.on_threads(counts[1])?]);
    let runs: Vec<Contender> = harness
        .contenders
        .iter()
        .filter_map(pair)
        .flatten()
        .collect();
    for entry in &entries {
        let Some(input) = corpus.open(entry, false) else {
            continue;
        };
        let megabytes = std::fs::metadata(input.original())?.len() as f64 / 1e6;
        let outcomes = harness.measure(&runs, &input)?;
        for (run, outcomes) in runs.iter().step_by(2).zip(outcomes.chunks(2)) {
            let row = |cells: &[String]| {
                table.row([&[entry.name.clone(), run.to_string()], cells].concat());
            };
            let (few, many) = match (&outcomes[0], &outcomes[1]) {
                (Ok(few), Ok(many)) => (few, many),
                (Err(reason), _) | (_, Err(reason)) => {
                    row(std::slice::from_ref(reason));
                    continue;
                }
            };
            ensure!(!few.stages.is_empty(), "--stats printed no stage");
            let amounts = |name: &str, a: f64, b: f64| {
                row(&[
                    name.into(),
                    format!("{a:.0}"),
                    format!("{b:.0}"),
                    ratio(Some(b / a)),
                ]);
            };
            for (stage, slow, fast) in stage_pairs(few, many) {
                // Amdahl's law, solved for the share that threads do not shorten.
                let count = f64::from(counts[1]);
                let share = ((count * fast / slow - 1.0) / (count - 1.0)).clamp(0.0, 1.0);
                let share = Some(share).filter(|_| slow > 0.0 && counts[0] == 1);
                row(&[
                    format!("{stage} s"),
                    format!("{slow:.3}"),
                    format!("{fast:.3}"),
                    ratio(Some(slow / fast)),
                    share.map_or_else(String::new, |share| format!("{:.0}%", share * 100.0)),
                ]);
                if stage == "read" {
                    amounts("read MB/s", megabytes / slow, megabytes / fast);
                }
            }
            amounts("peak MB", few.usage.megabytes, many.usage.megabytes);
        }
    }
    Ok(())
}

/// The seconds of each stage that both runs have, and then of the whole process.
fn stage_pairs<'a>(a: &'a Measurement, b: &Measurement) -> Vec<(&'a str, f64, f64)> {
    let pair = |(name, seconds): &'a (String, f64)| {
        let other = b.stages.iter().find(|other| other.0 == *name)?;
        Some((name.as_str(), *seconds, other.1))
    };
    let whole = ("process", a.usage.seconds, b.usage.seconds);
    a.stages.iter().filter_map(pair).chain([whole]).collect()
}

/// Linear growth shows as a ratio near 10, and quadratic growth as one near 100.
pub fn over_sizes(shapes: &[Shape], scale: f64, harness: &Harness) -> Result<()> {
    let shapes = match shapes {
        [] => Shape::value_variants(),
        chosen => chosen,
    };
    let table = Table::new(&[
        ("shape", fit(shapes)),
        ("size", 8),
        ("run", fit(&harness.contenders)),
        ("time s", 7),
        ("MB", 7),
        ("s at a tenth", 12),
        ("MB at a tenth", 13),
        ("time ratio", 10),
        ("MB ratio", 8),
        ("longest stage", -13),
    ]);
    for shape in shapes {
        let size = ((shape.full_size() as f64 * scale) as usize).max(20);
        let measure =
            |size| harness.measure(&harness.contenders, &generate(*shape, size, harness)?.0);
        let outcomes = measure(size / 10)?.into_iter().zip(measure(size)?);
        for (contender, outcomes) in harness.contenders.iter().zip(outcomes) {
            let mut cells = vec![shape.to_string(), size.to_string(), contender.to_string()];
            match outcomes {
                (Ok(small), Ok(large)) => {
                    let stages = large.stages.iter().filter(|stage| stage.0 != "total");
                    let longest = stages.max_by(|a, b| a.1.total_cmp(&b.1));
                    for usage in [large.usage, small.usage] {
                        cells.push(format!("{:.3}", usage.seconds));
                        cells.push(format!("{:.1}", usage.megabytes));
                    }
                    cells.push(ratio(Some(large.usage.seconds / small.usage.seconds)));
                    cells.push(ratio(Some(large.usage.megabytes / small.usage.megabytes)));
                    cells.extend(longest.map(|(name, seconds)| format!("{name} {seconds:.2}")));
                }
                (Err(reason), _) => cells.push(format!("at a tenth, {reason}")),
                (_, Err(reason)) => cells.push(reason),
            }
            table.row(cells);
        }
    }
    Ok(())
}

/// The input, and the file that it links to.
fn generate(shape: Shape, size: usize, harness: &Harness) -> Result<(Input, NamedTempFile)> {
    let file = NamedTempFile::new()?;
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(["generate", &shape.to_string(), &size.to_string()]);
    let status = command.arg(file.path()).status()?;
    ensure!(status.success(), "cannot generate the shape {shape}");
    Ok((Input::new(file.path(), harness.needs_dialects())?, file))
}
