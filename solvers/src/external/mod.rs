//! A solver in a process of its own, run by the same scripts that go to a cluster.

#[cfg(unix)]
mod answer;
#[cfg(unix)]
mod diagnosis;
#[cfg(unix)]
mod group;
#[cfg(unix)]
mod inputs;
mod parameters;
#[cfg(unix)]
mod run;

use std::path::PathBuf;
use std::sync::OnceLock;

pub use parameters::proof_parameters;
#[cfg(unix)]
pub(crate) use run::{discover, solve};

static PYTHON: OnceLock<PathBuf> = OnceLock::new();

/// Sets the Python interpreter that runs the solver packages, instead of `python3`. Only the first
/// call counts, and the variable `EBOOST_PYTHON` still overrides it.
pub fn set_default_python(interpreter: PathBuf) {
    PYTHON.get_or_init(|| interpreter);
}

/// The name and text of the files that run any solver on a model's files, without this crate.
///
/// They go in one folder. `solve.sh` is the one to call, and its first lines say how. Models
/// and starts are in the solver's own formats: see [`eboost_formats::ModelFormat::for_solver`].
pub const SCRIPTS: [(&str, &str); 5] = [
    ("solve.sh", include_str!("solve.sh")),
    ("solve.py", include_str!("solve.py")),
    ("watch.sh", include_str!("watch.sh")),
    ("memory.awk", include_str!("memory.awk")),
    ("parameters.txt", parameters::TABLE),
];

#[cfg(not(unix))]
pub(crate) fn discover(solver: eboost_formats::Solver) -> Result<String, crate::Error> {
    let detail = "running a solver needs a Unix system; use compile and decode".to_owned();
    Err(crate::Error::Failed { solver, detail })
}

#[cfg(not(unix))]
pub(crate) fn solve(
    solver: eboost_formats::Solver,
    _: &eboost_formats::Model,
    _: &[f64],
    _: &crate::Options,
) -> Result<crate::Outcome, crate::Error> {
    discover(solver).map(|_| crate::Outcome::NOTHING)
}
