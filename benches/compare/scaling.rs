//! How eboost scales: with the thread count, and with the size of a graph.

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::contender::{Contender, Harness, Measurement};
use crate::corpus::Corpus;
use crate::dialect::Input;
use crate::report::{Table, fit, ratio};
use crate::shapes::Shape;

pub fn over_threads(corpus: &Corpus, harness: &Harness, threads: u16) -> Result<()> {
    let entries = corpus.entries()?;
    let table = Table::new(&[
        ("graph", fit(entries.iter().map(|entry| &entry.name))),
        ("run", fit(&harness.contenders)),
        ("stage", -8),
        ("1 thread s", 11),
        (&format!("{threads} threads s"), 12),
        ("speed-up", 8),
        ("serial share", 12),
    ]);
    for entry in &entries {
        let Some(input) = corpus.open(entry) else {
            continue;
        };
        for contender in &harness.contenders {
            let Contender::Eboost { name, args } = contender else {
                continue;
            };
            let pair = [1, threads].map(|count| Contender::Eboost {
                name: name.clone(),
                args: [args, &["--threads".into(), count.to_string()][..]].concat(),
            });
            let row = |cells: &[String]| {
                table.row([&[entry.name.clone(), name.clone()], cells].concat());
            };
            let outcomes = harness.measure(&pair, &input)?;
            let (one, many) = match (&outcomes[0], &outcomes[1]) {
                (Ok(one), Ok(many)) => (one, many),
                (Err(reason), _) | (_, Err(reason)) => {
                    row(std::slice::from_ref(reason));
                    continue;
                }
            };
            ensure!(!one.stages.is_empty(), "--stats printed no stage");
            for (stage, serial, parallel) in stage_pairs(one, many) {
                // Amdahl's law, solved for the share that threads do not shorten.
                let count = f64::from(threads);
                let share = (count * parallel / serial - 1.0) / (count - 1.0);
                let share = Some(share.clamp(0.0, 1.0)).filter(|_| serial > 0.0);
                row(&[
                    stage.into(),
                    format!("{serial:.3}"),
                    format!("{parallel:.3}"),
                    ratio(Some(serial / parallel)),
                    share.map_or_else(String::new, |share| format!("{:.0}%", share * 100.0)),
                ]);
            }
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
        let measure = |size| harness.measure(&harness.contenders, &generate(*shape, size)?);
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

fn generate(shape: Shape, size: usize) -> Result<Input> {
    let file = tempfile::NamedTempFile::new()?;
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(["generate", &shape.to_string(), &size.to_string()]);
    let status = command.arg(file.path()).status()?;
    ensure!(status.success(), "cannot generate the shape {shape}");
    Input::new(file.path())
}
