//! `--from`, which `extract`, `solve` and `compile` share.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};
use eboost::Start;

use crate::cli::input::{Input, is_dash};

#[derive(Args)]
pub struct StartArgs {
    /// Start from this result, or any JSON with "choices"; the new result never costs more than the
    /// best valid one given (repeatable)
    #[arg(long = "from", value_name = "RESULT", value_hint = ValueHint::FilePath,
        help_heading = "Effort")]
    starts: Vec<PathBuf>,
}

impl StartArgs {
    /// The run's own `checkpoint` may be among them. It need not exist, and the run reads it itself.
    pub fn read(&self, graph: &Path, checkpoint: Option<&Path>) -> Result<Vec<Start>> {
        ensure!(
            self.files()
                .chain([graph])
                .filter(|path| is_dash(path))
                .count()
                < 2,
            "only one of the e-graph and the starting terms can come from standard input; put the \
             others in files"
        );
        let read = |path| {
            let Input { bytes, name } = Input::open(path)?;
            Ok(Start::read(bytes, &name)?)
        };
        self.files()
            .filter(|&path| checkpoint != Some(path))
            .map(read)
            .collect()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.starts.iter().map(PathBuf::as_path)
    }
}
