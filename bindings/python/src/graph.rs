//! An e-graph that Python holds: read from JSON, or built from columns of numbers.

use std::collections::BTreeMap;
use std::sync::Arc;

use eboost::{EGraph, Keyed, KeyedBuilder};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyTuple};

use crate::error::Failure;
use crate::input::Input;
use crate::settings;

#[pyclass(frozen, module = "eboost._native")]
#[derive(Clone)]
pub struct Graph(Arc<Kind>);

enum Kind {
    Written(EGraph),
    /// Python hashes its own keys, and numbers them. A node is its place in the columns.
    Keyed(Keyed<u32, usize>),
}

/// The attributes of `Columns` in `eboost/_columns.py`.
#[derive(FromPyObject)]
struct Columns {
    classes: Vec<u32>,
    ops: Vec<PyBackedStr>,
    costs: Vec<f64>,
    /// Empty if no node has one.
    delays: Vec<Delay>,
    /// By the place of the node, for those that use a resource.
    uses: BTreeMap<usize, BTreeMap<String, f64>>,
    /// The same, for those that have a weight or `None` for each child.
    scopes: BTreeMap<usize, Vec<Option<f64>>>,
    arities: Vec<usize>,
    children: Vec<u32>,
    roots: Vec<u32>,
    /// For each of egglog's sorts, whether it is a base sort, and its classes.
    sorts: Vec<(bool, Vec<u32>)>,
}

#[derive(FromPyObject)]
enum Delay {
    Same(f64),
    /// One for each child.
    Each(Vec<f64>),
}

impl Columns {
    fn build(&self) -> Result<Keyed<u32, usize>, eboost::Error> {
        let mut builder = KeyedBuilder::new();
        let mut children = self.children.iter().copied();
        for (node, &class) in self.classes.iter().enumerate() {
            let children = children.by_ref().take(self.arities[node]);
            builder.add_node(class, node, self.costs[node], children);
            builder.with_op(&self.ops[node]);
            match self.delays.get(node) {
                Some(&Delay::Same(delay)) => builder.with_delay(delay),
                Some(Delay::Each(delays)) => builder.with_child_delays(delays),
                None => &mut builder,
            };
            if let Some(weights) = self.scopes.get(&node) {
                builder.with_scopes(weights);
            }
            for (resource, &amount) in self.uses.get(&node).into_iter().flatten() {
                builder.with_use(resource, amount);
            }
        }
        for ((is_base, classes), sort) in self.sorts.iter().zip(0..) {
            for &class in classes {
                builder.set_egglog_sort(class, sort, *is_base);
            }
        }
        for &root in &self.roots {
            builder.add_root(root);
        }
        builder.build()
    }
}

impl From<EGraph> for Graph {
    fn from(egraph: EGraph) -> Self {
        Self(Arc::new(Kind::Written(egraph)))
    }
}

impl Graph {
    pub fn egraph(&self) -> &EGraph {
        match &*self.0 {
            Kind::Written(egraph) => egraph,
            Kind::Keyed(keyed) => keyed.egraph(),
        }
    }

    pub fn keyed(&self) -> PyResult<&Keyed<u32, usize>> {
        match &*self.0 {
            Kind::Keyed(keyed) => Ok(keyed),
            Kind::Written(_) => Err(PyValueError::new_err("this graph has no keys")),
        }
    }
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn read(input: Input, name: String, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let egraph = settings::worker(keywords)?.read(move |settings| match &input {
            // Only a file can have an egglog program beside it.
            Input::Path(path) => Ok(EGraph::read_path(path, settings)?),
            Input::Text(text) => Ok(EGraph::read(&text[..], &name, settings)?),
        });
        egraph.map(Self::from)
    }

    #[staticmethod]
    fn build(py: Python<'_>, columns: Columns) -> PyResult<Self> {
        let keyed = py.detach(|| columns.build());
        let keyed = keyed.map_err(|error| Failure::from(error).raise(py))?;
        Ok(Self(Arc::new(Kind::Keyed(keyed))))
    }

    #[getter]
    fn class_count(&self) -> usize {
        self.egraph().class_count()
    }

    #[getter]
    fn node_count(&self) -> usize {
        self.egraph().node_count()
    }

    /// `cost` gets a node's id, class, op, children and cost.
    fn with_function(&self, cost: &Bound<'_, PyAny>) -> PyResult<Self> {
        let py = cost.py();
        let ask = |node: eboost::Node| {
            let children = PyTuple::new(py, node.children())?;
            let fields = (node.id(), node.class(), node.op(), children, node.cost());
            cost.call1(fields)?.extract::<f64>()
        };
        let mut exception = None;
        // NaN ends the questions.
        let priced = self.egraph().with_node_costs(|node| {
            let cost = ask(node).map_err(|raised| exception = Some(raised));
            cost.unwrap_or(f64::NAN)
        });
        let raise = |error| exception.unwrap_or_else(|| Failure::from(error).raise(py));
        priced.map(Self::from).map_err(raise)
    }

    /// The number that the columns gave the class with this id.
    fn class_number(&self, id: &str) -> PyResult<Option<u32>> {
        Ok(self.keyed()?.key(id).copied())
    }
}
