//! Starting terms, and the checkpoint that a later run can start from.

use std::path::PathBuf;

use eboost::cli::Plan;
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
        Worker::plain(py).read(move |_| Ok(Self(eboost::Start::read(input.open(&name)?, &name)?)))
    }
}

/// Refuses a checkpoint that cannot be written, or that would replace one of the `inputs`.
#[pyfunction]
pub fn plan_checkpoint(py: Python<'_>, inputs: Vec<PathBuf>, path: PathBuf) -> PyResult<()> {
    let mut plan = Plan::default();
    inputs.iter().for_each(|input| plan.input(input));
    let outcome = plan.checkpoint(&path, None);
    outcome.map_err(|error| Failure::from(error).raise(py))
}
