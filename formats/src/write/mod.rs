//! Writes models and starts, in the subset of each format that every solver reads alike.

mod cpsat;
mod lp;
mod mps;
mod start;
mod text;

use std::io::{self, Write};
use std::path::Path;

use eboost_threads::ThreadPool;
pub use start::{StartFormat, write_start};
use text::Output;

use crate::model::Model;
use crate::solver::Solver;

/// The syntax of a model file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModelFormat {
    /// Free MPS, which every solver reads.
    #[default]
    Mps,
    /// CPLEX's LP format, which all but CP-SAT read.
    Lp,
    /// CP-SAT's `CpModelProto` as text, with the start inside as a hint.
    CpSat,
}

impl ModelFormat {
    /// The format for a file's extension. Case and a trailing `.gz` are ignored.
    ///
    /// ```
    /// use eboost_formats::ModelFormat;
    ///
    /// assert_eq!(ModelFormat::from_path("g.lp.gz"), Some(ModelFormat::Lp));
    /// assert_eq!(ModelFormat::from_path("g.txt"), None);
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        [Self::Mps, Self::Lp, Self::CpSat]
            .into_iter()
            .find(|format| name.ends_with(&format!(".{}", format.extension())))
    }

    /// The format that suits a solver best.
    pub fn for_solver(solver: Solver) -> Self {
        match solver {
            Solver::CpSat => Self::CpSat,
            _ => Self::Mps,
        }
    }

    /// Whether a solver reads this format.
    pub fn is_read_by(self, solver: Solver) -> bool {
        self == Self::Mps || (self == Self::CpSat) == (solver == Solver::CpSat)
    }

    /// The file extension, without the leading dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Mps => "mps",
            Self::Lp => "lp",
            Self::CpSat => "pb.txt",
        }
    }
}

/// Writes a model. `out` does not need to be buffered. Large models are formatted on
/// up to `threads` threads.
///
/// Only [`ModelFormat::CpSat`] holds `start`, which is a point, or empty for no hint.
pub fn write_model(
    threads: usize,
    model: &Model,
    format: ModelFormat,
    start: &[f64],
    mut out: impl Write,
) -> io::Result<()> {
    assert!(start.is_empty() || start.len() == model.columns().len());
    let pool = ThreadPool::new(threads);
    let mut out = Output {
        sink: &mut out,
        threads: pool.threads(),
    };
    match format {
        ModelFormat::Mps => mps::write(model, &mut out),
        ModelFormat::Lp => lp::write(model, &mut out),
        ModelFormat::CpSat => cpsat::write(model, start, &mut out),
    }?;
    out.flush()
}
