//! The files of one model, which are written together.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;
use eboost::{Compiled, Error, ModelFormat, Solver, StartFormat};

use super::names;
use crate::cli::output::{self, Output, Target};
use crate::cli::plan::Plan;

/// Where a model, its starts and its map will go.
pub struct ModelFiles {
    pub(super) format: ModelFormat,
    pub(super) path: PathBuf,
    model: Output,
    /// The solvers that the files are for, each with its start.
    solvers: Vec<(Solver, Option<Output>)>,
    map: Output,
}

impl ModelFiles {
    /// Takes the formats from the names. Refuses a file that would fail or replace an input, or
    /// that its solver could not read.
    pub fn plan<'a>(
        inputs: impl IntoIterator<Item = &'a Path>,
        path: &Path,
        start: Option<&Path>,
        solver: Option<Solver>,
    ) -> Result<Self> {
        let refuse = |fault: String| Error::Settings(fault.into());
        let format = names::model_format(path, solver).map_err(refuse)?;
        let mut plan = Plan::default();
        inputs.into_iter().for_each(|input| plan.input(input));
        let model = plan.output("the model", path)?;
        let mut solvers = Vec::new();
        for (solver, start) in names::solvers_and_starts(format, start, solver) {
            solvers.push((solver, plan.optional("the start", &start)?));
        }
        let files = Self {
            format,
            path: path.to_owned(),
            model,
            solvers,
            map: plan.output("the map", &names::sibling(path, format, "eboost"))?,
        };
        for (solver, start) in files.solvers() {
            names::check(solver, path, start).map_err(refuse)?;
        }
        Ok(files)
    }

    /// The solvers that the files are for, each with its start if it reads that from a file.
    pub fn solvers(&self) -> impl Iterator<Item = (Solver, Option<&Path>)> {
        self.solvers.iter().map(|(solver, start)| {
            let is_read = |start: &&Output| {
                matches!(start.target, Target::File(_)) && self.format != ModelFormat::CpSat
            };
            let start = start.as_ref().filter(is_read);
            (*solver, start.map(|start| start.path.as_path()))
        })
    }

    /// The model's path with another extension, such as the map's `eboost`.
    pub fn sibling(&self, extension: &str) -> PathBuf {
        names::sibling(&self.path, self.format, extension)
    }

    /// Writes all the files or none. Returns a notice if it has kept another model's map.
    pub fn write(&self, compiled: &Compiled) -> Result<Option<String>> {
        let map = self.sibling("eboost");
        // A solver may still be working on the earlier model, whose solutions need that map.
        let earlier = map.is_file().then(|| compiled.other_fingerprint(&map));
        let kept = earlier.flatten().map(|other| names::kept_map(&map, &other));
        let kept = Plan::default().optional("the earlier map", &kept)?;

        let mut files = Vec::new();
        if let Some(kept) = &kept {
            files.push(kept.stage(|out| io::copy(&mut File::open(&map)?, out).map(drop))?);
        }
        files.push(self.map.stage(|out| compiled.write_map(out))?);
        for (solver, start) in &self.solvers {
            if let Some(start) = start {
                let dialect = StartFormat::for_solver(*solver);
                files.push(start.stage(|out| compiled.write_start(dialect, out))?);
            }
        }
        // Last, so that it never stands beside another model's map.
        files.push((self.model).stage(|out| compiled.write_model(self.format, out))?);
        output::commit(files)?;

        Ok(kept.map(|kept| {
            format!(
                "{} was the map of another model; it is kept as {}, where decode finds it for \
                 that model's solutions",
                map.display(),
                kept.path.display()
            )
        }))
    }
}
