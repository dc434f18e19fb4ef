//! Ctrl-C and SIGTERM: finish with the best result so far, or leave at once if there can be none.

use std::io;
use std::sync::{OnceLock, mpsc};
use std::time::{Duration, Instant};

use eboost::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::{exit, output, terminal};

static RUN: OnceLock<Cancel> = OnceLock::new();

/// `timeout` and Slurm signal the process and then its group, which is one request and not two.
const ECHO: Duration = Duration::from_secs(1);

pub fn listen() -> io::Result<()> {
    // Catching SIGXFSZ turns a file size limit into an error that can be cleaned up after.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    let (starting, started) = mpsc::channel::<()>();
    let listen = move || {
        drop(starting);
        let mut first: Option<Instant> = None;
        for _ in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            match (RUN.get(), first) {
                (Some(run), None) => {
                    first = Some(Instant::now());
                    run.cancel();
                }
                (_, Some(first)) if first.elapsed() < ECHO => {}
                _ => {
                    terminal::end_progress();
                    terminal::say("eboost: interrupted before a result was written");
                    output::abandon_and_exit(exit::NO_EXTRACTION);
                }
            }
        }
    };
    std::thread::Builder::new().spawn(listen)?;
    // A thread that starts takes much address space for a moment. Under `ulimit -v`, an allocation
    // at that moment would fail, so this waits until the sender is dropped.
    started.recv().unwrap_or_default();
    Ok(())
}

/// From now on, a first signal stops this run and lets it report.
pub fn forward_to(run: &Cancel) {
    RUN.get_or_init(|| run.clone());
}

pub fn interrupted() -> bool {
    RUN.get().is_some_and(Cancel::is_cancelled)
}
