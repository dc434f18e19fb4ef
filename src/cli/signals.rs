//! On a signal to stop: finish with the best result so far, or leave at once if there can be none.

use std::ffi::c_int;
use std::io;
use std::sync::{OnceLock, mpsc};
use std::time::{Duration, Instant};

use eboost::Cancel;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::cli::{exit, output, terminal};
use crate::meters::memory::process_status;

static RUN: OnceLock<Cancel> = OnceLock::new();

/// `timeout` and Slurm signal the process and then its group, which is one request and not two.
const ECHO: Duration = Duration::from_secs(1);

/// Schedulers announce a time limit with the first three, and a terminal that closes sends the last.
const LIKE_SIGTERM: [c_int; 4] = [SIGUSR1, SIGUSR2, SIGXCPU, SIGHUP];

pub fn listen() -> io::Result<()> {
    let heeded = LIKE_SIGTERM.into_iter().filter(|&signal| is_heeded(signal));
    // Catching SIGXFSZ turns a file size limit into an error that can be cleaned up after.
    let mut signals = Signals::new(heeded.chain([SIGINT, SIGTERM, SIGXFSZ]))?;
    let (starting, started) = mpsc::channel::<()>();
    let listen = move || {
        drop(starting);
        let mut first: Option<Instant> = None;
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            match (RUN.get(), first) {
                (Some(run), None) => {
                    first = Some(Instant::now());
                    run.cancel();
                }
                // The kernel repeats SIGXCPU after each second of processor time.
                (_, Some(first)) if first.elapsed() < ECHO || signal == SIGXCPU => {}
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

/// False for a signal that the process began by ignoring, as it does SIGHUP under `nohup`. Where
/// the system does not say, the signal is left as it is.
fn is_heeded(signal: c_int) -> bool {
    let ignored = process_status("SigIgn:").and_then(|mask| u128::from_str_radix(&mask, 16).ok());
    ignored.is_some_and(|mask| mask >> (signal - 1) & 1 == 0)
}

/// From now on, a first signal stops this run and lets it report.
pub fn forward_to(run: &Cancel) {
    RUN.get_or_init(|| run.clone());
}

pub fn interrupted() -> bool {
    RUN.get().is_some_and(Cancel::is_cancelled)
}
