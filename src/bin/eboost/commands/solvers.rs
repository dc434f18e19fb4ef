//! `eboost solvers`

use anyhow::Result;
use clap::Args;
use eboost::Solver;
use eboost_solvers::{Error, discover};

use crate::output::Output;

/// List the solvers that `solve --solver` can run here, and how to get the others
#[derive(Args)]
#[command(after_help = "\
A solver's own program is preferred to its Python package. No licence is checked.

Environment:
  EBOOST_PYTHON   The Python that has the packages [default: python3]
  EBOOST_GUROBI, EBOOST_CPLEX, EBOOST_SCIP, EBOOST_HIGHS, EBOOST_CBC
                  The solver's program, or `python` for its package")]
pub struct Solvers {}

impl Solvers {
    pub fn run(self) -> Result<()> {
        let line = |&solver: &Solver| {
            let finding = match discover(solver) {
                Ok(route) => format!("found    {route}"),
                Err(missing @ Error::Missing { .. }) => {
                    let message = missing.to_string();
                    let (_, reason) = message.split_once(": ").unwrap_or_default();
                    format!("missing  {reason}")
                }
                Err(error) => format!("broken   {error}"),
            };
            format!("{solver:<8}{finding}\n")
        };
        let table: String = Solver::ALL.iter().map(line).collect();
        Output::stdout().write(|out| out.write_all(table.as_bytes()))
    }
}
