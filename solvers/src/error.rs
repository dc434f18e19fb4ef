//! Why a solver gave no answer.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use eboost_formats::Solver;

/// Why a solver gave no answer. The message names the solver and suggests a fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Neither its program nor its Python package was found.
    #[error("{solver} was not found: {detail}; {}", remedy(*solver))]
    Missing {
        /// The solver.
        solver: Solver,
        /// What was looked for.
        detail: String,
    },
    /// It has no licence, or none for a model of this size.
    #[error(
        "{solver} refused to run under its licence: \"{detail}\"; use a full licence, a smaller \
         theta, or a free solver such as scip, highs or cpsat"
    )]
    Licence {
        /// The solver.
        solver: Solver,
        /// The solver's message.
        detail: String,
    },
    /// It crashed, or ended with no answer that could be read.
    #[error("{solver} failed: {detail}")]
    Failed {
        /// The solver.
        solver: Solver,
        /// How it ended, and its last lines of output.
        detail: String,
    },
    /// It had not answered at its time limit, and was stopped.
    #[error(
        "{solver} gave no answer within its {:.1} s and was stopped; it hung, or needs more time",
        limit.as_secs_f64()
    )]
    Overdue {
        /// The solver.
        solver: Solver,
        /// The time that it had.
        limit: Duration,
    },
    /// Its input could not be written.
    #[error("cannot write the solver's files in {folder:?}: {cause}; set TMPDIR to another folder")]
    Files {
        /// The folder for temporary files.
        folder: PathBuf,
        /// The operating system's error.
        cause: io::Error,
    },
}

/// How to install a solver that is missing.
pub fn remedy(solver: Solver) -> &'static str {
    match solver {
        Solver::Gurobi => "put gurobi_cl on PATH, or `pip install gurobipy`",
        Solver::Cplex => "put cplex on PATH, or `pip install cplex`",
        Solver::CpSat => "`pip install ortools`",
        Solver::Scip => {
            "this build does not include SCIP: put scip on PATH, `pip install pyscipopt`, or build \
             eboost from source with `make build` or `make install`"
        }
        Solver::Highs => "put highs on PATH, or `pip install highspy`",
        Solver::Cbc => "put cbc on PATH (Debian's package is coinor-cbc)",
        _ => "install it",
    }
}
