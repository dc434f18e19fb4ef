//! The solvers whose files this crate reads and writes.

use std::fmt;
use std::str::FromStr;

/// A MILP solver.
///
/// ```
/// use eboost_formats::Solver;
///
/// assert_eq!("highs".parse(), Ok(Solver::Highs));
/// assert_eq!(Solver::CpSat.to_string(), "cpsat");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Gurobi.
    Gurobi,
    /// IBM ILOG CPLEX.
    Cplex,
    /// CP-SAT, from OR-Tools.
    CpSat,
    /// SCIP.
    #[default]
    Scip,
    /// HiGHS.
    Highs,
    /// COIN-OR CBC.
    Cbc,
}

impl Solver {
    /// Every solver.
    pub const ALL: &[Self] = &[
        Self::Gurobi,
        Self::Cplex,
        Self::CpSat,
        Self::Scip,
        Self::Highs,
        Self::Cbc,
    ];

    /// The name that `FromStr` reads and `Display` writes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gurobi => "gurobi",
            Self::Cplex => "cplex",
            Self::CpSat => "cpsat",
            Self::Scip => "scip",
            Self::Highs => "highs",
            Self::Cbc => "cbc",
        }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The error for a name that does not match any [`Solver`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown solver {0:?}: use gurobi, cplex, cpsat, scip, highs or cbc")]
pub struct UnknownSolver(String);

impl FromStr for Solver {
    type Err = UnknownSolver;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let mut solvers = Self::ALL.iter().copied();
        solvers
            .find(|solver| solver.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| UnknownSolver(name.to_owned()))
    }
}
