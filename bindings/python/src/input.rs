//! The JSON that a call is given.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::Context;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// JSON text, or the path of a file that has it.
#[derive(FromPyObject)]
pub enum Input {
    Text(PyBackedBytes),
    Path(PathBuf),
}

impl Input {
    /// Call it on the thread that reads, since a pipe can block it.
    pub fn open(&self, name: &str) -> anyhow::Result<Box<dyn Read + '_>> {
        Ok(match self {
            Self::Text(text) => Box::new(&text[..]),
            Self::Path(path) => Box::new(File::open(path).context(format!("cannot read {name}"))?),
        })
    }
}
