//! `eboost compile`

mod bundle;
mod next_step;
mod summary;
mod writers;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueHint};
use eboost::{Formulation, ModelFormat, Settings, Solver, StartFormat, Theta};

use self::bundle::{Bundle, BundleArgs};
use self::summary::{summarise_model, summarise_start};
use self::writers::start_writers;
use crate::args::{self, GraphArgs, SearchArgs};
use crate::output::{self, Plan};
use crate::session::Session;
use crate::terminal;

/// Write a MILP, a start and a map, for a solver that you run yourself
#[derive(Args)]
#[command(after_help = "\
Examples:
  eboost compile g.json -o g.mps --start g.mst                  For Gurobi
  eboost compile g.json -o g.lp.gz --start g.mst --solver cplex
  eboost compile g.json -o g.pb.txt --theta off                 For CP-SAT, and for a proof
  eboost compile g.json -o g.lp --greedy --formulation classic  The paper's pipeline
  eboost compile g.json --bundle runs --theta 1.25,2,off --seeds 4 --solver gurobi")]
pub struct Compile {
    #[command(flatten)]
    graph: GraphArgs,
    /// Write the model as .mps, .lp or .pb.txt (CP-SAT), also with .gz, and its map as .eboost
    #[arg(short, long, value_name = "MODEL", value_hint = ValueHint::FilePath,
        required_unless_present = "bundle")]
    output: Option<PathBuf>,
    /// Write the best term found as a MIP start
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    start: Option<PathBuf>,
    /// Write the start in this solver's dialect [default: .mst for Gurobi; .sol for Gurobi, SCIP
    /// and HiGHS], or make the bundle for it [default: scip]
    #[arg(long, value_name = "NAME", value_parser = args::solver())]
    solver: Option<Solver>,
    /// Keep the nodes within this factor of their class's cheapest, or with off all of them; a
    /// bundle takes several, with commas between
    #[arg(long, default_value = "1.25", value_parser = args::theta, allow_negative_numbers = true,
        value_delimiter = ',')]
    theta: Vec<Theta>,
    /// The form of the model: small and strong, or the paper's
    #[arg(long, default_value = "tight", value_parser = args::formulation())]
    formulation: Formulation,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    cluster: BundleArgs,
}

impl Compile {
    pub fn run(self, session: &mut Session) -> Result<()> {
        let mut settings = self.graph.settings();
        self.search.apply(&mut settings);
        settings.formulation = self.formulation;
        let mut thetas = Vec::new();
        for &theta in &self.theta {
            if !thetas.contains(&theta) {
                thetas.push(theta);
            }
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
            bail!("one model has one theta; for several, use --bundle in place of --output");
        };
        settings.theta = theta;
        self.write_one(path, settings, session)
    }

    fn write_one(&self, path: &Path, mut settings: Settings, session: &mut Session) -> Result<()> {
        let format = self.model_format(path)?;
        let (solver, dialect) = self.solver_and_dialect(format);
        let map_path = sibling(path, format, "eboost");

        let mut plan = Plan::default();
        plan.input(&self.graph.graph);
        let model = plan.output("the model", path)?;
        let start = plan.optional("the start", &self.start)?;
        let map = plan.output("the map", &map_path)?;

        let egraph = session.begin(&self.graph.graph, &mut settings)?;
        let compiled = eboost::compile(&egraph, &settings)?;
        session.end(compiled.incumbent());
        let replaces_map = map_path.is_file() && !compiled.matches_map(&map_path);
        start_writers(&settings)?;
        session.time("write", || {
            let mut files = vec![map.stage(|out| compiled.write_map(out))?];
            if let Some(start) = &start {
                files.push(start.stage(|out| compiled.write_start(dialect, out))?);
            }
            // Last, so that it never stands beside another model's map.
            files.push(model.stage(|out| compiled.write_model(format, out))?);
            output::commit(files)
        })?;
        if replaces_map {
            Self::warn_of_orphans(path, format, &map_path);
        }

        summarise_start(&compiled);
        summarise_model(path, &compiled);
        let solution = |extension: &str| sibling(path, format, extension);
        next_step::print(solver, format, path, self.start.as_deref(), solution);
        Ok(())
    }

    fn model_format(&self, path: &Path) -> Result<ModelFormat> {
        let model = path.display();
        let format = ModelFormat::from_path(path).with_context(|| {
            format!(
                "{model} names no model format; end it in .mps, .lp or .pb.txt, and perhaps .gz"
            )
        })?;
        if let Some(solver) = self.solver {
            let best = ModelFormat::for_solver(solver).extension();
            ensure!(
                format.is_read_by(solver),
                "{solver} cannot read the format of {model}; end the name in .{best}"
            );
        }
        Ok(format)
    }

    fn solver_and_dialect(&self, format: ModelFormat) -> (Solver, StartFormat) {
        let name = self
            .start
            .as_ref()
            .map(|start| start.to_string_lossy().to_lowercase());
        let mst = name.is_some_and(|name| name.trim_end_matches(".gz").ends_with(".mst"));
        let solver = self.solver.unwrap_or(match format {
            ModelFormat::CpSat => Solver::CpSat,
            _ if mst => Solver::Gurobi,
            _ => Solver::Scip,
        });
        (solver, StartFormat::for_solver(solver))
    }

    /// Models that differ only in their extension share the name of their map.
    fn warn_of_orphans(path: &Path, format: ModelFormat, map: &Path) {
        for extension in ["mps", "mps.gz", "lp", "lp.gz", "pb.txt", "pb.txt.gz"] {
            let other = sibling(path, format, extension);
            if other != path && other.is_file() {
                terminal::warn(format_args!(
                    "{} now belongs to {}, and no longer decodes solutions of {}; give different \
                     models different names",
                    map.display(),
                    path.display(),
                    other.display()
                ));
            }
        }
    }
}

/// The model's path with another extension.
fn sibling(model: &Path, format: ModelFormat, extension: &str) -> PathBuf {
    let gzipped = model
        .extension()
        .is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let mut stem = model.to_owned();
    for _ in 0..format.extension().split('.').count() + usize::from(gzipped) {
        stem.set_extension("");
    }
    stem.with_added_extension(extension)
}
