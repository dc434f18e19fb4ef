//! Outputs that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;
use parking_lot::Mutex;
use tempfile::{NamedTempFile, TempPath};

/// Temporary files to remove on a forced exit. Its lock also keeps such an exit out of a commit.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A place to write that a `Plan` has approved.
pub struct Output {
    /// As the user gave it.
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
        let fill = |mut file: File| {
            let extension = self.path.extension().unwrap_or_default();
            if extension.eq_ignore_ascii_case("gz") {
                let mut packed = GzEncoder::new(&mut file, Compression::new(2));
                content(&mut packed)?;
                packed.finish()?;
            } else {
                content(&mut file)?;
            }
            // Otherwise a crash of the machine after the rename could leave an empty file.
            if let Target::File(_) = self.target {
                file.sync_all()?;
            }
            // A network file system may report a full disk only now, and dropping would hide it.
            Ok(nix::unistd::close(file)?)
        };
        let rename = match &self.target {
            // Rust's own standard output would look for line ends in every block.
            Target::Stdout => io::stdout()
                .as_fd()
                .try_clone_to_owned()
                .map(File::from)
                .and_then(fill)
                .map(|()| None),
            Target::Stream => OpenOptions::new()
                .append(true)
                .open(&self.path)
                .and_then(fill)
                .map(|()| None),
            Target::File(path) => temporary_beside(path).and_then(|temporary| {
                let (file, temporary) = temporary.into_parts();
                if let Ok(earlier) = fs::metadata(path) {
                    // Some file systems have no permissions to set.
                    let _ = file.set_permissions(earlier.permissions());
                }
                fill(file).map(|()| Some((temporary, path.as_path())))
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
    if let [
        _,
        ..,
        Staged {
            output,
            rename: Some((_, last)),
        },
    ] = files[..]
        && last.exists()
    {
        let spare = temporary_beside(last).with_context(|| output.cannot_write())?;
        set_aside = Some((spare.into_temp_path(), last, output));
    }
    let _no_forced_exit = TEMPORARY.lock();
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
    let temporary = TEMPORARY.lock();
    for path in temporary.iter() {
        let _ = fs::remove_file(path);
    }
    std::process::exit(code.into())
}

pub fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut temporary = TEMPORARY.lock();
    let create = |path: &Path| File::create_new(path);
    let file = (tempfile::Builder::new().prefix(".eboost-").suffix(".tmp"))
        .make_in(path.parent().unwrap_or(path), create)?;
    temporary.push(file.path().to_owned());
    Ok(file)
}
