//! The files of one model: their formats, their names, and writing them together.

use std::path::{Path, PathBuf};

use anyhow::Result;
use eboost::{Compiled, Error, ModelFormat, Solver, StartFormat};

use crate::output::{self, Output};
use crate::plan::Plan;

/// Where a model, its start and its map will go.
pub struct ModelFiles {
    pub(super) solver: Solver,
    pub(super) format: ModelFormat,
    path: PathBuf,
    model: Output,
    start: Option<Output>,
    map: Output,
}

impl ModelFiles {
    /// Takes the formats from the names, and refuses a file that would fail or replace an input.
    pub fn plan<'a>(
        inputs: impl IntoIterator<Item = &'a Path>,
        path: &Path,
        start: Option<&Path>,
        solver: Option<Solver>,
    ) -> Result<Self> {
        let format = model_format(path, solver).map_err(Error::Settings)?;
        let mut plan = Plan::default();
        inputs.into_iter().for_each(|input| plan.input(input));
        Ok(Self {
            solver: solver.unwrap_or_else(|| likely_solver(format, start)),
            format,
            path: path.to_owned(),
            model: plan.output("the model", path)?,
            start: plan.optional("the start", &start.map(Path::to_owned))?,
            map: plan.output("the map", &sibling(path, format, "eboost"))?,
        })
    }

    /// The model's path with another extension, such as the map's `eboost`.
    pub fn sibling(&self, extension: &str) -> PathBuf {
        sibling(&self.path, self.format, extension)
    }

    /// Writes all the files or none, and returns the warnings.
    pub fn write(&self, compiled: &Compiled) -> Result<Vec<String>> {
        let map = self.sibling("eboost");
        let replaces_map = map.is_file() && !compiled.matches_map(&map);
        let mut files = vec![self.map.stage(|out| compiled.write_map(out))?];
        if let Some(start) = &self.start {
            let dialect = StartFormat::for_solver(self.solver);
            files.push(start.stage(|out| compiled.write_start(dialect, out))?);
        }
        // Last, so that it never stands beside another model's map.
        files.push((self.model).stage(|out| compiled.write_model(self.format, out))?);
        output::commit(files)?;

        // Models that differ only in their extension share the name of their map.
        let others = ["mps", "mps.gz", "lp", "lp.gz", "pb.txt", "pb.txt.gz"];
        let others = others.into_iter().map(|extension| self.sibling(extension));
        let orphans = others.filter(|other| replaces_map && *other != self.path && other.is_file());
        let warning = |other: PathBuf| {
            format!(
                "{} now belongs to {}, and no longer decodes solutions of {}; give different \
                 models different names",
                map.display(),
                self.path.display(),
                other.display()
            )
        };
        Ok(orphans.map(warning).collect())
    }
}

fn model_format(path: &Path, solver: Option<Solver>) -> Result<ModelFormat, String> {
    let model = path.display();
    let format = ModelFormat::from_path(path).ok_or_else(|| {
        format!("{model} names no model format; use the extension .mps, .lp or .pb.txt, with or without .gz")
    })?;
    match solver {
        Some(solver) if !format.is_read_by(solver) => Err(format!(
            "{solver} cannot read the format of {model}; use the extension .{}",
            ModelFormat::for_solver(solver).extension()
        )),
        _ => Ok(format),
    }
}

fn likely_solver(format: ModelFormat, start: Option<&Path>) -> Solver {
    let name = start.map(|start| start.to_string_lossy().to_lowercase());
    let mst = name.is_some_and(|name| name.trim_end_matches(".gz").ends_with(".mst"));
    match format {
        ModelFormat::CpSat => Solver::CpSat,
        _ if mst => Solver::Gurobi,
        _ => Solver::Scip,
    }
}

fn sibling(model: &Path, format: ModelFormat, extension: &str) -> PathBuf {
    let gzipped = model
        .extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let mut stem = model.to_owned();
    for _ in 0..format.extension().split('.').count() + usize::from(gzipped) {
        stem.set_extension("");
    }
    stem.with_added_extension(extension)
}
