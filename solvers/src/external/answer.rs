//! Reads the solution file of a solver, while it runs and after it has ended.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use eboost_formats::{Model, Status, read_solutions};

use crate::outcome::rounded;
use crate::{OnPoint, Outcome};

pub(super) fn read_outcome(model: &Model, file: File) -> Result<Outcome, String> {
    let solutions = read_solutions(file).map_err(|e| format!("cannot read its solution: {e}"))?;
    let Some(solution) = solutions.first() else {
        return Ok(Outcome::NOTHING);
    };
    if let Some(obstacle) = solution.obstacle {
        return Err(obstacle.to_string());
    }
    if solution.has_point() && solution.fingerprint != Some(model.fingerprint()) {
        return Err("its solution belongs to another model".to_owned());
    }
    let point = solution.point(model.columns().len());
    Ok(Outcome {
        status: match (solution.status, solution.bound) {
            (Status::Optimal, None) => Status::Feasible,
            (status, _) => status,
        },
        point: point.map(|point| rounded(model, point)),
        bound: solution.bound,
        unanswered: false,
    })
}

/// Passes the better points in a solution file on to the caller. The file is replaced by renaming.
pub(super) struct Points<'a> {
    model: &'a Model,
    path: PathBuf,
    on_point: Option<OnPoint<'a>>,
    /// The inode and the time of the file that was last read.
    last_read: Option<(u64, i64, i64)>,
    best_objective: f64,
}

impl<'a> Points<'a> {
    pub fn new(model: &'a Model, path: PathBuf, on_point: Option<OnPoint<'a>>) -> Self {
        Self {
            model,
            path,
            on_point,
            last_read: None,
            best_objective: f64::INFINITY,
        }
    }

    /// Reads the file if it is new. One that cannot be read is reported when the solver has ended.
    pub fn poll(&mut self) {
        let file = fs::metadata(&self.path).ok();
        let version = file.map(|file| (file.ino(), file.mtime(), file.mtime_nsec()));
        if self.on_point.is_some()
            && std::mem::replace(&mut self.last_read, version) != version
            && let Ok(file) = File::open(&self.path)
            && let Ok(outcome) = read_outcome(self.model, file)
        {
            self.offer(&outcome);
        }
    }

    pub fn offer(&mut self, outcome: &Outcome) {
        if let (Some(on_point), Some(point)) = (self.on_point, &outcome.point)
            && self.model.objective(point) < self.best_objective
        {
            self.best_objective = self.model.objective(point);
            on_point(point);
        }
    }
}
