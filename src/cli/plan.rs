//! Decides how each output will be written, and refuses those that would fail or do harm.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use eboost_files::temporary_beside;
use nix::unistd::{AccessFlags, access};

use crate::cli::commands::compile::names::is_gzipped;
use crate::cli::input::is_dash;
use crate::cli::output::{Output, Target};

/// The inputs and outputs of one command.
#[derive(Default)]
pub struct Plan {
    /// The files that no further output may replace, each with what a message calls it.
    taken: Vec<(Identity, String)>,
    uses_stdout: bool,
}

/// What two names share when they are the same file, through any kind of link.
#[derive(PartialEq)]
enum Identity {
    Existing { device: u64, inode: u64 },
    New(PathBuf),
}

impl Identity {
    fn of(file: &Metadata) -> Self {
        Self::Existing {
            device: file.dev(),
            inode: file.ino(),
        }
    }
}

impl Plan {
    /// Protects an input from the outputs that are planned after it.
    pub fn input(&mut self, path: &Path) {
        let file = if is_dash(path) {
            metadata_of(io::stdin())
        } else {
            fs::metadata(path)
        };
        if let Ok(file) = file
            && file.is_file()
        {
            self.taken
                .push((Identity::of(&file), format!("the input {}", path.display())));
        }
    }

    pub fn uses_stdout(&self) -> bool {
        self.uses_stdout
    }

    /// The checkpoint may be the same file as the `result`, which is planned already.
    pub fn checkpoint(&mut self, path: &Path, result: Option<&Path>) -> Result<()> {
        let fault = if is_dash(path) {
            "a checkpoint cannot go to standard output; name a file".to_owned()
        } else if is_gzipped(path) {
            let path = path.display();
            format!("a checkpoint is not compressed; leave .gz out of the name {path}")
        } else if result == Some(path) {
            return Ok(());
        } else {
            return self.output("the checkpoint", path).map(drop);
        };
        bail!(eboost::Error::Settings(fault.into()))
    }

    pub fn optional(&mut self, role: &str, path: &Option<PathBuf>) -> Result<Option<Output>> {
        path.as_deref()
            .map(|path| self.output(role, path))
            .transpose()
    }

    /// `role` says what goes there, as in "the result". `-` is standard output.
    pub fn output(&mut self, role: &str, path: &Path) -> Result<Output> {
        let mut output = Output::stdout();
        if !is_dash(path) {
            output.path = path.to_owned();
        }
        let approve = || {
            let (target, identity) = locate(path)?;
            if let Target::Stdout = target {
                let taken = std::mem::replace(&mut self.uses_stdout, true);
                ensure!(
                    !taken,
                    "another output goes there already; write {role} to a file"
                );
            }
            if let Some(identity) = identity {
                if let Some((_, other)) = self.taken.iter().find(|(taken, _)| *taken == identity) {
                    bail!("it is the same file as {other}; give {role} another name");
                }
                self.taken
                    .push((identity, format!("{role} {}", path.display())));
            }
            Ok(target)
        };
        output.target = { approve }().with_context(|| output.cannot_write())?;
        Ok(output)
    }
}

/// Writes one file, whole or not at all. `role` says what it is, as in "the result".
pub fn write_file(role: &str, path: &Path, content: &[u8]) -> Result<()> {
    let output = Plan::default().output(role, path)?;
    output.write(|out| out.write_all(content))
}

/// Devices such as `/dev/null` have no identity, because they may be shared.
fn locate(path: &Path) -> Result<(Target, Option<Identity>)> {
    let stdout = metadata_of(io::stdout());
    let identify =
        |file: &Metadata| (!file.file_type().is_char_device()).then(|| Identity::of(file));
    if is_dash(path) {
        return Ok((Target::Stdout, identify(&stdout?)));
    }
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        other => Some(other?),
    };
    if let Some(file) = &existing {
        ensure!(!file.is_dir(), "it is a folder; name a file");
        if stdout.is_ok_and(|stdout| Identity::of(&stdout) == Identity::of(file))
            && path != "/dev/null"
        {
            return Ok((Target::Stdout, identify(file)));
        }
        access(path, AccessFlags::W_OK).map_err(io::Error::from)?;
        if !file.is_file() {
            return Ok((Target::Stream, identify(file)));
        }
    }
    let Some(file) = follow_links(path)? else {
        return Ok((Target::Stream, identify(&fs::metadata(path)?)));
    };
    temporary_beside(&file).context("cannot create a file in its folder")?;
    let identity = existing
        .as_ref()
        .map_or_else(|| Identity::New(file.clone()), Identity::of);
    Ok((Target::File(file), Some(identity)))
}

/// The file that `path` leads to, which need not exist. `None` for a descriptor such as `/dev/fd/3`.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    // The caller's look at the file has already refused a loop of links.
    loop {
        let name = path.file_name().filter(|name| {
            (path.as_os_str().as_encoded_bytes()).ends_with(name.as_encoded_bytes())
        });
        let name = name.context("it does not end in a file name")?;
        let folder = path
            .parent()
            .filter(|folder| *folder != "")
            .unwrap_or(Path::new("."));
        let folder = match folder.canonicalize() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                bail!(
                    "the folder {} does not exist; create it first",
                    folder.display()
                )
            }
            other => other?,
        };
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        let file = folder.join(name);
        match fs::read_link(&file) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(file)),
        }
    }
}

fn metadata_of(stream: impl AsFd) -> io::Result<Metadata> {
    File::from(stream.as_fd().try_clone_to_owned()?).metadata()
}
