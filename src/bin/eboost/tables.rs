//! The flags that give ops their numbers: `--cost` and `--costs`, and those for delay.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use eboost::{MaxDelay, OpTable, Settings};

use crate::input::{Input, is_dash};

#[derive(Args)]
pub struct TableArgs {
    /// Give every node with this op this cost (repeatable)
    #[arg(
        long = "cost",
        value_name = "OP=VALUE",
        value_parser = OpTable::parse_entry,
        allow_hyphen_values = true,
        help_heading = "E-graph"
    )]
    costs: Vec<(String, f64)>,
    /// Take such costs from a JSON object from op to number; --cost overrides it (repeatable)
    #[arg(
        long = "costs",
        value_name = "FILE",
        value_parser = TableFile::parser(),
        value_hint = ValueHint::FilePath,
        help_heading = "E-graph"
    )]
    cost_files: Vec<TableFile>,
    #[command(flatten)]
    pub delays: DelayArgs,
}

impl TableArgs {
    pub fn costs(&self) -> OpTable {
        merge(&self.cost_files, &self.costs)
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.cost_files
            .iter()
            .chain(&self.delays.delay_files)
            .map(|file| file.path.as_path())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Delay")]
pub struct DelayArgs {
    /// Limit the sum of the delays on any path from a root to a leaf; min is the least possible
    #[arg(long, value_name = "D|min", allow_negative_numbers = true)]
    max_delay: Option<MaxDelay>,
    /// Give every node with this op this delay, in place of its "delay" key or of 1 (repeatable)
    #[arg(long = "delay", value_name = "OP=VALUE", value_parser = OpTable::parse_entry, allow_hyphen_values = true)]
    delays: Vec<(String, f64)>,
    /// Take such delays from a JSON object from op to number; --delay overrides it (repeatable)
    #[arg(long = "delays", value_name = "FILE", value_parser = TableFile::parser().try_map(TableFile::of_delays), value_hint = ValueHint::FilePath)]
    delay_files: Vec<TableFile>,
}

impl DelayArgs {
    pub fn apply(&self, settings: &mut Settings) {
        settings.max_delay = self.max_delay;
        settings.delays = self.table();
    }

    pub fn table(&self) -> OpTable {
        merge(&self.delay_files, &self.delays)
    }
}

/// The files in order, and then the single entries. The last value for an op stands.
fn merge(files: &[TableFile], entries: &[(String, f64)]) -> OpTable {
    let entries = entries.iter().map(|(op, value)| (op.as_str(), *value));
    let files = files.iter().flat_map(|file| file.table.iter());
    files.chain(entries).collect()
}

/// Read with the arguments, so that a fault in it shows before a large graph is read.
#[derive(Clone)]
struct TableFile {
    path: PathBuf,
    table: OpTable,
}

impl TableFile {
    fn parser() -> impl TypedValueParser<Value = Self> {
        PathBufValueParser::new().try_map(|path| Self::read(path).map_err(|e| format!("{e:#}")))
    }

    fn of_delays(self) -> Result<Self, String> {
        if let Some((op, delay)) = self.table.iter().find(|&(_, delay)| delay < 0.0) {
            return Err(format!(
                "the op {op:?} has the delay {delay}; give it one of at least 0"
            ));
        }
        Ok(self)
    }

    fn read(path: PathBuf) -> Result<Self> {
        ensure!(
            !is_dash(&path),
            "a table cannot come from standard input; name a file"
        );
        let Input { bytes, name } = Input::open(&path)?;
        let table = OpTable::read(bytes, &name)?;
        Ok(Self { path, table })
    }
}
