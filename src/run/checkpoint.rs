//! Keeps a whole result in a file while a run goes on, and goes on from the result that it finds there.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eboost_files::{draft, temporary_beside};
use parking_lot::Mutex;

use crate::engine::optimise::Incumbent;
use crate::graph::Proof;
use crate::graph::verify::verify;
use crate::input::problem::{Fitted, Problem};
use crate::{Error, Extraction, Objective, Settings, Start, WarningKind};

/// The time from one write to the next. It leaves a second for the write, so that the file is never
/// more than five seconds behind.
const INTERVAL: Duration = Duration::from_secs(4);

pub(super) struct Checkpoint {
    /// The path as the caller gave it, for messages.
    name: String,
    /// The file itself, with all links followed.
    path: PathBuf,
    /// What the term that was in the file costs in this problem, if it is valid here.
    earlier_cost: Option<f64>,
    began: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    best: Option<Incumbent>,
    /// The cost and the bound that the file has.
    saved: Option<(f64, Option<f64>)>,
    next_write: Duration,
    /// Why the last write failed.
    failure: Option<io::Error>,
}

impl Checkpoint {
    /// Adds the term that the file holds to the `starts`, which are those of the settings.
    pub fn open(
        path: &Path,
        problem: &mut Problem,
        settings: &Settings,
        starts: &mut Vec<Fitted>,
    ) -> Result<Self, Error> {
        let mut checkpoint = Self::new(path)?;
        let Some(earlier) = checkpoint.read()? else {
            return Ok(checkpoint);
        };
        let is_earlier = |start: &Start| start.choices == earlier.choices;
        let given = settings.starts.iter().position(is_earlier);
        let place = given.unwrap_or(starts.len());
        if given.is_none() {
            starts.extend(problem.fit(&[earlier]));
        }
        checkpoint.earlier_cost = cost_of(&starts[place], problem, settings.objective);
        Ok(checkpoint)
    }

    /// Fails now if no file can be written there, and not after hours.
    fn new(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let prepare = || {
            let path = match fs::metadata(path) {
                Ok(file) if !file.is_file() => {
                    return Err(io::Error::other(
                        "it is not a regular file; choose another path",
                    ));
                }
                Ok(_) => fs::canonicalize(path)?,
                Err(_) => std::path::absolute(path)?,
            };
            temporary_beside(&path).map(|_| path)
        };
        match prepare() {
            Ok(path) => Ok(Self {
                name,
                path,
                earlier_cost: None,
                began: Instant::now(),
                state: Mutex::default(),
            }),
            Err(cause) => Err(Error::Checkpoint { file: name, cause }),
        }
    }

    /// `None` if there is no file or an empty one. Any other file must be a result, because the
    /// run will replace it.
    fn read(&self) -> Result<Option<Start>, Error> {
        if !fs::metadata(&self.path).is_ok_and(|file| file.len() > 0) {
            return Ok(None);
        }
        let refuse = |cause| Error::Checkpoint {
            file: self.name.clone(),
            cause,
        };
        let start = Start::read(File::open(&self.path).map_err(refuse)?, &self.name);
        start.map(Some).map_err(|error| {
            refuse(io::Error::other(format!(
                "the file holds no result to go on from ({error}); remove it, or choose another path"
            )))
        })
    }

    /// Notes what the next write is to save.
    pub fn offer(&self, best: &Incumbent) {
        let known = &mut self.state.lock().best;
        // The earlier result may have a bound or a proof that this run has yet to reach.
        let is_gain = (self.earlier_cost).is_none_or(|cost| best.standing().0 < cost);
        if is_gain
            && known
                .as_ref()
                .is_none_or(|known| best.cost() <= known.cost())
        {
            *known = Some(best.clone());
        }
    }

    /// The time until a write can be due. Once it is, `offer` is followed by one at once.
    pub fn wait(&self) -> Duration {
        let left = self
            .state
            .lock()
            .next_write
            .checked_sub(self.began.elapsed());
        left.unwrap_or(INTERVAL)
    }

    /// Writes the `result` of what was offered, if that is new and it is time.
    pub fn save_if_due(&self, result: impl FnOnce(&Incumbent) -> Result<Extraction, Error>) {
        let (state, now) = (&mut *self.state.lock(), self.began.elapsed());
        let is_due =
            |best: &&Incumbent| now >= state.next_write && state.saved != Some(best.standing());
        // A term that gives no result, such as one whose cost overflows, fails the run at its end.
        if let Some(best) = state.best.as_ref().filter(is_due)
            && let Ok(result) = result(best)
        {
            state.failure = self.write(&result).err();
            state.saved = state.failure.is_none().then_some(best.standing());
            state.next_write = now + INTERVAL;
        }
    }

    /// Writes the run's result. A failure must not cost that result, and so is a warning.
    pub fn finish(&self, result: &mut Extraction) {
        if self.earlier_cost.is_some_and(|cost| cost < result.cost) {
            return;
        }
        let failure = self.write(result).err();
        if let Some(cause) = failure.or(self.state.lock().failure.take()) {
            let file = self.name.clone();
            let message = Error::Checkpoint { file, cause }.message();
            result.warnings.push(WarningKind::File.says(message));
        }
    }

    fn write(&self, result: &Extraction) -> io::Result<()> {
        let draft = draft(&self.path, |file| result.write_json(file))?;
        Ok(draft.persist(&self.path)?)
    }
}

/// `None` if the start is not valid.
fn cost_of(start: &Fitted, problem: &Problem, objective: Objective) -> Option<f64> {
    let term = verify(&problem.graph, &start.chosen).ok();
    let term = term.filter(|_| start.is_valid)?;
    let result = Extraction::new(
        problem.egraph,
        &problem.graph,
        &term,
        objective,
        Proof::None,
    );
    Some(result.ok()?.cost)
}
