//! `compile` and `decode`, with the command's own handling of their files.

use std::path::PathBuf;
use std::sync::Arc;

use eboost::cli::{find_maps, find_solutions};
use eboost::{Map, SolutionFile, Solver, WarningKind};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Failure, ReportFields, report};
use crate::extraction::Extraction;
use crate::graph::Graph;
use crate::settings;
use crate::worker::{Interruptible, Worker};

#[pyclass(frozen, module = "eboost._native")]
pub struct ModelFiles(Arc<eboost::cli::ModelFiles>);

#[pymethods]
impl ModelFiles {
    #[new]
    fn new(
        py: Python<'_>,
        inputs: Vec<PathBuf>,
        model: PathBuf,
        start: Option<PathBuf>,
        solver: Option<&str>,
    ) -> PyResult<Self> {
        let solver = solver.map(str::parse::<Solver>).transpose();
        let solver = solver.map_err(|error| Failure::from(error).raise(py))?;
        let inputs = inputs.iter().map(PathBuf::as_path);
        let files =
            py.detach(|| eboost::cli::ModelFiles::plan(inputs, &model, start.as_deref(), solver));
        let files = files.map_err(|error| Failure::from(error).raise(py))?;
        Ok(Self(Arc::new(files)))
    }

    #[getter]
    fn map(&self) -> PathBuf {
        self.0.sibling("eboost")
    }

    /// Writes the files. Gives the incumbent, and the sizes in the order of `Model`'s fields.
    fn compile(
        &self,
        graph: &Graph,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Interruptible<(Extraction, [usize; 6])>> {
        let (graph, files) = (graph.clone(), self.0.clone());
        settings::worker(keywords)?.run(move |settings| {
            let compiled = eboost::compile(graph.egraph(), settings)?;
            let notice = files.write(&compiled)?;
            let (mut incumbent, size) = (compiled.incumbent().clone(), compiled.size());
            incumbent
                .warnings
                .extend(notice.map(|text| WarningKind::File.says(text)));
            let sizes = [
                size.columns,
                size.rows,
                size.nonzeros,
                size.input_nodes,
                size.core_nodes,
                size.pruned_nodes,
            ];
            Ok((Extraction(incumbent), sizes))
        })
    }
}

/// Gives the best extraction, the part of the e-graph that its map holds, and each verdict.
#[pyfunction]
pub fn decode(
    py: Python<'_>,
    solutions: Vec<PathBuf>,
    maps: Vec<PathBuf>,
) -> PyResult<(Extraction, Graph, Vec<ReportFields>)> {
    Worker::plain(py).read(move |_| {
        let paths = find_solutions(&solutions)?;
        let files = Vec::from_iter(paths.iter().map(SolutionFile::from_path));
        let (maps, warnings) = match maps[..] {
            [] => find_maps(&paths, &files),
            _ => (maps, Vec::new()),
        };
        let maps: Vec<Map> = maps.iter().map(Map::from_path).collect::<Result<_, _>>()?;
        let mut decoded = eboost::decode(&maps, &files)?;
        decoded.extraction.warnings.extend(warnings);
        let reports = decoded.reports.iter().map(report).collect();
        let graph = decoded.egraph.clone().into();
        Ok((Extraction(decoded.extraction), graph, reports))
    })
}
