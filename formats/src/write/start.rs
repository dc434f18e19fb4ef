//! MIP starts. Each lists every column, because solvers lose or mangle a partial start.

use std::io::{self, Write};

use eboost_threads::Threads;

use super::text::{self, Output, write_items};
use crate::model::Model;
use crate::solver::Solver;

/// The syntax of a start file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StartFormat {
    /// `=obj=` and then `name value` lines: for SCIP, HiGHS, Gurobi and OR-Tools' `solve`.
    #[default]
    Sol,
    /// Gurobi's `.mst`.
    Gurobi,
    /// CPLEX's `.mst`, which is XML.
    Cplex,
    /// `index name value` lines, for CBC's `-mipstart`.
    Cbc,
}

impl StartFormat {
    /// The format that a solver reads.
    pub fn for_solver(solver: Solver) -> Self {
        match solver {
            Solver::Gurobi => Self::Gurobi,
            Solver::Cplex => Self::Cplex,
            Solver::Cbc => Self::Cbc,
            Solver::CpSat | Solver::Scip | Solver::Highs => Self::Sol,
        }
    }

    /// The file extension that its solvers expect, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Sol => "sol",
            Self::Gurobi | Self::Cplex => "mst",
            Self::Cbc => "txt",
        }
    }
}

/// Writes a point as a start for its model. `out` does not need to be buffered.
pub fn write_start(
    model: &Model,
    format: StartFormat,
    start: &[f64],
    mut out: impl Write,
) -> io::Result<()> {
    assert_eq!(start.len(), model.columns().len());
    let names = text::names(model);
    let one = model.fingerprint().column_name();
    let objective = text::number(model.objective(start));
    let (header, [before, between, after], footer) = match format {
        StartFormat::Sol => (format!("=obj= {objective}\n"), ["", " ", "\n"], ""),
        StartFormat::Gurobi => ("# MIP start\n".to_owned(), ["", " ", "\n"], ""),
        StartFormat::Cbc => (
            format!("Start - objective value {objective}\n"),
            [" ", " ", "\n"],
            "",
        ),
        StartFormat::Cplex => (
            "<?xml version=\"1.0\"?>\n<CPLEXSolution>\n <header/>\n <variables>\n".to_owned(),
            ["  <variable name=\"", "\" value=\"", "\"/>\n"],
            " </variables>\n</CPLEXSolution>\n",
        ),
    };
    out.write_all(header.as_bytes())?;
    let mut out = Output {
        sink: &mut out,
        threads: Threads::ONE,
    };
    write_items(&mut out, start.len() + 1, |text, index| {
        if format == StartFormat::Cbc {
            text.index(index);
        }
        text.str(before);
        match start.get(index) {
            Some(&value) => text.name(names[index]).str(between).number(value),
            None => text.str(&one).str(between).str("1"),
        };
        text.str(after);
    })?;
    out.write_all(footer.as_bytes())?;
    out.flush()
}
