//! What is known of each graph's optimum: from a table, and from the runs themselves.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::contender::Answer;

/// Tables from elsewhere hold about nine digits.
const TOLERANCE: f64 = 1e-7;

#[derive(Clone, Copy, Default)]
pub struct Known {
    pub nodes: Option<f64>,
    pub best_known: Option<f64>,
    pub lower_bound: Option<f64>,
    /// A limit on delay for the graph. The other fields are for no limit.
    pub limit: Option<f64>,
    /// A run said `optimal`.
    pub is_proved: bool,
}

impl Known {
    pub fn learn(&mut self, answer: &Answer) {
        let both = |known: Option<f64>, new| known.into_iter().chain(new);
        self.best_known = both(self.best_known, answer.cost).reduce(f64::min);
        self.lower_bound = both(self.lower_bound, answer.lower_bound).reduce(f64::max);
        self.is_proved |= answer.is_optimal();
    }

    pub fn optimum(&self) -> Option<f64> {
        self.best_known.filter(|_| self.is_proved)
    }

    /// A cost lies below a bound, so one of them is wrong.
    pub fn is_contradictory(&self) -> bool {
        excess(self.lower_bound, self.best_known) > Some(0.0)
    }
}

/// `(value - base) / |base|`, or the plain difference from a base of zero. Noise counts as 0.
pub fn excess(value: Option<f64>, base: Option<f64>) -> Option<f64> {
    let (value, base) = (value?, base?);
    let excess = (value - base) / if base == 0.0 { 1.0 } else { base.abs() };
    Some(if excess.abs() <= TOLERANCE {
        0.0
    } else {
        excess
    })
}

/// A tab-separated file with the columns `name` and `best_known`, and perhaps `nodes`, `limit` and
/// `lower_bound`. A cost is proved if the bound equals it.
#[derive(Default)]
pub struct Reference(pub BTreeMap<String, Known>);

impl Reference {
    pub fn read(path: &Path) -> Result<Self> {
        let table = || Self::parse(&fs::read_to_string(path)?);
        table().with_context(|| format!("cannot read {path:?}"))
    }

    fn parse(text: &str) -> Result<Self> {
        let lines = text.trim_start_matches('\u{feff}').lines();
        let mut rows = lines.map(|line| line.split('\t').map(str::trim).collect::<Vec<_>>());
        let head = rows.next().unwrap_or_default();
        let column = |name| head.iter().position(|title| *title == name);
        let name = column("name").context("the first line names no column `name`")?;
        column("best_known").context("the first line names no column `best_known`")?;
        let mut table = BTreeMap::new();
        for (row, line) in rows.zip(2..) {
            let number = |title| {
                let cell = column(title).and_then(|index| row.get(index));
                let number = cell.filter(|cell| !cell.is_empty()).map(|c| c.parse());
                let number = number.transpose();
                number
                    .with_context(|| format!("line {line}: {title} is neither a number nor empty"))
            };
            let (best_known, lower_bound) = (number("best_known")?, number("lower_bound")?);
            let known = Known {
                nodes: number("nodes")?,
                limit: number("limit")?,
                best_known,
                lower_bound,
                is_proved: best_known.is_some() && best_known == lower_bound,
            };
            table.extend(row.get(name).map(|name| (name.to_string(), known)));
        }
        Ok(Self(table))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let mut text = String::from("name\tnodes\tbest_known\tlower_bound\n");
        for (name, known) in &self.0 {
            let cells = [
                known.nodes,
                known.best_known,
                known.optimum().or(known.lower_bound),
            ];
            let cells = cells.map(|cell| cell.map(|number| number.to_string()).unwrap_or_default());
            writeln!(text, "{name}\t{}", cells.join("\t"))?;
        }
        fs::write(path, text).with_context(|| format!("cannot write {path:?}"))
    }
}
