//! Writes the model and the start that a solver reads.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use eboost_formats::{Model, ModelFormat, Solver, StartFormat, write_model, write_start};

use crate::Options;

/// Returns the names of the model and of the start, which is empty if it needs no file.
///
/// It has a pool of its own, as rayon's global one has no threads left in a forked process.
pub(super) fn write(
    solver: Solver,
    folder: &Path,
    model: &Model,
    start: &[f64],
    threads: usize,
    is_over: impl Fn() -> bool,
) -> io::Result<[String; 2]> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.clamp(1, cores));
    let pool = pool.build().map_err(io::Error::other)?;
    let (over, (sender, written)) = (&AtomicBool::new(false), mpsc::channel());
    let write = move || sender.send(write_files(solver, folder, model, start, over));
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, || pool.install(write))?;
        loop {
            over.store(is_over(), Ordering::Relaxed);
            match written.recv_timeout(Options::POLL) {
                Err(RecvTimeoutError::Timeout) => {}
                names => return names.map_err(io::Error::other)?,
            }
        }
    })
}

fn write_files(
    solver: Solver,
    folder: &Path,
    model: &Model,
    start: &[f64],
    over: &AtomicBool,
) -> io::Result<[String; 2]> {
    let create = |name: &str| {
        let file = File::create(folder.join(name))?;
        io::Result::Ok(BufWriter::with_capacity(1 << 16, Input { file, over }))
    };
    let format = ModelFormat::for_solver(solver);
    let model_file = format!("model.{}", format.extension());
    let mut writer = create(&model_file)?;
    write_model(model, format, start, &mut writer)?;
    writer.flush()?;
    if start.is_empty() || format == ModelFormat::CpSat {
        return Ok([model_file, String::new()]);
    }
    let format = StartFormat::for_solver(solver);
    let start_file = format!("start.{}", format.extension());
    let mut writer = create(&start_file)?;
    write_start(model, format, start, &mut writer)?;
    writer.flush()?;
    Ok([model_file, start_file])
}

/// A file that fails once the run is over, as a large model takes seconds to write.
struct Input<'a> {
    file: File,
    over: &'a AtomicBool,
}

impl Write for Input<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.over.load(Ordering::Relaxed) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
