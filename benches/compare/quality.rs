//! Compares the contenders on a folder of graphs: with the proved optima, and with each other.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::contender::{Contender, Harness, Measurement, Outcome};
use crate::corpus::Corpus;
use crate::reference::{Known, excess};
use crate::report::{Table, cost, fit, geometric_mean, mean, percent, ratio, say};

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Give `solve` this long for each graph that neither a run nor the reference has proved
    #[arg(long, value_name = "SECONDS")]
    prove: Option<f64>,
    /// Write the best costs and bounds, for a later --reference
    #[arg(long, value_name = "TSV")]
    save: Option<PathBuf>,
}

struct Row {
    name: String,
    /// Before and after the runs.
    given: Known,
    known: Known,
    outcomes: Vec<Outcome>,
}

pub fn compare(corpus: &Corpus, harness: &Harness, options: &Options) -> Result<()> {
    let (entries, contenders) = (corpus.entries()?, &harness.contenders);
    let table = Table::new(&[
        ("graph", fit(entries.iter().map(|entry| &entry.name))),
        ("nodes", 8),
        ("run", fit(contenders)),
        ("status", -8),
        ("cost", 11),
        ("bound", 11),
        ("over optimum", 12),
        ("over best known", 15),
        ("time s", 7),
        ("without I/O", 11),
        ("CPU s", 7),
        ("MB", 7),
        ("time ratio", 10),
        ("MB ratio", 8),
    ]);
    let (mut rows, mut reference) = (Vec::new(), corpus.reference()?);
    for entry in entries {
        let Some(input) = corpus.open(&entry, harness.needs_dialects()) else {
            continue;
        };
        let outcomes = harness.measure(contenders, &input)?;
        let mut known = Known {
            nodes: Some(input.nodes as f64),
            ..entry.known
        };
        (outcomes.iter().flatten()).for_each(|run| known.learn(&run.answer));
        if let Some(seconds) = options.prove.filter(|_| !known.is_proved) {
            known.learn(&harness.answer(&format!("solve:{seconds}"), &input)?);
        }
        let row = Row {
            name: entry.name,
            given: entry.known,
            known,
            outcomes,
        };
        for (contender, outcome) in contenders.iter().zip(&row.outcomes) {
            let head = [
                row.name.clone(),
                input.nodes.to_string(),
                contender.to_string(),
            ];
            table.row(head.into_iter().chain(row.cells(outcome)));
        }
        // After each graph, so that an interrupted run keeps its proofs.
        if let Some(path) = options.save.as_ref().filter(|_| !known.is_contradictory()) {
            reference.0.insert(row.name.clone(), known);
            reference.write(path)?;
        }
        rows.push(row);
    }
    summarize(contenders, &rows);
    families(contenders, &rows);
    against_peers(contenders, &rows);
    audit(&rows)
}

impl Row {
    fn cells(&self, outcome: &Outcome) -> Vec<String> {
        let run = match outcome {
            Ok(run) => run,
            Err(reason) => return vec![reason.clone()],
        };
        let first = self.outcomes[0].as_ref().ok().map(|first| first.usage);
        vec![
            run.answer.status.clone().unwrap_or_default(),
            cost(run.answer.cost),
            cost(run.answer.lower_bound),
            percent(excess(run.answer.cost, self.known.optimum())),
            percent(excess(run.answer.cost, self.known.best_known)),
            format!("{:.3}", run.usage.seconds),
            run.own_seconds()
                .map_or_else(String::new, |own| format!("{own:.4}")),
            format!("{:.3}", run.usage.cpu_seconds),
            format!("{:.1}", run.usage.megabytes),
            ratio(first.map(|first| run.usage.seconds / first.seconds)),
            ratio(first.map(|first| run.usage.megabytes / first.megabytes)),
        ]
    }

    fn run(&self, contender: usize) -> Option<&Measurement> {
        self.outcomes[contender].as_ref().ok()
    }

    fn over_optimum(&self, contender: usize) -> Option<f64> {
        excess(self.run(contender)?.answer.cost, self.known.optimum())
    }
}

fn count(flags: impl Iterator<Item = bool> + Clone) -> String {
    let all = flags.clone().count();
    format!("{}/{all}", flags.filter(|&flag| flag).count())
}

fn summarize(contenders: &[Contender], rows: &[Row]) {
    let proved = rows.iter().filter(|row| row.known.is_proved).count();
    say(&format!(
        "\nThe optimum of {proved} of the {} graphs is proved.",
        rows.len()
    ));
    let table = Table::new(&[
        ("run", fit(contenders)),
        ("finished", 9),
        ("at optimum", 10),
        ("mean over it", 12),
        ("worst", 9),
        ("mean over best known", 20),
        ("proves", 6),
        ("mean own gap", 12),
        ("total s", 8),
        ("without I/O", 11),
        ("longest s", 9),
        ("most MB", 7),
    ]);
    for (index, contender) in contenders.iter().enumerate() {
        let runs = rows.iter().filter_map(|row| row.run(index));
        let gaps = rows.iter().filter_map(|row| row.over_optimum(index));
        let over_best = |row: &Row| excess(row.run(index)?.answer.cost, row.known.best_known);
        let own_gap = |run: &Measurement| excess(run.answer.lower_bound, run.answer.cost);
        let seconds = runs.clone().map(|run| run.usage.seconds);
        let own_seconds = runs.clone().filter_map(Measurement::own_seconds);
        let megabytes = runs.clone().map(|run| run.usage.megabytes);
        table.row([
            contender.to_string(),
            count(rows.iter().map(|row| row.run(index).is_some())),
            count(gaps.clone().map(|gap| gap <= 0.0)),
            percent(mean(gaps.clone())),
            percent(gaps.reduce(f64::max)),
            percent(mean(rows.iter().filter_map(over_best))),
            (runs.clone().filter(|run| run.answer.is_optimal()).count()).to_string(),
            percent(mean(runs.filter_map(own_gap).map(f64::abs))),
            format!("{:.2}", seconds.clone().fold(0.0, |sum, s| sum + s)),
            format!("{:.2}", own_seconds.fold(0.0, |sum, s| sum + s)),
            format!("{:.2}", seconds.fold(0.0, f64::max)),
            format!("{:.0}", megabytes.fold(0.0, f64::max)),
        ]);
    }
}

/// The mean excess over the optimum in each subfolder, since one can hold most of the graphs.
fn families(contenders: &[Contender], rows: &[Row]) {
    fn family(row: &Row) -> &str {
        row.name.split_once('/').map_or("", |(folder, _)| folder)
    }
    let families: Vec<&[Row]> = rows.chunk_by(|a, b| family(a) == family(b)).collect();
    if families.len() < 2 {
        return;
    }
    let names: Vec<String> = contenders.iter().map(Contender::to_string).collect();
    let mut columns = vec![("folder", fit(rows.iter().map(family))), ("proved", 9)];
    columns.extend(
        names
            .iter()
            .map(|name| (&name[..], name.len().max(9) as isize)),
    );
    let table = Table::new(&columns);
    for rows in families {
        let proved = count(rows.iter().map(|row| row.known.is_proved));
        let gap = |index| percent(mean(rows.iter().filter_map(|row| row.over_optimum(index))));
        let head = [family(&rows[0]).to_owned(), proved];
        table.row(head.into_iter().chain((0..contenders.len()).map(gap)));
    }
}

/// Over the graphs that both sides finished. Ratios are geometric means.
fn against_peers(contenders: &[Contender], rows: &[Row]) {
    let table = Table::new(&[
        ("run", fit(contenders)),
        ("peer", fit(contenders)),
        ("graphs", 6),
        ("cheaper", 7),
        ("dearer", 6),
        ("peer's cost over ours", 21),
        ("speed-up", 8),
        ("least speed-up", 14),
        ("without I/O", 11),
        ("peer's memory", 13),
    ]);
    let all = contenders.iter().enumerate();
    for (own, run) in all.clone() {
        for (other, peer) in all.clone().filter(|(_, peer)| peer.is_peer_of(run)) {
            let pairs = rows
                .iter()
                .filter_map(|row| row.run(own).zip(row.run(other)));
            let costs = (pairs.clone()).filter_map(|(a, b)| excess(b.answer.cost, a.answer.cost));
            let times = pairs
                .clone()
                .map(|(a, b)| b.usage.seconds / a.usage.seconds);
            let own_times =
                (pairs.clone()).filter_map(|(a, b)| Some(b.own_seconds()? / a.own_seconds()?));
            let memories = (pairs.clone()).map(|(a, b)| b.usage.megabytes / a.usage.megabytes);
            table.row([
                run.to_string(),
                peer.to_string(),
                pairs.count().to_string(),
                costs.clone().filter(|&over| over > 0.0).count().to_string(),
                costs.clone().filter(|&over| over < 0.0).count().to_string(),
                percent(mean(costs)),
                ratio(geometric_mean(times.clone())),
                ratio(times.reduce(f64::min)),
                ratio(geometric_mean(own_times.filter(|ratio| ratio.is_normal()))),
                ratio(geometric_mean(memories)),
            ]);
        }
    }
}

/// Lists new best costs, and fails when the runs and the reference cannot all be right.
fn audit(rows: &[Row]) -> Result<()> {
    say("");
    for Row {
        name, given, known, ..
    } in rows
    {
        if excess(given.best_known, known.best_known) > Some(0.0) {
            let (new, old) = (cost(known.best_known), cost(given.best_known));
            say(&format!("{name}: found {new}, below the reference's {old}"));
        }
    }
    let conflicts = rows.iter().filter(|row| row.known.is_contradictory());
    let conflicts: Vec<&str> = conflicts.map(|row| &row.name[..]).collect();
    ensure!(
        conflicts.is_empty(),
        "a cost lies below a lower bound, so a run or the reference is wrong: {}",
        conflicts.join(", ")
    );
    Ok(())
}
