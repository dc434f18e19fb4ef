//! Runs the flows on one circuit, and has ABC measure and prove what they give.

use std::str::FromStr;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use eboost::MaxDelay;

use crate::abc::{Abc, Measured};
use crate::circuit::Circuit;
use crate::flow::{Extraction, optimize, optimize_within};
use crate::library::{Library, amount};

/// In a script, this stands for `-D LIMIT`, or for nothing if no limit is known.
const LIMIT_MARK: &str = "{D}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    AtMost(f64),
    /// The least delay that eboost reaches.
    Min,
    /// The delay of the first script's netlist.
    Abc,
}

impl FromStr for Limit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "min" => Ok(Self::Min),
            "abc" => Ok(Self::Abc),
            _ => (amount(text).map(Self::AtMost))
                .ok_or("give a delay of at least 0 in the library's unit, `min` or `abc`"),
        }
    }
}

pub struct Comparison<'a> {
    pub abc: Abc,
    pub library: &'a Library,
    /// The circuit as its file has it.
    pub equations: &'a str,
    pub circuit: &'a Circuit,
    /// At least one.
    pub scripts: &'a [String],
    pub rounds: u64,
}

/// The result without a limit on delay.
pub struct Areas {
    /// For ABC alone, tree extraction and eboost: under each script, the least area of any round.
    pub flows: [Vec<f64>; 3],
    /// The cells that eboost chose, with no mapping by ABC.
    pub own_cells: f64,
    /// eboost's best equations for the first script, its smallest netlist, and the time that it took.
    pub equations: String,
    pub netlist: String,
    pub time: Duration,
}

/// The result under a limit on delay.
pub struct AtDelay {
    pub limit: f64,
    /// The netlist of each script.
    pub abc: Vec<Measured>,
    /// eboost's netlist, whether it meets the limit, and the time that it took.
    pub own: Measured,
    pub is_on_time: bool,
    pub netlist: String,
    pub time: Duration,
}

impl Comparison<'_> {
    pub fn areas(&self) -> Result<Areas> {
        let rounds = |extraction| optimize(self.circuit, self.library, extraction, self.rounds);
        let tree = rounds(Extraction::Tree)?;
        let start = Instant::now();
        let dag = rounds(Extraction::Dag)?;
        let time = start.elapsed();

        let written = |circuit: &Circuit| circuit.equations(self.library);
        let versions = [
            vec![self.equations.to_owned()],
            tree.iter().map(written).collect(),
            dag.iter().map(written).collect(),
        ];
        let mut flows: [Vec<f64>; 3] = Default::default();
        let mut equations = None;
        for script in self.scripts {
            let area = |equations: &str| Ok(self.map(equations, script, None)?.area);
            let [alone, tree, dag] = versions.each_ref().map(|versions| smallest(versions, area));
            let (dag_area, dag_equations) = dag?;
            flows[0].push(alone?.0);
            flows[1].push(tree?.0);
            flows[2].push(dag_area);
            equations.get_or_insert(dag_equations);
        }
        let netlists = Vec::from_iter(dag.iter().map(|circuit| circuit.netlist(self.library)));
        let (own_cells, netlist) =
            smallest(&netlists, |netlist| Ok(self.abc.measure(netlist)?.area))?;
        Ok(Areas {
            flows,
            own_cells,
            equations: equations.context("there is no script")?,
            netlist,
            time,
        })
    }

    pub fn at_delay(&self, limit: Limit) -> Result<AtDelay> {
        let (most, first) = match limit {
            Limit::AtMost(most) => (Some(most), None),
            Limit::Min => (None, None),
            Limit::Abc => {
                let first = self.map(self.equations, &self.scripts[0], None)?;
                (Some(first.delay), Some(first))
            }
        };
        let start = Instant::now();
        let limit = most.map_or(MaxDelay::Min, MaxDelay::AtMost);
        let timed = optimize_within(self.circuit, self.library, limit, self.rounds)?;
        let time = start.elapsed();
        let netlist = timed.circuit.netlist(self.library);
        let own = self.abc.measure(&netlist)?;
        ensure!(
            own.is_within(timed.delay),
            "ABC measures the delay {} where eboost has {}; do two gates have one name?",
            own.delay,
            timed.delay
        );
        let limit = most.unwrap_or(timed.delay);
        let is_on_time = timed.delay <= limit;
        let mut abc = Vec::from_iter(first);
        for script in &self.scripts[abc.len()..] {
            abc.push(self.map(self.equations, script, Some(limit))?);
        }
        Ok(AtDelay {
            limit,
            abc,
            own,
            is_on_time,
            netlist,
            time,
        })
    }

    fn map(&self, equations: &str, script: &str, limit: Option<f64>) -> Result<Measured> {
        let flag = limit.map_or(String::new(), |limit| format!("-D {limit}"));
        self.abc.map(equations, &script.replace(LIMIT_MARK, &flag))
    }
}

/// The least `area` among some versions of a circuit, and the first version that has it.
fn smallest(versions: &[String], area: impl Fn(&str) -> Result<f64>) -> Result<(f64, String)> {
    let mut best = (f64::INFINITY, "");
    for version in versions {
        let area = area(version)?;
        if area < best.0 {
            best = (area, version);
        }
    }
    Ok((best.0, best.1.to_owned()))
}
