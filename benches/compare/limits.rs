//! What a limit on delay, a budget, alternatives and a checkpoint each do to a run, and what merging gains.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Deserialize;

use crate::contender::{Contender, Harness, Outcome};
use crate::corpus::Corpus;
use crate::input::Input;
use crate::reference::excess;
use crate::report::{Table, cost, fit, percent, ratio};

/// A limit that no term reaches.
const LOOSE: &str = "1e9";

/// The runs whose results are merged.
const SEEDS: u32 = 8;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Variant {
    /// The reference's `limit` as the limit on delay, or else the least delay
    Delay,
    /// A limit on delay that binds nothing
    LooseDelay,
    /// Half of the nodes that the plain run has of its commonest op, or of the next that can be halved
    Budget,
    /// A budget on the commonest op that binds nothing
    LooseBudget,
    /// A hundred alternatives
    Alternatives,
    Checkpoint,
    /// From the results of eight seeds, after a row for the best of them
    Merge,
}

pub fn compare(corpus: &Corpus, harness: &Harness, variants: &[Variant]) -> Result<()> {
    let entries = corpus.entries()?;
    let table = Table::new(&[
        ("graph", fit(entries.iter().map(|entry| &entry.name))),
        ("run", fit(&harness.contenders)),
        ("flags", -44),
        ("cost", 9),
        ("proved gap", 10),
        ("time s", 7),
        ("time ratio", 10),
        ("CPU ratio", 9),
    ]);
    for entry in entries {
        let Some(input) = corpus.open(&entry, false) else {
            continue;
        };
        for run in &harness.contenders {
            let scratch = tempfile::tempdir()?;
            let trial = Trial {
                harness,
                input: &input,
                folder: scratch.path(),
            };
            let (mut labels, mut runs) = (vec![String::new()], vec![run.clone()]);
            let mut rows = Vec::new();
            for &variant in variants {
                let flags = trial.flags(variant, entry.known.limit, &mut rows)?;
                labels.push(match variant {
                    Variant::Checkpoint | Variant::Merge => format!("{variant:?}").to_lowercase(),
                    _ => flags.join(" "),
                });
                runs.push(
                    run.with_flags(flags)
                        .context("only eboost takes these flags")?,
                );
            }
            let outcomes = harness.measure(&runs, &input)?;
            let plain = outcomes[0].clone();
            for (label, outcome) in rows.into_iter().chain(labels.into_iter().zip(outcomes)) {
                let head = [entry.name.clone(), run.to_string(), label];
                table.row(head.into_iter().chain(cells(outcome, &plain)));
            }
        }
    }
    Ok(())
}

struct Trial<'a> {
    harness: &'a Harness,
    input: &'a Input,
    folder: &'a Path,
}

#[derive(Deserialize)]
struct Term {
    nodes: BTreeMap<String, Node>,
}

#[derive(Deserialize)]
struct Node {
    op: String,
    cost: f64,
    children: Vec<String>,
}

impl Trial<'_> {
    /// It may add `rows` for the runs that it takes to find them.
    fn flags(
        &self,
        variant: Variant,
        limit: Option<f64>,
        rows: &mut Vec<(String, Outcome)>,
    ) -> Result<Vec<String>> {
        let flag = match variant {
            Variant::Delay => limit.map_or("--max-delay=min".into(), |limit| {
                format!("--max-delay={limit}")
            }),
            Variant::LooseDelay => format!("--max-delay={LOOSE}"),
            Variant::Budget => self.half_budget()?,
            Variant::LooseBudget => format!("--budget={}={LOOSE}", self.common_ops()?[0].0),
            Variant::Alternatives => "--alternatives=100".into(),
            Variant::Checkpoint => self.file_flag("checkpoint", "checkpoint"),
            Variant::Merge => {
                let name = |seed: u32| seed.to_string();
                let run = |seed| {
                    self.extract([
                        format!("--seed={seed}"),
                        self.file_flag("checkpoint", &name(seed)),
                    ])
                };
                let outcomes: Vec<Outcome> = (0..SEEDS).map(run).collect::<Result<_>>()?;
                let cost = |outcome: &Outcome| {
                    outcome
                        .as_ref()
                        .ok()
                        .and_then(|run| run.answer.cost)
                        .unwrap_or(f64::MAX)
                };
                let best = outcomes
                    .into_iter()
                    .min_by(|a, b| cost(a).total_cmp(&cost(b)));
                rows.extend(best.map(|best| ("the best of the seeds".into(), best)));
                return Ok((0..SEEDS)
                    .map(|seed| self.file_flag("from", &name(seed)))
                    .collect());
            }
        };
        Ok(vec![flag])
    }

    fn half_budget(&self) -> Result<String> {
        for (op, count) in self.common_ops()? {
            let flag = format!("--budget={op}={}", count / 2);
            if self.extract([flag.clone(), "--greedy".into()])?.is_ok() {
                return Ok(flag);
            }
        }
        anyhow::bail!("no op of {:?} can be halved", self.input.original())
    }

    /// The ops of the inner nodes that the plain run pays for, with their counts, commonest first.
    fn common_ops(&self) -> Result<Vec<(String, usize)>> {
        let path = self.folder.join("term.json");
        if !path.exists() {
            self.extract([self.file_flag("egraph", "term")])?
                .map_err(anyhow::Error::msg)?;
        }
        let term: Term = serde_json::from_slice(&std::fs::read(path)?)?;
        let mut counts = BTreeMap::new();
        for node in term
            .nodes
            .into_values()
            .filter(|node| node.cost > 0.0 && !node.children.is_empty())
        {
            *counts.entry(node.op).or_insert(0) += 1;
        }
        anyhow::ensure!(
            !counts.is_empty(),
            "the term of {:?} has only leaves",
            self.input.original()
        );
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        Ok(counts)
    }

    fn extract(&self, flags: impl IntoIterator<Item = String>) -> Result<Outcome> {
        let run = "extract".parse::<Contender>()?.with_flags(flags);
        self.harness
            .run(&run.context("extract takes flags")?, self.input)
    }

    fn file_flag(&self, flag: &str, name: &str) -> String {
        format!("--{flag}={}.json", self.folder.join(name).display())
    }
}

fn cells(outcome: Outcome, plain: &Outcome) -> Vec<String> {
    let run = match outcome {
        Ok(run) => run,
        Err(reason) => return vec![reason],
    };
    let plain = plain.as_ref().ok().map(|plain| plain.usage);
    vec![
        cost(run.answer.cost),
        percent(excess(run.answer.lower_bound, run.answer.cost).map(f64::abs)),
        format!("{:.2}", run.usage.seconds),
        ratio(plain.map(|plain| run.usage.seconds / plain.seconds)),
        ratio(plain.map(|plain| run.usage.cpu_seconds / plain.cpu_seconds)),
    ]
}
