//! Opens a file or standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use eboost::{EGraph, Settings};

/// An open input, with the name that messages give it.
pub struct Input {
    pub bytes: Box<dyn Read>,
    pub name: String,
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Only a file can have an egglog program beside it.
pub fn read_egraph(path: &Path, settings: &Settings) -> Result<EGraph> {
    if !is_dash(path) {
        return Ok(EGraph::read_path(path, settings)?);
    }
    let Input { bytes, name } = Input::open(path)?;
    Ok(EGraph::read(bytes, &name, settings)?)
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        if is_dash(path) {
            ensure!(
                !io::stdin().is_terminal(),
                "standard input is a terminal; pipe a file in, or name one"
            );
            return Ok(Self {
                bytes: Box::new(io::stdin().lock()),
                name: "standard input".into(),
            });
        }
        let name = path.display().to_string();
        let bytes = Box::new(File::open(path).with_context(|| format!("cannot read {name}"))?);
        Ok(Self { bytes, name })
    }
}
