//! What every command shares: its inputs, its clock and the time of each stage.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use eboost::{EGraph, Extraction, Settings};

use crate::cli::input::read_egraph;
use crate::cli::{signals, terminal};
use crate::meters::memory::process_status;

pub struct Session {
    start: Instant,
    stages: Vec<(String, Duration)>,
}

impl Session {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            stages: Vec::new(),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Runs `work` as a stage for `--stats`.
    pub fn time<T>(&mut self, stage: &str, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let outcome = work();
        self.stages.push((stage.to_owned(), began.elapsed()));
        outcome
    }

    pub fn read(&mut self, path: &Path, settings: &Settings) -> Result<EGraph> {
        self.time("read", || read_egraph(path, settings))
    }

    /// Reads the graph, and readies `settings` for a run that shows progress, ends on a signal,
    /// and has the time that reading left.
    pub fn begin(&mut self, path: &Path, settings: &mut Settings) -> Result<EGraph> {
        if terminal::start_progress(self.start) {
            settings.on_progress(terminal::show_progress);
        }
        let egraph = self.read(path, settings)?;
        signals::forward_to(&settings.cancel);
        if let Some(limit) = &mut settings.time_limit {
            *limit = limit.saturating_sub(self.start.elapsed());
        }
        Ok(egraph)
    }

    /// Ends the progress line, and takes over a run's warnings and stage times.
    pub fn end(&mut self, extraction: &Extraction) {
        terminal::end_progress();
        terminal::warn_of(&extraction.warnings);
        let timings = extraction.timings().iter();
        self.stages
            .extend(timings.map(|(stage, time)| (stage.to_string(), *time)));
    }

    pub fn print_stats(&self) {
        let line = |stage: &str, time: Duration| format!("{stage:<15}{:9.4} s", time.as_secs_f64());
        for (stage, time) in &self.stages {
            terminal::say(line(stage, *time));
        }
        let memory = process_status("VmHWM:").and_then(|kib| kib.parse::<u64>().ok());
        let memory = memory.map(|kib| format!("  (peak memory {} MiB)", kib.div_ceil(1024)));
        terminal::say(line("total", self.start.elapsed()) + &memory.unwrap_or_default());
    }
}
