//! A scratch folder to run eboost in, and assertions on what a run did.

use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

pub use eboost_testkit::gzip;
use serde_json::Value;
use tempfile::TempDir;

pub const EBOOST: &str = env!("CARGO_BIN_EXE_eboost");

/// The path of a file in `tests/data/cases`.
pub fn case(name: &str) -> String {
    format!("{}/tests/data/cases/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The Python that `make setup` fills with solvers and egglog.
pub fn python() -> String {
    std::env::var("EBOOST_PYTHON").unwrap_or_else(|_| "python3".into())
}

/// A list of the values that a result has under these keys.
pub fn fields(result: &Value, keys: &[&str]) -> Value {
    keys.iter().map(|&key| result[key].clone()).collect()
}

pub struct Dir(TempDir);

impl Dir {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder that holds one of the cases as `g.json`.
    pub fn with_case(name: &str) -> Self {
        Self::with_graph(fs::read(case(name)).unwrap())
    }

    /// A folder that holds `content` as `g.json`.
    pub fn with_graph(content: impl AsRef<[u8]>) -> Self {
        let dir = Self::new();
        dir.write("g.json", content);
        dir
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The names in the folder, hidden ones too, sorted.
    pub fn list(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into())
            .collect();
        names.sort();
        names
    }

    /// Any program, set to run in this folder with its streams piped.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Starts eboost with arguments that are separated by spaces.
    pub fn spawn(&self, args: &str) -> Child {
        self.command(EBOOST)
            .args(args.split_whitespace())
            .spawn()
            .unwrap()
    }

    /// Runs eboost with arguments that are separated by spaces.
    pub fn run(&self, args: &str) -> Run {
        Run::wait(self.spawn(args))
    }

    /// Runs eboost with arguments that may hold spaces.
    pub fn run_args(&self, args: &[&str]) -> Run {
        Run::wait(self.command(EBOOST).args(args).spawn().unwrap())
    }

    /// Writes a solution for every way to set the `s` columns of a start, so that a test need not
    /// know the columns. Gives their names, each after a space.
    pub fn every_solution(&self, start: &str) -> String {
        let start = self.read(start);
        let fingerprint = start.lines().find(|line| line.starts_with("one_")).unwrap();
        let columns = start.lines().filter(|line| line.starts_with('s')).count();
        let files = (0..1 << columns).map(|bits| {
            let values = (0..columns).map(|column| format!("s{column} {}\n", bits >> column & 1));
            self.write(
                &format!("{bits}.sol"),
                values.collect::<String>() + fingerprint + "\n",
            );
            format!(" {bits}.sol")
        });
        files.collect()
    }

    /// Runs a shell script in which `"$EBOOST"` is the binary.
    pub fn shell(&self, script: &str) -> Run {
        Run::wait(
            self.command("bash")
                .args(["-o", "pipefail", "-c", script])
                .env("EBOOST", EBOOST)
                .spawn()
                .unwrap(),
        )
    }
}

/// A process that has ended.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal killed it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn wait(child: Child) -> Self {
        let Output {
            status,
            stdout,
            stderr,
        } = child.wait_with_output().unwrap();
        Self {
            code: status.code(),
            stdout: String::from_utf8_lossy(&stdout).into(),
            stderr: String::from_utf8_lossy(&stderr).into(),
        }
    }

    #[track_caller]
    pub fn ok(&self) -> &Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    /// Asserts that standard error holds `words`.
    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(
            self.stderr.contains(words),
            "no {words:?} in: {}",
            self.stderr
        );
        self
    }

    /// Asserts success, and parses standard output.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.ok().stdout).unwrap()
    }
}

/// An e-graph from `(class, cost, child classes)`, with class 0 as its root.
pub fn graph(nodes: impl IntoIterator<Item = (usize, f64, Vec<usize>)>) -> String {
    let mut text = String::from(r#"{"root_eclasses":[0],"nodes":{"#);
    for (id, (class, cost, children)) in nodes.into_iter().enumerate() {
        let comma = if id == 0 { "" } else { "," };
        writeln!(text, r#"{comma}"n{id}":{{"op":"f","eclass":{class},"cost":{cost:?},"children":{children:?}}}"#).unwrap();
    }
    text + "}}"
}

/// A seeded cyclic e-graph. From a few hundred classes on, no solver proves its optimum quickly.
pub fn tangle(classes: usize) -> String {
    let mut random = fastrand::Rng::with_seed(7);
    let mut nodes = vec![(0, 1.0, (1..classes / 8).collect())];
    for class in 1..classes {
        nodes.push((class, f64::from(random.u32(60..90)), vec![]));
        for _ in 0..4 {
            let children = vec![
                random.usize(classes / 8..classes),
                random.usize(classes / 8..classes),
            ];
            let cost = f64::from(random.u32(1..9));
            nodes.push((class, cost, children));
        }
        if class >= classes / 8 && class % 2 == 0 {
            nodes.push((class, f64::from(random.u32(10..30)), vec![]));
        }
    }
    graph(nodes)
}
