//! Writes the model and the start that a solver reads.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use eboost_formats::{Model, ModelFormat, Solver, StartFormat, write_model, write_start};

/// Returns the names of the model and of the start, which is empty if it needs no file.
pub(super) fn write(
    solver: Solver,
    folder: &Path,
    model: &Model,
    start: &[f64],
    threads: usize,
    is_over: impl Fn() -> bool,
) -> io::Result<[String; 2]> {
    let create = |name: &str| {
        let file = File::create(folder.join(name))?;
        io::Result::Ok(BufWriter::with_capacity(
            1 << 16,
            Input {
                file,
                is_over: &is_over,
            },
        ))
    };
    let format = ModelFormat::for_solver(solver);
    let model_file = format!("model.{}", format.extension());
    let mut writer = create(&model_file)?;
    write_model(threads, model, format, start, &mut writer)?;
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
    is_over: &'a dyn Fn() -> bool,
}

impl Write for Input<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.is_over)() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
