//! How eboost scales: with the thread count, and with the size of a graph.

use std::path::Path;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use eboost_testkit::dialect::{Graph, Node};
use eboost_testkit::shapes::{Instance, Shape};
use tempfile::NamedTempFile;

use crate::contender::{Contender, Harness, Measurement, Outcome};
use crate::corpus::Corpus;
use crate::input::Input;
use crate::report::{Table, fit, ratio};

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
        let size = ((full_size(*shape) as f64 * scale) as usize).max(20);
        let measure = |size| measure_shape(*shape, size, harness);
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

fn full_size(shape: Shape) -> usize {
    match shape {
        Shape::Chain | Shape::DearLeaves | Shape::Cycle => 1_000_000,
        Shape::WideClass => 200_000,
        _ => 100_000,
    }
}

fn measure_shape(shape: Shape, size: usize, harness: &Harness) -> Result<Vec<Outcome>> {
    let file = NamedTempFile::new()?;
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(["generate", &shape.to_string(), &size.to_string()]);
    let output = command.arg(file.path()).output()?;
    ensure!(output.status.success(), "cannot generate the shape {shape}");
    let flags = String::from_utf8(output.stdout)?;
    let with_flags = |run: &Contender| {
        let flagged = run.with_flags(flags.lines().map(String::from));
        flagged.unwrap_or_else(|| run.clone())
    };
    let runs: Vec<Contender> = harness.contenders.iter().map(with_flags).collect();
    harness.measure(&runs, &Input::new(file.path(), harness.needs_dialects())?)
}

/// Prints the flags that go with the shape, one on each line.
pub fn write_shape(shape: Shape, size: usize, path: &Path) -> Result<()> {
    ensure!(size >= 2, "the size must be at least 2");
    write_instance(shape.build(size), path)
}

pub fn write_instance(instance: Instance, path: &Path) -> Result<()> {
    let mut graph = Graph {
        roots: instance.roots,
        ..Graph::default()
    };
    for node in instance.nodes {
        graph.nodes.push(Node {
            op: if node.children.is_empty() {
                "leaf"
            } else {
                "f"
            }
            .into(),
            class: node.class,
            children: node.children,
            cost: node.cost as f64,
            delay: instance.max_delay.is_some().then_some(node.delay),
        });
    }
    if let Some(limit) = instance.max_delay {
        println!("--max-delay={limit}");
    }
    if instance.alternatives > 0 {
        println!("--alternatives={}", instance.alternatives);
    }
    graph.write(path, false)
}
