//! A front of delays, beside a separate run for each of its points.

use anyhow::{Context, Result};
use eboost::Settings;

use crate::contender::{Answer, Contender, Harness, Measurement};
use crate::corpus::Corpus;
use crate::input::Input;
use crate::report::{Table, fit, mean, percent, ratio};

pub fn compare(corpus: &Corpus, harness: &Harness) -> Result<()> {
    let entries = corpus.entries()?;
    let table = Table::new(&[
        ("graph", fit(entries.iter().map(|entry| &entry.name))),
        ("run", fit(&harness.contenders)),
        ("entries", 7),
        ("front s", 7),
        ("separate s", 10),
        ("time ratio", 10),
        ("mean cost above separate", 24),
    ]);
    for entry in entries {
        let Some(input) = corpus.open(&entry, false) else {
            continue;
        };
        for run in &harness.contenders {
            let cells = cells(harness, run, &input).unwrap_or_else(|error| vec![error.to_string()]);
            table.row(
                [entry.name.clone(), run.to_string()]
                    .into_iter()
                    .chain(cells),
            );
        }
    }
    Ok(())
}

/// The separate runs have limits at even distances between the two ends of the front.
fn cells(harness: &Harness, run: &Contender, input: &Input) -> Result<Vec<String>> {
    let with = |flag: String| -> Result<Measurement> {
        let run = run.with_flags([flag]).context("only eboost makes fronts")?;
        harness.run(&run, input)?.map_err(anyhow::Error::msg)
    };
    let together = with("--front=delay".into())?;
    let point = |entry: &Answer| entry.delay.zip(entry.cost);
    let front = Vec::from_iter(together.answer.front.iter().filter_map(point));
    let (first, last) = front.first().zip(front.last()).context("no front")?;
    let (mut seconds, mut excesses) = (0.0, Vec::new());
    for at in 0..Settings::POINTS {
        let fraction = at as f64 / (Settings::POINTS - 1) as f64;
        let limit = first.0 + fraction * (last.0 - first.0);
        let separate = with(format!("--max-delay={limit}"))?;
        seconds += separate.usage.seconds;
        // The margin is for the rounding of `limit`.
        let is_within = |(delay, _): &&(f64, f64)| *delay <= limit * (1.0 + 1e-12);
        let costs = front.iter().rfind(is_within).zip(separate.answer.cost);
        excesses.extend(costs.map(|((_, own), other)| (own - other) / other.abs()));
    }
    Ok(vec![
        front.len().to_string(),
        format!("{:.1}", together.usage.seconds),
        format!("{seconds:.1}"),
        ratio(Some(together.usage.seconds / seconds)),
        percent(mean(excesses.into_iter())),
    ])
}
