//! Runs one process under caps, and measures it.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use wait4::Wait4;

const POLL: Duration = Duration::from_millis(25);

#[derive(clap::Args, Clone, Copy)]
pub struct Caps {
    /// Kill a run after this many seconds
    #[arg(long, default_value_t = 120.0, value_name = "SECONDS")]
    max_time: f64,
    /// Kill a run whose resident memory passes this
    #[arg(long, default_value_t = 11_000.0, value_name = "MB")]
    max_memory: f64,
}

#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

/// Runs `command` in `folder`, where it leaves the files `stdout` and `stderr`.
/// The inner error says why the process gave no result.
pub fn run(command: &mut Command, folder: &Path, caps: Caps) -> Result<Result<Usage, String>> {
    command
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(File::create(folder.join("stdout"))?)
        .stderr(File::create(folder.join("stderr"))?);
    let start = Instant::now();
    let child = command
        .spawn()
        .with_context(|| format!("cannot start {:?}", command.get_program()))?;
    let pid = Pid::from_child(&child);
    let (ended, end) = mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || {
        while end.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            let breach = if start.elapsed().as_secs_f64() > caps.max_time {
                format!("over {} s", caps.max_time)
            } else if resident_megabytes(pid).is_some_and(|used| used > caps.max_memory) {
                format!("over {} MB", caps.max_memory)
            } else {
                continue;
            };
            return kill_process(pid, Signal::KILL).ok().map(|()| breach);
        }
        None
    });
    // The child is reaped only after the watchdog ends, so that its id cannot be reused.
    let unreaped = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
    waitid(WaitId::Pid(pid), unreaped)?;
    let seconds = start.elapsed().as_secs_f64();
    drop(ended);
    let breach = watchdog.join().expect("the watchdog does not panic");
    let exit = child.wait4()?;
    Ok(match breach {
        Some(breach) => Err(breach),
        None if !exit.status.success() => {
            let stderr = fs::read(folder.join("stderr"))?;
            let stderr = String::from_utf8_lossy(&stderr);
            let reason = stderr.lines().rfind(|line| {
                !(line.is_empty() || line.starts_with([' ', '\t']) || line.starts_with("note:"))
            });
            let reason: String = reason.unwrap_or_default().chars().take(100).collect();
            Err(format!("{}: {}", exit.status, reason.escape_debug()))
        }
        None => Ok(Usage {
            seconds,
            cpu_seconds: (exit.rusage.utime + exit.rusage.stime).as_secs_f64(),
            megabytes: exit.rusage.maxrss as f64 / 1e6,
        }),
    })
}

fn resident_megabytes(pid: Pid) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{}/status", pid.as_raw_nonzero())).ok()?;
    let line = status.lines().find_map(|l| l.strip_prefix("VmRSS:"))?;
    let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}
