//! The flags that give ops their numbers: `--cost` and `--costs`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use eboost::OpTable;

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
}

impl TableArgs {
    pub fn costs(&self) -> OpTable {
        merge(&self.cost_files, &self.costs)
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.cost_files.iter().map(|file| file.path.as_path())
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
