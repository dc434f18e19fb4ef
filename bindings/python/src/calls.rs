//! The functions that need no model.

use std::ffi::OsString;
use std::path::PathBuf;

use eboost::cli::args::idle_settings;
use eboost::cli::{CostType, NOT_LINEAR};
use eboost::{EGraph, Error, OpTable, Settings, Solver};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::warnings;
use crate::extraction::Extraction;
use crate::graph::Graph;
use crate::input::Input;
use crate::settings;
use crate::worker::{Interruptible, Worker};

fn run(
    method: fn(&EGraph, &Settings) -> Result<eboost::Extraction, Error>,
    graph: Graph,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Interruptible<Extraction>> {
    settings::worker(keywords)?.run(move |settings| {
        let mut extraction = method(graph.egraph(), settings)?;
        extraction.warnings.extend(idle_settings(settings));
        Ok(Extraction(extraction))
    })
}

#[pyfunction]
pub fn extract(graph: &Graph, keywords: &Bound<'_, PyDict>) -> PyResult<Interruptible<Extraction>> {
    run(eboost::extract, graph.clone(), keywords)
}

#[pyfunction]
pub fn solve(graph: &Graph, keywords: &Bound<'_, PyDict>) -> PyResult<Interruptible<Extraction>> {
    run(eboost::solve, graph.clone(), keywords)
}

/// The fields of `Checked`, by name.
#[pyfunction]
pub fn check<'py>(
    graph: &Graph,
    result: Input,
    name: String,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let graph = graph.clone();
    let checked = settings::worker(keywords)?.read(move |settings| {
        let result = result.open(&name)?;
        Ok(eboost::check(graph.egraph(), result, &name, settings)?)
    })?;
    let fields = PyDict::new(keywords.py());
    fields.set_item("objective", checked.objective.to_string())?;
    fields.set_item("cost", checked.cost)?;
    fields.set_item("nodes", checked.nodes)?;
    fields.set_item("delay", checked.delay)?;
    fields.set_item("uses", checked.uses)?;
    fields.set_item("alternatives", checked.alternatives)?;
    fields.set_item("front", checked.front)?;
    fields.set_item("claims_optimal", checked.claims_optimal)?;
    fields.set_item(
        "warnings",
        warnings(&checked.warnings, keywords.get_item("names")?.as_ref()),
    )?;
    Ok(fields)
}

#[pyfunction]
pub fn read_table(py: Python<'_>, input: Input, name: String) -> PyResult<Vec<(String, f64)>> {
    Worker::plain(py).read(move |_| {
        let table = OpTable::read(input.open(&name)?, &name)?;
        Ok(table.iter().map(|(op, value)| (op.into(), value)).collect())
    })
}

#[pyfunction]
pub fn write_file(py: Python<'_>, role: String, path: PathBuf, text: String) -> PyResult<()> {
    let write = move |_: &_| Ok(eboost::cli::write_file(&role, &path, text.as_bytes())?);
    let ((), interrupt) = Worker::plain(py).run(write)?;
    interrupt.map_or(Ok(()), Err)
}

/// The name of each solver that was found, and what would run for it.
#[pyfunction]
pub fn solvers(py: Python<'_>) -> PyResult<Vec<(&'static str, String)>> {
    let found = |&solver: &Solver| Some((solver.name(), eboost_solvers::discover(solver).ok()?));
    Worker::plain(py).read(move |_| Ok(Solver::ALL.iter().filter_map(found).collect()))
}

/// Takes over the process's signals, so nothing should follow it but an exit with its code.
#[pyfunction]
pub fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| eboost::cli::run(arguments))
}

/// The own cost and the children's weights of a node whose `total` takes a list of its children's
/// costs. If it has no such form, what a message says of that.
#[pyfunction]
pub fn linear_form(total: &Bound<'_, PyAny>, children: usize) -> PyResult<Form> {
    let mut exception = None;
    let form = CostType::UNBOUNDED.linear_form(children, |costs| {
        // Integers, since a model that computes with those may not take floats.
        let costs = Vec::from_iter(costs.iter().map(|&cost| cost as u128));
        let cost = total.call1((costs,)).and_then(|cost| cost.extract());
        cost.map_err(|raised| exception = Some(raised))
            .unwrap_or(f64::NAN)
    });
    exception.map_or(Ok(form.map_or(Form::Other(NOT_LINEAR), Form::Linear)), Err)
}

#[derive(IntoPyObject)]
pub enum Form {
    Linear((f64, Vec<f64>)),
    Other(&'static str),
}
