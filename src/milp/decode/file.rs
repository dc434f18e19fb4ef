//! A solver's output, read but not yet matched with a map.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use eboost_formats::{ReadError, Solution, read_solutions};

use crate::Verdict;
use crate::milp::map;

/// A solution file of any of the solvers, in any format that they write.
///
/// Reading never fails: what is wrong with one file must not stop the others from being decoded,
/// so it becomes that file's [`Verdict`].
#[derive(Clone, Debug)]
pub struct SolutionFile {
    pub(super) name: String,
    pub(super) solutions: Result<Vec<Solution>, Verdict>,
}

impl SolutionFile {
    /// Reads a file, whose format is recognised by content.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(ReadError::Io);
        Self::new(name, file.and_then(read_solutions))
    }

    /// Like [`from_path`](Self::from_path), for a file that messages call `name`.
    pub fn read(reader: impl Read, name: &str) -> Self {
        Self::new(name.to_owned(), read_solutions(reader))
    }

    /// Whether the map at `path` is for this file's model. Only its first line is read.
    pub fn matches_map(&self, path: impl AsRef<Path>) -> bool {
        let fingerprint = map::peek(path.as_ref());
        let mut solutions = self.solutions.iter().flatten();
        fingerprint.is_some() && solutions.any(|solution| solution.fingerprint == fingerprint)
    }

    fn new(name: String, solutions: Result<Vec<Solution>, ReadError>) -> Self {
        let solutions = solutions.map_err(|error| match error {
            ReadError::CutShort => Verdict::CutShort,
            ReadError::Io(cause) => Verdict::Unreadable(format!("cannot read it: {cause}")),
            other => Verdict::Unreadable(other.to_string()),
        });
        Self { name, solutions }
    }
}
