//! Writes a solver's files in a temporary folder, watches it run and reads its answer.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use eboost_formats::{Model, Solver};
use tempfile::TempDir;

use super::answer::{Points, read_outcome};
use super::diagnosis::{diagnose, last_lines, printable};
use super::group::Group;
use super::{PYTHON, SCRIPTS, inputs};
use crate::options::is_past;
use crate::{Error, Options, Outcome};

/// How long a solver has to write its best so far after a stop, and at least after its limit.
const STOP_GRACE: Duration = Duration::from_millis(900);
const LIMIT_GRACE: Duration = Duration::from_millis(250);

const PYTHON_VARIABLE: &str = "EBOOST_PYTHON";

pub(crate) fn discover(solver: Solver) -> Result<String, Error> {
    let options = Options {
        time_limit: Some(Duration::from_secs(20)),
        ..Options::default()
    };
    let run = Run::new(solver, &options)?;
    match run.watch(&[], &mut || {})? {
        Ending::Exited(status) if status.success() => {
            Ok(run.last_words().pop().unwrap_or_default())
        }
        ending => Err(run.failure(ending)),
    }
}

pub(crate) fn solve(
    solver: Solver,
    model: &Model,
    start: &[f64],
    options: &Options,
) -> Result<Outcome, Error> {
    let run = Run::new(solver, options)?;
    if options.lazy_rows.is_some() {
        return Err(run.failed("only in-process SCIP takes lazy rows".to_owned()));
    }
    let names = inputs::write(
        solver,
        run.folder.path(),
        model,
        start,
        options.threads,
        || run.is_over(),
    );
    if run.is_over() {
        return Ok(Outcome::NOTHING);
    }
    let [model_file, start_file] = names.map_err(files)?;
    let seconds = run.deadline.map(|deadline| {
        // Programs do not count their own start, nor the writing of the solution.
        let left = deadline.saturating_duration_since(Instant::now());
        let reserve = (left / 20 + Duration::from_millis(100)).min(left / 2);
        format!("{:.3}", (left - reserve).as_secs_f64().clamp(0.001, 1e9))
    });
    let mut points = Points::new(model, run.path("run.sol"), options.on_point);
    let arguments = [
        model_file,
        start_file,
        "run".to_owned(),
        seconds.unwrap_or_default(),
        options.threads.max(1).to_string(),
        options.small_seed().to_string(),
    ];
    let ending = run.watch(&arguments, &mut || points.poll())?;
    let answer = File::open(run.path("run.sol")).map(|file| read_outcome(model, file));
    if let Ok(Ok(outcome)) = &answer {
        points.offer(outcome);
    }
    match (answer, ending) {
        // The file then holds only a point that the solver saved before it failed.
        (_, Ending::Exited(status)) if !status.success() => Err(run.failure(ending)),
        (Ok(Ok(outcome)), _) => Ok(outcome),
        (_, Ending::Stopped) => Ok(Outcome {
            unanswered: true,
            ..Outcome::NOTHING
        }),
        (Ok(Err(detail)), Ending::Exited(_)) => Err(run.failed(printable(&detail))),
        _ => Err(run.failure(ending)),
    }
}

fn files(cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::Files { folder, cause }
}

#[derive(Clone, Copy)]
enum Ending {
    Exited(ExitStatus),
    Stopped,
    Overdue,
}

struct Run<'a> {
    solver: Solver,
    options: &'a Options<'a>,
    deadline: Option<Instant>,
    folder: TempDir,
}

impl<'a> Run<'a> {
    fn new(solver: Solver, options: &'a Options) -> Result<Self, Error> {
        let run = Self {
            solver,
            options,
            deadline: options.deadline(),
            folder: TempDir::with_prefix("eboost-").map_err(files)?,
        };
        for (name, text) in SCRIPTS {
            fs::write(run.path(name), text).map_err(files)?;
        }
        Ok(run)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn is_over(&self) -> bool {
        is_past(self.deadline) || self.options.stopped()
    }

    /// Runs `solve.sh` until it ends, or until it has had its grace after an interrupt.
    /// Calls `poll` again and again meanwhile.
    fn watch(&self, arguments: &[String], poll: &mut dyn FnMut()) -> Result<Ending, Error> {
        let output = File::create(self.path("output")).map_err(files)?;
        let mut command = Group::script(self.folder.path(), "solve.sh");
        command.arg(self.solver.name()).args(arguments);
        if std::env::var_os(PYTHON_VARIABLE).is_none_or(|python| python.is_empty()) {
            command.envs(PYTHON.get().map(|python| (PYTHON_VARIABLE, python)));
        }
        command.stdout(output.try_clone().map_err(files)?);
        command.stderr(output);
        let system = |error| self.failed(format!("cannot run it: {error}"));
        let mut group = Group::spawn(&mut command, self.folder.path()).map_err(system)?;
        while !self.is_over() {
            if let Some(status) = group.status().map_err(system)? {
                return Ok(Ending::Exited(status));
            }
            poll();
            std::thread::sleep(Options::POLL);
        }
        let overdue = is_past(self.deadline);
        group.interrupt();
        let limit_grace = LIMIT_GRACE.max(self.options.time_limit.unwrap_or_default() / 20);
        let after_limit = self.deadline.and_then(|at| at.checked_add(limit_grace));
        let after_stop = (!overdue).then(|| Instant::now() + STOP_GRACE);
        while !is_past(after_limit) && !is_past(after_stop) && matches!(group.status(), Ok(None)) {
            std::thread::sleep(Options::POLL);
        }
        Ok(if overdue {
            Ending::Overdue
        } else {
            Ending::Stopped
        })
    }

    fn last_words(&self) -> Vec<String> {
        let files = ["run.log", "output"];
        files.map(|name| last_lines(&self.path(name))).concat()
    }

    fn failed(&self, detail: String) -> Error {
        let solver = self.solver;
        Error::Failed { solver, detail }
    }

    fn failure(&self, ending: Ending) -> Error {
        match ending {
            Ending::Exited(status) => diagnose(self.solver, status, &self.last_words()),
            Ending::Stopped | Ending::Overdue => Error::Overdue {
                solver: self.solver,
                limit: self.options.time_limit.unwrap_or_default(),
            },
        }
    }
}
