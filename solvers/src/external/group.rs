//! A child process that cannot be left behind, nor can its own children.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};

/// Waits for its standard input to close, which happens only if this process dies.
const GUARD: &str = r#"trap '' HUP INT TERM; read -r _; rm -rf -- "$1"; kill -s KILL 0"#;

/// A process group, led by a guard that ends it if this process is killed.
///
/// The guard is reaped last, so the group's id cannot pass to a stranger while it is in use.
pub(super) struct Group {
    guard: Child,
    child: Option<Child>,
}

impl Group {
    /// If this process is killed, the guard also removes the folder `scratch`.
    pub fn spawn(command: &mut Command, scratch: &Path) -> io::Result<Self> {
        let guard = Command::new("/bin/sh")
            .args(["-c", GUARD, "eboost-guard"])
            .arg(scratch)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let mut group = Self { guard, child: None };
        let id = Pid::from_child(&group.guard).as_raw_nonzero().get();
        group.child = Some(command.stdin(Stdio::null()).process_group(id).spawn()?);
        Ok(group)
    }

    /// How the child ended, if it has.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.as_mut().map_or(Ok(None), Child::try_wait)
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
