//! The JSON that a call is given.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::PathBuf;

use anyhow::Context;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::Failure;

/// JSON text, or the path of a file that has it.
#[derive(FromPyObject)]
pub enum Input {
    Text(PyBackedBytes),
    Path(PathBuf),
}

impl Input {
    /// Opening is left to the thread that reads, since a pipe can block it.
    pub fn opener(self) -> impl FnOnce(&str) -> Result<Box<dyn Read>, Failure> + Send {
        let source = match self {
            Self::Text(text) => Ok(text.to_vec()),
            Self::Path(path) => Err(path),
        };
        move |name| match source {
            Ok(text) => Ok(Box::new(Cursor::new(text))),
            Err(path) => {
                let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
                Ok(Box::new(file))
            }
        }
    }
}
