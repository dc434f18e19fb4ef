//! Starting terms, and the checkpoint that a later run can start from.

use std::path::{Path, PathBuf};

use eboost::Error;
use eboost::cli::{Plan, is_dash};
use pyo3::prelude::*;

use crate::error::Failure;
use crate::input::Input;
use crate::worker::Worker;

#[pyclass(frozen, module = "eboost._native")]
pub struct Start(pub eboost::Start);

#[pymethods]
impl Start {
    #[staticmethod]
    fn read(py: Python<'_>, input: Input, name: String) -> PyResult<Self> {
        let open = input.opener();
        Worker::plain(py).read(move |_| Ok(Self(eboost::Start::read(open(&name)?, &name)?)))
    }
}

/// Refuses a checkpoint that cannot be written, or that would replace one of the `inputs`.
#[pyfunction]
pub fn plan_checkpoint(py: Python<'_>, inputs: Vec<PathBuf>, path: PathBuf) -> PyResult<()> {
    py.detach(|| plan(&inputs, &path))
        .map_err(|error| error.raise(py))
}

fn plan(inputs: &[PathBuf], path: &Path) -> Result<(), Failure> {
    let extension = path.extension().unwrap_or_default();
    if is_dash(path) || extension.eq_ignore_ascii_case("gz") {
        let path = path.display();
        let fault = format!(
            "the checkpoint {path} must be an uncompressed file; give a name such as best.json"
        );
        return Err(Error::Settings(fault.into()).into());
    }
    let mut plan = Plan::default();
    inputs.iter().for_each(|input| plan.input(input));
    plan.output("the checkpoint", path)?;
    Ok(())
}
