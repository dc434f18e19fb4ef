//! A result, as the plain values from which Python makes its own.

use std::io;

use eboost::export;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::error::{Failure, warnings};
use crate::graph::Graph;
use crate::progress::{ProgressFields, percent, progress_fields};

#[pyclass(frozen, module = "eboost._native")]
pub struct Extraction(pub eboost::Extraction);

fn text(
    py: Python<'_>,
    write: impl FnOnce(&mut Vec<u8>) -> io::Result<()> + Send,
) -> PyResult<String> {
    let mut bytes = Vec::new();
    py.detach(|| write(&mut bytes))?;
    Ok(String::from_utf8(bytes).map_err(io::Error::other)?)
}

#[pymethods]
impl Extraction {
    /// The small fields, by the names of their attributes.
    fn summary<'py>(&self, names: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let py = names.py();
        let (fields, result) = (PyDict::new(py), &self.0);
        fields.set_item("objective", result.objective.to_string())?;
        fields.set_item("status", result.status.to_string())?;
        fields.set_item("cost", result.cost)?;
        fields.set_item("lower_bound", result.lower_bound)?;
        fields.set_item("gap", percent(result.gap()))?;
        fields.set_item("delay", result.delay)?;
        fields.set_item("uses", &result.uses)?;
        fields.set_item("alternatives_proved", result.alternatives_proved)?;
        fields.set_item("front_proved", result.front_proved)?;
        let source = result.bound_source.map(|source| source.to_string());
        fields.set_item("bound_source", source)?;
        fields.set_item("model_bound", result.model_bound)?;
        fields.set_item("warnings", warnings(&result.warnings, Some(names)))?;
        let timings = result.timings().iter();
        let timings = timings.map(|(stage, time)| (stage.to_string(), time.as_secs_f64()));
        fields.set_item("timings", timings.into_py_dict(py)?)?;
        Ok(fields)
    }

    fn roots(&self) -> Vec<&str> {
        self.0.roots().collect()
    }

    fn choices<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.0.choices().into_py_dict(py)
    }

    fn alternatives(&self) -> Vec<Self> {
        self.0.alternatives.iter().cloned().map(Self).collect()
    }

    fn front(&self) -> Vec<Self> {
        self.0.front.iter().cloned().map(Self).collect()
    }

    fn trace(&self) -> Vec<ProgressFields> {
        self.0.trace().iter().map(progress_fields).collect()
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        text(py, |out| self.0.write_json(out))
    }

    fn plot(&self, py: Python<'_>) -> PyResult<String> {
        text(py, |out| export::write_plot(&self.0, out))
    }

    fn term(&self, py: Python<'_>, graph: &Graph) -> PyResult<String> {
        text(py, |out| export::write_sexpr(graph.egraph(), &self.0, out))
    }

    /// The root, the cost and the choices of each inner scope.
    fn scopes<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, f64, Bound<'py, PyDict>)>> {
        let scopes = self.0.scopes.iter();
        scopes
            .map(|scope| Ok((scope.root(), scope.cost, scope.choices().into_py_dict(py)?)))
            .collect()
    }

    /// The steps of a built graph. A node is its place in the columns.
    fn places(&self, py: Python<'_>, graph: &Graph) -> PyResult<Steps<usize>> {
        let (keyed, mut steps) = (graph.keyed()?, Vec::new());
        let roots = py.detach(|| {
            keyed.fold(&self.0, |_, &place, children| {
                push(&mut steps, place, children)
            })
        });
        Ok((
            steps,
            roots.map_err(|error| Failure::from(error).raise(py))?,
        ))
    }

    /// The steps of any graph. A node is its scope, its id, its class, its op and its cost.
    fn steps<'g>(&self, py: Python<'_>, graph: &'g Graph) -> PyResult<Steps<NodeFields<'g>>> {
        let mut steps = Vec::new();
        let roots = py.detach(|| {
            graph.egraph().fold(&self.0, |scope, node, children| {
                let fields = (scope, node.id(), node.class(), node.op(), node.cost());
                push(&mut steps, fields, children)
            })
        });
        Ok((
            steps,
            roots.map_err(|error| Failure::from(error).raise(py))?,
        ))
    }
}

/// Each chosen node of each scope with the places of its children in that list, and those of the roots.
type Steps<N> = (Vec<(N, Vec<usize>)>, Vec<usize>);
type NodeFields<'g> = (Option<&'g str>, &'g str, &'g str, &'g str, f64);

fn push<N>(steps: &mut Vec<(N, Vec<usize>)>, node: N, children: &[usize]) -> usize {
    steps.push((node, children.to_vec()));
    steps.len() - 1
}

#[pyfunction]
pub fn short_number(value: f64) -> String {
    export::short_number(value)
}
