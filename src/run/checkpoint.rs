//! Keeps a whole result in a file while a run goes on.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::{Error, Extraction};

/// The least time from one write to the next. A slow write waits this many times as long as it took.
const INTERVAL: Duration = Duration::from_secs(5);
const PATIENCE: u32 = 100;

pub(super) struct Checkpoint {
    /// As the caller named it.
    name: String,
    /// Past any links.
    path: PathBuf,
    /// A result is written here, and then takes the place of the last in one step.
    draft: PathBuf,
    began: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The cost and the bound that the file has.
    saved: Option<(f64, Option<f64>)>,
    next_write: Duration,
    /// Why the last write failed.
    failure: Option<io::Error>,
}

impl Checkpoint {
    /// Fails now if no file can be written there, and not after hours.
    pub fn new(path: &Path) -> Result<Self, Error> {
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
            let draft = path.with_file_name(format!(".eboost-{:016x}.tmp", fastrand::u64(..)));
            File::create_new(&draft)?;
            fs::remove_file(&draft)?;
            Ok((path, draft))
        };
        match prepare() {
            Ok((path, draft)) => Ok(Self {
                name,
                path,
                draft,
                began: Instant::now(),
                state: Mutex::default(),
            }),
            Err(cause) => Err(Error::Checkpoint { file: name, cause }),
        }
    }

    /// Writes the `result`, which has this cost and bound, if those are new and it is time.
    pub fn offer(
        &self,
        standing: (f64, Option<f64>),
        result: impl FnOnce() -> Result<Extraction, Error>,
    ) {
        let (mut state, now) = (self.state.lock(), self.began.elapsed());
        if now < state.next_write || state.saved == Some(standing) {
            return;
        }
        // A term that gives no result, such as one whose cost overflows, fails the run at its end.
        let Ok(result) = result() else { return };
        state.failure = self.write(&result).err();
        state.saved = state.failure.is_none().then_some(standing);
        let end = self.began.elapsed();
        state.next_write = end + INTERVAL.max(PATIENCE * (end - now));
    }

    /// Writes the run's result. A failure must not cost that result, and so is a warning.
    pub fn finish(&self, result: &mut Extraction) {
        let failure = self.write(result).err();
        if let Some(cause) = failure.or(self.state.lock().failure.take()) {
            let file = self.name.clone();
            result
                .warnings
                .push(Error::Checkpoint { file, cause }.to_string());
        }
    }

    fn write(&self, result: &Extraction) -> io::Result<()> {
        let write = || {
            let file = File::create_new(&self.draft)?;
            if let Ok(old) = fs::metadata(&self.path) {
                file.set_permissions(old.permissions())?;
            }
            result.write_json(&file)?;
            // Waiting for the disk guards against a crash of the machine, but would slow a short run.
            if self.began.elapsed() > INTERVAL {
                file.sync_all()?;
            }
            fs::rename(&self.draft, &self.path)
        };
        write().inspect_err(|_| _ = fs::remove_file(&self.draft))
    }
}
