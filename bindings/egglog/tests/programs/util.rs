//! Runs `eboost-egglog`, and looks at what it did.

use std::path::{Path, PathBuf};
use std::process::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_eboost-egglog");

/// A file among the small programs that `eboost`'s own tests share.
pub fn sample(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/egglog");
    folder.join(name)
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a program as `p.egg` in a scratch folder.
pub fn run(program: impl AsRef<[u8]>, args: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.egg"), program).unwrap();
    run_in(folder.path(), &[&["p.egg"], args].concat())
}

pub fn run_in(folder: &Path, args: &[&str]) -> Run {
    let output = Command::new(BINARY).current_dir(folder).args(args).output();
    let output = output.unwrap();
    Run {
        code: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Run {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    /// Asserts success, and the whole of standard output.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert_eq!(self.exits(0).stdout, text);
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.stderr.contains(words), "no {words:?} in {self:?}");
        self
    }

    /// The cost in each extraction's summary.
    pub fn costs(&self) -> Vec<f64> {
        let lines = self.stderr.lines();
        let summaries =
            lines.filter(|line| line.starts_with("optimal: ") || line.starts_with("feasible: "));
        let cost = |line: &str| line.split([' ', ',', ';']).nth(3).unwrap().parse().unwrap();
        summaries.map(cost).collect()
    }

    /// The graph of `--to-json -`.
    #[track_caller]
    pub fn graph(&self) -> eboost::EGraph {
        eboost::EGraph::from_reader(self.exits(0).stdout.as_bytes()).unwrap()
    }
}
