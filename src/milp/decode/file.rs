//! A solver's output, read but not yet matched with a map.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use eboost_formats::{Fingerprint, ReadError, Solution, read_solutions};

use crate::Verdict;
use crate::milp::map;

/// A solution file of any of the solvers, in any format that they write.
///
/// Reading never fails, so that one bad file does not stop the others from being decoded. Any
/// problem is reported as that file's [`Verdict`].
#[derive(Clone, Debug)]
pub struct SolutionFile {
    pub(super) name: String,
    pub(super) solutions: Result<Vec<Solution>, Verdict>,
    /// The file is the map with this fingerprint, and stands for that map's start.
    pub(super) start_of: Option<Fingerprint>,
}

impl SolutionFile {
    /// Reads a file, whose format is recognised by content. A map is also accepted, and gives the
    /// extraction stored in it.
    ///
    /// Gurobi's `g.sol` has no bound. If `g.sol.json` lies beside it and is for the same model,
    /// the bound is taken from there.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let name = path.display().to_string();
        // A pipe can be read only once.
        if path.is_file()
            && let Some(fingerprint) = map::peek(path)
        {
            return Self {
                start_of: Some(fingerprint),
                ..Self::new(name, Ok(Vec::new()))
            };
        }
        let mut solutions = read_file(path);
        if let Ok([solution]) = solutions.as_deref_mut() {
            add_bound_from_json(solution, path);
        }
        Self::new(name, solutions)
    }

    /// Like [`from_path`](Self::from_path), from a reader. `name` identifies it in messages.
    pub fn read(reader: impl Read, name: &str) -> Self {
        Self::new(name.to_owned(), read_solutions(reader))
    }

    /// Whether the map at `path` is for this file's model. Only its first line is read.
    pub fn matches_map(&self, path: impl AsRef<Path>) -> bool {
        let solutions = self.solutions.iter().flatten();
        let solved = solutions.filter_map(|solution| solution.fingerprint);
        let mut models = solved.chain(self.start_of);
        map::peek(path.as_ref()).is_some_and(|own| models.any(|model| model == own))
    }

    fn new(name: String, solutions: Result<Vec<Solution>, ReadError>) -> Self {
        let solutions = solutions.map_err(|error| match error {
            ReadError::CutShort => Verdict::CutShort,
            ReadError::Io(cause) => Verdict::Unreadable(format!("cannot read it: {cause}")),
            other => Verdict::Unreadable(other.to_string()),
        });
        Self {
            name,
            solutions,
            start_of: None,
        }
    }
}

fn read_file(path: &Path) -> Result<Vec<Solution>, ReadError> {
    read_solutions(File::open(path)?)
}

fn add_bound_from_json(solution: &mut Solution, path: &Path) {
    let json = match path.extension() {
        Some(extension) if extension == "gz" => path.with_extension("json"),
        _ => path.with_added_extension("json"),
    };
    if solution.bound.is_none()
        && json.is_file()
        && let Ok([other]) = read_file(&json).as_deref()
        && other.fingerprint == solution.fingerprint
    {
        solution.bound = other.bound;
        // The two files may be from different runs.
        if other.values == solution.values {
            solution.status = other.status;
        }
    }
}
