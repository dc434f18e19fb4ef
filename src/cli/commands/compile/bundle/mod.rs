//! `eboost compile --bundle`: a folder that a cluster can solve without eboost.

mod slurm;

use std::fs::{self, Permissions};
use std::io::ErrorKind;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueHint, value_parser};
use eboost::{Compiler, ModelFormat, Settings, Solver, StartFormat, Theta};

use super::{next_step, summary};
use crate::cli::output::{self, Output};
use crate::cli::plan::Plan;
use crate::cli::session::Session;
use crate::cli::{terminal, values};
use slurm::Request;

const TEMPLATES: [(&str, &str); 5] = [
    ("solution.awk", include_str!("solution.awk")),
    ("check.awk", include_str!("check.awk")),
    ("resume.awk", include_str!("resume.awk")),
    ("run.sh", include_str!("run.sh")),
    ("job.sbatch", include_str!("job.sbatch")),
];

/// With the most seeds added, this is still a seed that every solver takes.
const SEED_MODULUS: u64 = 1_000_000_000;

#[derive(Args)]
#[command(next_help_heading = "Bundle")]
pub struct BundleArgs {
    /// Write a folder to solve on a cluster: a model, MIP start and map for each theta, a run
    /// script and a Slurm job array
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath,
        conflicts_with_all = ["output", "start"])]
    pub bundle: Option<PathBuf>,
    /// Solve each model with this many seeds, counting up from --seed
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "output",
        value_parser = value_parser!(u64).range(1..=1000))]
    seeds: u64,
    /// The solver's time limit for each task (one model with one seed)
    #[arg(long, value_name = "SECONDS", default_value = "3600", conflicts_with = "output",
        value_parser = values::seconds)]
    solver_time_limit: Duration,
    /// The solver's threads for each task
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "output",
        value_parser = value_parser!(u64).range(1..=1024))]
    solver_threads: u64,
    /// The memory to request from Slurm for each task, such as 16G
    /// [default: estimated from the model's size]
    #[arg(long, value_name = "SIZE", conflicts_with = "output", value_parser = slurm::mebibytes)]
    solver_memory: Option<u64>,
    /// The cluster's MaxArraySize; if there are more tasks, each job runs several in turn
    #[arg(long, value_name = "N", default_value_t = 1001, conflicts_with = "output",
        value_parser = value_parser!(u64).range(1..))]
    max_array_size: u64,
}

pub struct Bundle<'a> {
    pub folder: &'a Path,
    pub solver: Solver,
    pub thetas: &'a [Theta],
    pub args: &'a BundleArgs,
}

/// The outputs of one theta.
struct Files {
    theta: Theta,
    model_path: PathBuf,
    model: Output,
    start: Option<Output>,
    map: Output,
}

impl Bundle<'_> {
    pub fn write(&self, graph: &Path, settings: Settings, session: &mut Session) -> Result<()> {
        let created = self.claim_folder().with_context(|| self.cannot_write())?;
        let outcome = self.fill(graph, settings, session);
        if outcome.is_err() && created {
            let _ = fs::remove_dir(self.folder);
        }
        outcome
    }

    /// Says whether the folder is new. One in use may hold days of solver time, so it is refused.
    fn claim_folder(&self) -> Result<bool> {
        match fs::create_dir(self.folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                let empty = fs::read_dir(self.folder)?.next().is_none();
                ensure!(empty, "it is not empty; remove it, or name a new folder");
                Ok(false)
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(error).context("its parent folder does not exist; create that first")
            }
            other => Ok(other.map(|()| true)?),
        }
    }

    fn fill(&self, graph: &Path, mut settings: Settings, session: &mut Session) -> Result<()> {
        let mut plan = Plan::default();
        let models = self.thetas.iter().map(|&theta| self.plan(&mut plan, theta));
        let models = models.collect::<Result<Vec<_>>>()?;
        let mut scripts = Vec::new();
        for (name, text) in eboost_solvers::SCRIPTS.into_iter().chain(TEMPLATES) {
            let path = self.folder.join(name);
            scripts.push((plan.output("a script", &path)?, path, text));
        }

        let egraph = session.begin(graph, &mut settings)?;
        let compiler = Compiler::new(&egraph, &settings)?;
        let (mut staged, mut nonzeros, mut is_rounded) = (Vec::new(), 0, false);
        let mut map_with_proof = None;
        for (place, files) in models.iter().enumerate() {
            let compiled = compiler.compile(files.theta)?;
            nonzeros = compiled.size().nonzeros.max(nonzeros);
            is_rounded |= compiled.size().is_rounded;
            if place == 0 {
                session.end(compiled.incumbent());
                summary::summarise_start(&compiled);
                map_with_proof = summary::is_proved(&compiled).then_some(&files.map.path);
            }
            session.time("write", || {
                let dialect = StartFormat::for_solver(self.solver);
                let format = ModelFormat::for_solver(self.solver);
                staged.push(files.model.stage(|out| compiled.write_model(format, out))?);
                if let Some(start) = &files.start {
                    staged.push(start.stage(|out| compiled.write_start(dialect, out))?);
                }
                staged.push(files.map.stage(|out| compiled.write_map(out))?);
                anyhow::Ok(())
            })?;
            terminal::end_progress();
            summary::summarise_model(&files.model_path, files.theta, &compiled);
        }
        let request = self.request(nonzeros);
        for (script, _, template) in &scripts {
            let text = self.script(template, settings.seed, is_rounded, &request);
            staged.push(script.stage(|out| out.write_all(text.as_bytes()))?);
        }
        output::commit(staged)?;
        fs::create_dir(self.folder.join("solutions")).with_context(|| self.cannot_write())?;
        for (_, path, _) in scripts.iter().filter(|(.., text)| text.starts_with("#!")) {
            make_executable(path);
        }
        if let Some(map) = map_with_proof {
            next_step::print_without_solver(map);
        } else {
            terminal::say(&request);
            next_step::print_for_bundle(self.folder, self.tasks());
        }
        Ok(())
    }

    fn plan(&self, plan: &mut Plan, theta: Theta) -> Result<Files> {
        let path = |end: &str| self.folder.join(format!("theta-{}.{end}", label(theta)));
        let model_path = path(ModelFormat::for_solver(self.solver).extension());
        Ok(Files {
            theta,
            model: plan.output("the model", &model_path)?,
            start: plan.optional("the start", &self.start_ending().as_deref().map(path))?,
            map: plan.output("the map", &path("eboost"))?,
            model_path,
        })
    }

    /// CP-SAT's start is inside its model.
    fn start_ending(&self) -> Option<String> {
        let extension = StartFormat::for_solver(self.solver).extension();
        (self.solver != Solver::CpSat).then(|| format!("start.{extension}"))
    }

    fn tasks(&self) -> u64 {
        self.thetas.len() as u64 * self.args.seeds
    }

    fn seconds(&self) -> f64 {
        self.args.solver_time_limit.as_secs_f64().min(1e9)
    }

    fn request(&self, nonzeros: usize) -> Request {
        let args = self.args;
        let estimate = slurm::estimate_mebibytes(nonzeros, args.solver_threads);
        let memory = args.solver_memory.unwrap_or(estimate);
        Request::new(self.tasks(), args.max_array_size, self.seconds(), memory)
    }

    /// Only numbers and fixed words go into the scripts, and none of the user's text.
    fn script(&self, template: &str, seed: u64, is_rounded: bool, request: &Request) -> String {
        let thetas: Vec<_> = self.thetas.iter().copied().map(label).collect();
        let model = ModelFormat::for_solver(self.solver).extension();
        let values = [
            ("@solver@", self.solver.to_string()),
            ("@thetas@", thetas.join(" ")),
            ("@first_seed@", (seed % SEED_MODULUS).to_string()),
            ("@seeds@", self.args.seeds.to_string()),
            ("@tasks@", self.tasks().to_string()),
            ("@array_size@", request.jobs.to_string()),
            ("@last_index@", (request.jobs - 1).to_string()),
            ("@model@", model.to_owned()),
            ("@start@", self.start_ending().unwrap_or_default()),
            ("@rounded@", is_rounded.to_string()),
            ("@seconds@", self.seconds().to_string()),
            ("@minutes@", request.minutes.to_string()),
            ("@mebibytes@", request.mebibytes.to_string()),
            ("@threads@", self.args.solver_threads.to_string()),
        ];
        let fill = |text: String, (key, value): &(&str, String)| text.replace(key, value);
        values.iter().fold(template.to_owned(), fill)
    }

    fn cannot_write(&self) -> String {
        format!("cannot write the bundle {}", self.folder.display())
    }
}

fn label(theta: Theta) -> String {
    match theta {
        Theta::Fixed(theta) if theta < 1e6 => theta.to_string(),
        Theta::Fixed(theta) => format!("{theta:e}"),
        _ => "off".to_owned(),
    }
}

/// For whoever may read it. Where the file system has no such permission, `sh run.sh` still works.
fn make_executable(path: &Path) {
    if let Ok(file) = fs::metadata(path) {
        let mode = file.permissions().mode();
        let _ = fs::set_permissions(path, Permissions::from_mode(mode | (mode & 0o444) >> 2));
    }
}
