//! Replaces a file in one step, by writing a draft beside it and renaming that.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use tempfile::{NamedTempFile, TempPath};

/// The drafts that may exist. A process that exits without unwinding removes them first.
pub static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes the next version of the file at `path`. [`TempPath::persist`] puts it in place, and
/// dropping it removes it.
pub fn draft(
    path: &Path,
    content: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<TempPath> {
    let (mut file, draft) = temporary_beside(path)?.into_parts();
    if let Ok(earlier) = fs::metadata(path) {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(earlier.permissions());
    }
    content(&mut file)?;
    // Otherwise a crash of the machine after the rename could leave an empty file.
    file.sync_all()?;
    Ok(draft)
}

/// An empty hidden file in the folder of `path`, with the permissions of any new file.
pub fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut drafts = DRAFTS.lock();
    let create = |path: &Path| File::create_new(path);
    let file = (tempfile::Builder::new().prefix(".eboost-").suffix(".tmp"))
        .make_in(path.parent().unwrap_or(path), create)?;
    drafts.retain(|draft| draft.exists());
    drafts.push(file.path().to_owned());
    Ok(file)
}
