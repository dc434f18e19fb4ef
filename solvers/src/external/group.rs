//! A child process that cannot be left behind, nor can its own children.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{fs, io};

use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process_group};

/// Waits for its standard input to close, which happens only if this process dies.
const GUARD: &str =
    r#"trap '' HUP INT TERM USR1 USR2 XCPU; read -r _; rm -rf -- "$1"; kill -s KILL 0"#;

/// Runs a script, and also writes its exit code to the file `$0`. Signals are left to the script.
const RECORDER: &str = r#"trap : HUP INT TERM USR1 USR2 XCPU; /bin/sh "$@"; code=$?; echo $code 2>/dev/null >"$0"; exit $code"#;
const EXIT_CODE_FILE: &str = "exit-code";

/// A process group, led by a guard that ends it if this process is killed.
///
/// The guard is reaped last, so the group's id cannot pass to a stranger while it is in use.
pub(super) struct Group {
    guard: Child,
    child: Option<Child>,
    exit_code_file: PathBuf,
}

impl Group {
    /// The command that runs the shell script `name` of the folder `scratch`.
    pub fn script(scratch: &Path, name: &str) -> Command {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", RECORDER]);
        command.args([scratch.join(EXIT_CODE_FILE), scratch.join(name)]);
        command
    }

    /// Starts a command that [`Self::script`] made. If this process is killed, the guard also
    /// removes the folder `scratch`.
    pub fn spawn(command: &mut Command, scratch: &Path) -> io::Result<Self> {
        let guard = Command::new("/bin/sh")
            .args(["-c", GUARD, "eboost-guard"])
            .arg(scratch)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let mut group = Self {
            guard,
            child: None,
            exit_code_file: scratch.join(EXIT_CODE_FILE),
        };
        let id = Pid::from_child(&group.guard).as_raw_nonzero().get();
        group.child = Some(command.stdin(Stdio::null()).process_group(id).spawn()?);
        Ok(group)
    }

    /// How the child ended, if it has.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        match self.child.as_mut().map_or(Ok(None), Child::try_wait) {
            // The system discards a child's status if this process ignores SIGCHLD.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::CHILD) => {
                Ok(Some(self.recorded_status()))
            }
            status => status,
        }
    }

    /// A child that recorded no exit code was killed.
    fn recorded_status(&self) -> ExitStatus {
        let text = fs::read_to_string(&self.exit_code_file).unwrap_or_default();
        // A raw status has the exit code in its second byte, and a signal in its first.
        let exited = text.trim().parse().map(|code: i32| code << 8);
        ExitStatus::from_raw(exited.unwrap_or(Signal::KILL.as_raw()))
    }

    /// Does what Ctrl-C would, which never reaches a group of its own from the terminal.
    pub fn interrupt(&self) {
        let _ = kill_process_group(Pid::from_child(&self.guard), Signal::INT);
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.guard), Signal::KILL);
        for process in self.child.iter_mut().chain([&mut self.guard]) {
            let _ = process.wait();
        }
    }
}
