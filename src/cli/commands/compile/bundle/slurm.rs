//! What a bundle asks of Slurm.

use std::fmt;

/// Slurm's limit also covers starting the solver and writing its solution.
const TIME_MARGIN: f64 = 1.05;
const SPARE_MINUTES: f64 = 5.0;

/// For the solver itself and its search tree, before the model's size counts.
const BASE_MEBIBYTES: u64 = 1536;
/// Most solvers keep a copy of the model and an LP on each thread.
const THREAD_MEBIBYTES: u64 = 512;
const THREAD_BYTES_PER_NONZERO: u64 = 2048;

/// The array, and the limits of each of its jobs.
pub struct Request {
    pub tasks: u64,
    pub jobs: u64,
    pub minutes: f64,
    pub mebibytes: u64,
}

impl Request {
    /// `seconds` and `mebibytes` are those of one task.
    pub fn new(tasks: u64, max_array_size: u64, seconds: f64, mebibytes: u64) -> Self {
        // Equal shares, so that no job is given the time of a task that it does not have.
        let turns = tasks.div_ceil(max_array_size);
        Self {
            tasks,
            jobs: tasks.div_ceil(turns),
            minutes: ((seconds * TIME_MARGIN / 60.0).ceil() + SPARE_MINUTES) * turns as f64,
            mebibytes,
        }
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (jobs, minutes, mebibytes) = (self.jobs, self.minutes, self.mebibytes);
        let s = if jobs == 1 { "" } else { "s" };
        write!(
            f,
            "job.sbatch asks for {jobs} job{s} of {minutes} minutes and {mebibytes} MiB"
        )?;
        match self.tasks.div_ceil(jobs) {
            1 => Ok(()),
            turns => write!(
                f,
                "; the tasks exceed --max-array-size, so each job runs up to {turns} in turn"
            ),
        }
    }
}

/// A guess at what a solver needs.
pub fn estimate_mebibytes(nonzeros: usize, threads: u64) -> u64 {
    let model = (nonzeros as u64 * THREAD_BYTES_PER_NONZERO) >> 20;
    BASE_MEBIBYTES + threads * (THREAD_MEBIBYTES + model)
}

/// Reads a size as `sbatch --mem` does: in MiB, unless it ends in another unit.
pub fn mebibytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[digits.len()..] {
        "" | "M" => Some(1),
        "G" => Some(1 << 10),
        "T" => Some(1 << 20),
        _ => None,
    };
    let size = unit.zip(digits.parse::<u32>().ok());
    size.map(|(unit, count)| unit * u64::from(count))
        .ok_or("expected a whole number and M, G or T, such as 16G")
}
