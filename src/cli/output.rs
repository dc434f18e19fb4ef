//! Outputs that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use eboost_files::{DRAFTS, draft, temporary_beside};
use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempPath;

use crate::cli::commands::compile::names::is_gzipped;

/// A place to write that a `Plan` has approved.
pub struct Output {
    /// The path as the user gave it.
    pub path: PathBuf,
    pub target: Target,
}

pub enum Target {
    Stdout,
    /// A pipe, a device or an open descriptor, which can only be written in place.
    Stream,
    /// A file, with all links followed, to be replaced by renaming.
    File(PathBuf),
}

/// The context of a failed output, from which Python takes the file's name.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}", .0.display())]
pub struct CannotWrite(pub PathBuf);

/// Content that is written in full, but not yet under its name.
pub struct Staged<'a> {
    output: &'a Output,
    rename: Option<(TempPath, &'a Path)>,
}

impl Output {
    pub fn stdout() -> Self {
        Self {
            path: "standard output".into(),
            target: Target::Stdout,
        }
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        commit(vec![self.stage(content)?])
    }

    /// `content` does its own buffering. A name that ends in `.gz` is gzipped.
    pub fn stage(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Staged<'_>> {
        let fill = |file: &mut File| {
            if !is_gzipped(&self.path) {
                return content(file);
            }
            let mut packed = GzEncoder::new(file, Compression::new(2));
            content(&mut packed)?;
            packed.finish().map(drop)
        };
        let rename = match &self.target {
            Target::File(path) => draft(path, fill).map(|draft| Some((draft, path.as_path()))),
            _ => self.open_in_place().and_then(|mut file| {
                fill(&mut file)?;
                // A network file system may report a full disk only now, and dropping would hide it.
                nix::unistd::close(file)?;
                Ok(None)
            }),
        };
        let rename = match rename {
            // The reader has seen all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => None,
            other => other.with_context(|| self.cannot_write())?,
        };
        Ok(Staged {
            output: self,
            rename,
        })
    }

    fn open_in_place(&self) -> io::Result<File> {
        match self.target {
            // Rust's own standard output would look for line ends in every block.
            Target::Stdout => Ok(io::stdout().as_fd().try_clone_to_owned()?.into()),
            _ => OpenOptions::new().append(true).open(&self.path),
        }
    }

    pub fn cannot_write(&self) -> CannotWrite {
        CannotWrite(self.path.clone())
    }
}

/// Puts files that belong together under their names.
///
/// Several renames are not atomic. So the earlier version of the last file goes first and the new
/// one comes last: whenever that file exists, all the others are of its generation.
pub fn commit(files: Vec<Staged>) -> Result<()> {
    let mut set_aside = None;
    if let [_, .., Staged { output, rename }] = &files[..]
        && let &Some((_, last)) = rename
        && last.exists()
    {
        let spare = temporary_beside(last).with_context(|| output.cannot_write())?;
        set_aside = Some((spare.into_temp_path(), last, *output));
    }
    let _no_forced_exit = DRAFTS.lock();
    if let Some((spare, last, output)) = &set_aside {
        fs::rename(last, spare).with_context(|| output.cannot_write())?;
    }
    let mut replaced_any = false;
    for Staged { output, rename } in files {
        let Some((temporary, path)) = rename else {
            continue;
        };
        if let Err(failure) = temporary.persist(path) {
            if !replaced_any && let Some((spare, last, _)) = set_aside {
                let _ = spare.persist(last);
            }
            return Err(failure.error).with_context(|| output.cannot_write());
        }
        replaced_any = true;
    }
    Ok(())
}

/// Leaves the process at once, but never half way through a commit or with temporary files.
pub fn abandon_and_exit(code: u8) -> ! {
    let temporary = DRAFTS.lock();
    for path in temporary.iter() {
        let _ = fs::remove_file(path);
    }
    std::process::exit(code.into())
}
