//! `eboost solvers`

use anyhow::Result;
use clap::Args;
use eboost::Solver;
use eboost_solvers::{Error, discover, remedy};

use crate::cli::output::Output;

/// List the solvers that `solve --solver` can run here, and how to install the others
#[derive(Args)]
#[command(after_help = "\
A solver's executable is preferred to its Python package. Licences are not checked.

Environment:
  EBOOST_PYTHON   The Python interpreter that has the solver packages [default: python3]
  EBOOST_GUROBI, EBOOST_CPLEX, EBOOST_SCIP, EBOOST_HIGHS, EBOOST_CBC
                  The solver's executable, or `python` to use its Python package")]
pub struct Solvers {}

impl Solvers {
    pub fn run(self) -> Result<()> {
        let line = |&solver: &Solver| {
            let finding = match discover(solver) {
                Ok(route) => format!("found    {route}"),
                Err(Error::Missing { detail, .. }) => {
                    format!("missing  {detail}; {}", remedy(solver))
                }
                Err(error) => format!("broken   {error}"),
            };
            format!("{solver:<8}{finding}\n")
        };
        let table: String = Solver::ALL.iter().map(line).collect();
        Output::stdout().write(|out| out.write_all(table.as_bytes()))
    }
}
