//! Compares the contenders on a folder of graphs.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::contender::{Contender, Harness, Measurement, Outcome};
use crate::dialect::Input;
use crate::process::Usage;
use crate::report::{Table, cost, fit, geometric_mean, mean, percent, ratio, say};

/// Reference tables hold about nine digits.
const TOLERANCE: f64 = 1e-7;

#[derive(clap::Args)]
pub struct Corpus {
    /// A folder of .json and .json.gz graphs
    folder: PathBuf,
    /// Tab-separated best-known costs, with the columns name and best_known, and optionally nodes
    /// and lower_bound [default: FOLDER/reference.tsv, if it exists]
    #[arg(long, value_name = "TSV")]
    reference: Option<PathBuf>,
    /// Only graphs whose name contains one of these
    #[arg(long, value_delimiter = ',', value_name = "TEXT")]
    only: Vec<String>,
    /// No graphs whose name contains one of these
    #[arg(long, value_delimiter = ',', value_name = "TEXT")]
    skip: Vec<String>,
    /// Only graphs of at least this many nodes
    #[arg(long, value_name = "N")]
    min_nodes: Option<usize>,
    /// Only graphs of at most this many nodes
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Reference {
    nodes: Option<f64>,
    best_known: Option<f64>,
    lower_bound: Option<f64>,
}

pub struct Entry {
    pub name: String,
    path: PathBuf,
    reference: Reference,
}

impl Corpus {
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let beside = Some(self.folder.join("reference.tsv")).filter(|path| path.exists());
        let references = match self.reference.clone().or(beside) {
            Some(path) => references(&path).with_context(|| format!("cannot read {path:?}"))?,
            None => HashMap::new(),
        };
        let mut entries = Vec::new();
        let files = fs::read_dir(&self.folder);
        for file in files.with_context(|| format!("cannot list {:?}", self.folder))? {
            let file = file?;
            let name = file.file_name().to_string_lossy().into_owned();
            let Some(name) = name.trim_end_matches(".gz").strip_suffix(".json") else {
                continue;
            };
            let reference = references.get(name).copied().unwrap_or_default();
            let named = |parts: &[String]| parts.iter().any(|part| name.contains(part));
            if (self.only.is_empty() || named(&self.only))
                && !named(&self.skip)
                && reference.nodes.is_none_or(|n| self.admits(n as usize))
            {
                entries.push(Entry {
                    name: name.escape_debug().to_string(),
                    path: file.path(),
                    reference,
                });
            }
        }
        ensure!(
            !entries.is_empty(),
            "no .json or .json.gz graph in {:?} passes the filters",
            self.folder
        );
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    /// `None` when the graph's size is filtered out, or with a warning when it is unreadable.
    pub fn open(&self, entry: &Entry) -> Option<Input> {
        let input = Input::new(&entry.path);
        let input = input.inspect_err(|error| eprintln!("skipped {}: {error}", entry.name));
        input.ok().filter(|input| self.admits(input.nodes))
    }

    fn admits(&self, nodes: usize) -> bool {
        (self.min_nodes.unwrap_or(0)..=self.max_nodes.unwrap_or(usize::MAX)).contains(&nodes)
    }

    pub fn compare(&self, harness: &Harness) -> Result<()> {
        let (entries, contenders) = (self.entries()?, &harness.contenders);
        let table = Table::new(&[
            ("graph", fit(entries.iter().map(|entry| &entry.name))),
            ("nodes", 7),
            ("run", fit(contenders)),
            ("status", -8),
            ("cost", 11),
            ("gap", 9),
            ("bound", 11),
            ("time s", 7),
            ("CPU s", 7),
            ("MB", 7),
            ("time ratio", 10),
            ("MB ratio", 8),
        ]);
        let mut rows = Vec::new();
        for entry in &entries {
            let Some(input) = self.open(entry) else {
                continue;
            };
            let outcomes = harness.measure(contenders, &input)?;
            for (contender, outcome) in contenders.iter().zip(&outcomes) {
                let (name, nodes) = (entry.name.clone(), input.nodes.to_string());
                let figures = entry.cells(outcome, &outcomes[0]);
                table.row(
                    [name, nodes, contender.to_string()]
                        .into_iter()
                        .chain(figures),
                );
            }
            rows.push((entry, outcomes));
        }
        summarize(contenders, &rows);
        speed_ups(contenders, &rows);
        audit(contenders, &rows)
    }
}

impl Entry {
    fn gap(&self, run: &Measurement) -> Option<f64> {
        let gap = excess(run.answer.cost, self.reference.best_known)?;
        Some(if gap.abs() <= TOLERANCE { 0.0 } else { gap })
    }

    fn cells(&self, outcome: &Outcome, first: &Outcome) -> Vec<String> {
        let run = match outcome {
            Ok(run) => run,
            Err(reason) => return vec![reason.clone()],
        };
        let first = first.as_ref().ok().map(|first| first.usage);
        vec![
            run.answer.status.clone().unwrap_or_default(),
            cost(run.answer.cost),
            percent(self.gap(run)),
            cost(run.answer.lower_bound),
            format!("{:.3}", run.usage.seconds),
            format!("{:.3}", run.usage.cpu_seconds),
            format!("{:.1}", run.usage.megabytes),
            ratio(first.map(|first| run.usage.seconds / first.seconds)),
            ratio(first.map(|first| run.usage.megabytes / first.megabytes)),
        ]
    }
}

/// `(value - base) / |base|`, or the plain difference from a base of zero.
fn excess(value: Option<f64>, base: Option<f64>) -> Option<f64> {
    let (value, base) = (value?, base?);
    Some((value - base) / if base == 0.0 { 1.0 } else { base.abs() })
}

fn references(path: &Path) -> Result<HashMap<String, Reference>> {
    let text = fs::read_to_string(path)?;
    let lines = text.trim_start_matches('\u{feff}').lines();
    let mut rows = lines.map(|line| line.split('\t').map(str::trim).collect::<Vec<_>>());
    let head = rows.next().unwrap_or_default();
    let column = |name| head.iter().position(|title| *title == name);
    let name = column("name").context("the first line names no column `name`")?;
    column("best_known").context("the first line names no column `best_known`")?;
    let mut references = HashMap::new();
    for (row, line) in rows.zip(2..) {
        let number = |title| {
            let cell = column(title).and_then(|index| row.get(index));
            let number = cell.filter(|cell| !cell.is_empty()).map(|c| c.parse());
            let number = number.transpose();
            number.with_context(|| format!("line {line}: {title} is neither a number nor empty"))
        };
        let reference = Reference {
            nodes: number("nodes")?,
            best_known: number("best_known")?,
            lower_bound: number("lower_bound")?,
        };
        references.extend(row.get(name).map(|name| (name.to_string(), reference)));
    }
    Ok(references)
}

type Row<'a> = (&'a Entry, Vec<Outcome>);

fn finished<'a>(rows: &'a [Row], index: usize) -> Vec<(&'a Entry, &'a Measurement)> {
    let run = |(entry, outcomes): &'a Row| Some((*entry, outcomes[index].as_ref().ok()?));
    rows.iter().filter_map(run).collect()
}

fn summarize(contenders: &[Contender], rows: &[Row]) {
    let table = Table::new(&[
        ("run", fit(contenders)),
        ("finished", 8),
        ("mean gap", 9),
        ("worst gap", 9),
        ("at best known", 13),
        ("proved", 6),
        ("total s", 8),
        ("longest s", 9),
        ("most MB", 7),
    ]);
    for (index, contender) in contenders.iter().enumerate() {
        let runs = finished(rows, index);
        let gaps = runs.iter().filter_map(|(entry, run)| entry.gap(run));
        let statuses = runs.iter().filter_map(|run| run.1.answer.status.as_deref());
        let seconds = runs.iter().map(|(_, run)| run.usage.seconds);
        let megabytes = runs.iter().map(|(_, run)| run.usage.megabytes);
        table.row([
            contender.to_string(),
            format!("{}/{}", runs.len(), rows.len()),
            percent(mean(gaps.clone())),
            percent(gaps.clone().reduce(f64::max)),
            gaps.filter(|&gap| gap <= 0.0).count().to_string(),
            statuses.filter(|&s| s == "optimal").count().to_string(),
            format!("{:.2}", seconds.clone().fold(0.0, |sum, s| sum + s)),
            format!("{:.2}", seconds.fold(0.0, f64::max)),
            format!("{:.0}", megabytes.fold(0.0, f64::max)),
        ]);
    }
}

/// Geometric means, over the graphs that both sides finished.
fn speed_ups(contenders: &[Contender], rows: &[Row]) {
    let table = Table::new(&[
        ("run", fit(contenders)),
        ("peer", fit(contenders)),
        ("graphs", 6),
        ("speed-up", 8),
        ("least speed-up", 14),
        ("peer's memory", 13),
    ]);
    let all = contenders.iter().enumerate();
    for (own, run) in all.clone().filter(|(_, c)| c.is_eboost()) {
        for (other, peer) in all.clone().filter(|(_, c)| !c.is_eboost()) {
            let usage = |outcome: &Outcome| outcome.as_ref().ok().map(|run| run.usage);
            let both = |(_, row): &Row| usage(&row[own]).zip(usage(&row[other]));
            let pairs: Vec<(Usage, Usage)> = rows.iter().filter_map(both).collect();
            let times = pairs.iter().map(|(a, b)| b.seconds / a.seconds);
            let memories = pairs.iter().map(|(a, b)| b.megabytes / a.megabytes);
            table.row([
                run.to_string(),
                peer.to_string(),
                pairs.len().to_string(),
                ratio(geometric_mean(times.clone())),
                ratio(times.reduce(f64::min)),
                ratio(geometric_mean(memories)),
            ]);
        }
    }
}

/// Lists new best costs, and fails when eboost and the reference cannot both be right.
fn audit(contenders: &[Contender], rows: &[Row]) -> Result<()> {
    let above = |value, base| excess(value, base).is_some_and(|excess| excess > TOLERANCE);
    let mut conflicts = Vec::new();
    say("");
    for (index, contender) in contenders.iter().enumerate() {
        for (entry, Measurement { answer, .. }) in finished(rows, index) {
            let (name, known) = (&entry.name, entry.reference);
            if above(known.best_known, answer.cost) {
                let (new, old) = (cost(answer.cost), cost(known.best_known));
                say(&format!(
                    "{name}: {contender} found {new}, below the best known {old}"
                ));
            }
            if above(known.lower_bound, answer.cost) || above(answer.lower_bound, known.best_known)
            {
                conflicts.push(format!("{name} ({contender})"));
            }
        }
    }
    ensure!(
        conflicts.is_empty(),
        "a cost lies below a lower bound, so the run or the reference is wrong: {}",
        conflicts.join(", ")
    );
    Ok(())
}
