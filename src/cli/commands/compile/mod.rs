//! `eboost compile`

mod bundle;
pub mod files;
pub mod names;
mod next_step;
mod shell;
mod solver_command;
mod summary;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueHint};
use eboost::{Formulation, Settings, Solver, Theta};

use self::bundle::{Bundle, BundleArgs};
use self::files::ModelFiles;
use self::summary::{is_proved, summarise_model, summarise_start};
use super::starts::StartArgs;
use crate::cli::args::{GraphArgs, SearchArgs};
use crate::cli::session::Session;
use crate::cli::{terminal, values};

/// Write the problem as a MILP, for a solver that you run yourself
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost compile g.json -o g.mps --start g.mst                  For Gurobi or CPLEX
  eboost compile g.json -o g.lp.gz --start g.mst --solver cplex
  eboost compile g.json -o g.pb.txt                             For CP-SAT
  eboost compile g.json -o g.lp --greedy --theta 1.25 --formulation classic  As in the paper
  eboost compile g.json --bundle runs --theta 1.25,2,off --seeds 4 --solver gurobi")]
pub struct Compile {
    #[command(flatten)]
    graph: GraphArgs,
    /// Write the model as .mps, .lp or .pb.txt (CP-SAT), with or without .gz; the map that decode
    /// needs is written next to it as .eboost
    #[arg(short, long, value_name = "MODEL", value_hint = ValueHint::FilePath,
        required_unless_present = "bundle")]
    output: Option<PathBuf>,
    /// Write the best term found as a MIP start
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    start: Option<PathBuf>,
    /// The solver to write the MIP start or the bundle for [default: for a start NAME.mst, gurobi,
    /// and cplex in NAME.cplex.mst; otherwise scip, whose start Gurobi and HiGHS also read]
    #[arg(long, value_name = "NAME", value_parser = values::one_of(Solver::ALL))]
    solver: Option<Solver>,
    /// Prune nodes whose greedy cost is over this factor times the lowest in their class, such as
    /// 1.25; this can lose the optimum; --bundle accepts a comma-separated list [default: off]
    #[arg(long, value_parser = values::theta, allow_negative_numbers = true, value_delimiter = ',')]
    theta: Vec<Theta>,
    /// The MILP formulation: tight is smaller and stronger; classic is the e-boost paper's
    #[arg(long, default_value = "tight", value_parser = values::one_of(Formulation::ALL))]
    formulation: Formulation,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    starts: StartArgs,
    #[command(flatten)]
    cluster: BundleArgs,
}

impl Compile {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let mut settings = self.graph.settings()?;
        self.search.apply(&mut settings);
        settings.starts = self.starts.read(&self.graph.graph, None)?;
        settings.formulation = self.formulation;
        let mut thetas = Vec::new();
        for &theta in &self.theta {
            // A bundle would use each only after its search.
            settings.theta = theta;
            settings.validate()?;
            if !thetas.contains(&theta) {
                thetas.push(theta);
            }
        }
        if thetas.is_empty() {
            thetas.push(Theta::Auto);
        }
        if let Some(folder) = &self.cluster.bundle {
            let bundle = Bundle {
                folder,
                solver: self.solver.unwrap_or_default(),
                thetas: &thetas,
                args: &self.cluster,
            };
            return bundle.write(&self.graph.graph, settings, session);
        }
        let (Some(path), &[theta]) = (&self.output, &thetas[..]) else {
            bail!(
                "a single model takes one --theta value; for several, use --bundle instead of \
                 --output"
            );
        };
        settings.theta = theta;
        self.write_one(path, settings, session)
    }

    fn write_one(&self, path: &Path, mut settings: Settings, session: &mut Session) -> Result<()> {
        let (inputs, start) = (
            self.graph.inputs().chain(self.starts.files()),
            self.start.as_deref(),
        );
        let files = ModelFiles::plan(inputs, path, start, self.solver)?;
        let egraph = session.begin(&self.graph.graph, &mut settings)?;
        let compiled = eboost::compile(&egraph, &settings)?;
        session.end(compiled.incumbent());
        let notice = session.time("write", || files.write(&compiled))?;
        notice.iter().for_each(terminal::say);

        summarise_start(&compiled);
        summarise_model(path, settings.theta, &compiled);
        match is_proved(&compiled) {
            true => next_step::print_without_solver(&files.sibling("eboost")),
            false => next_step::print(&files),
        }
        Ok(())
    }
}
