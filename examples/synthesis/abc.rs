//! Runs ABC to map a circuit and to prove the result equivalent to the original.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

/// ABC prints two decimals.
const PRINTED_ROUNDING: f64 = 0.005;
/// It adds delays up in single precision. This share covers a path of over a hundred cells.
const SUM_ROUNDING: f64 = 1e-5;

/// What `print_stats` says of a mapped netlist.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    pub area: f64,
    pub delay: f64,
}

impl Measured {
    /// Whether the delay is at most `limit`, but for ABC's rounding.
    pub fn is_within(&self, limit: f64) -> bool {
        self.delay <= limit * (1.0 + SUM_ROUNDING) + PRINTED_ROUNDING
    }
}

/// Measures a netlist only after proving it equivalent to the original circuit.
///
/// Works in a folder of its own under fixed names, so that no path enters a command.
pub struct Abc {
    folder: TempDir,
    program: String,
}

impl Abc {
    pub fn new(program: &str, genlib: &str, original: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("cells.genlib"), genlib)?;
        fs::write(folder.path().join("original.eqn"), original)?;
        let program = match program.contains('/') {
            true => std::path::absolute(Path::new(program))?
                .display()
                .to_string(),
            false => program.to_owned(),
        };
        Ok(Self { folder, program })
    }

    /// Runs `script`, which must end in a mapper, on a circuit in equation format.
    pub fn map(&self, equations: &str, script: &str) -> Result<Measured> {
        fs::write(self.folder.path().join("circuit.eqn"), equations)?;
        self.prove(&format!("read_eqn circuit.eqn; {script}"))
    }

    /// Measures a mapped BLIF netlist as it stands.
    pub fn measure(&self, netlist: &str) -> Result<Measured> {
        fs::write(self.folder.path().join("circuit.blif"), netlist)?;
        self.prove("read_blif circuit.blif")
    }

    fn prove(&self, commands: &str) -> Result<Measured> {
        let commands =
            format!("read_library cells.genlib; {commands}; print_stats; cec original.eqn");
        let mut command = Command::new(&self.program);
        command.args(["-s", "-q", &commands]);
        command.current_dir(&self.folder).stdin(Stdio::null());
        let output = match command.output() {
            Err(error) if error.kind() == ErrorKind::NotFound => bail!(
                "cannot find {:?}: install Debian's berkeley-abc, or name ABC with --abc",
                self.program
            ),
            other => other.with_context(|| format!("cannot run {:?}", self.program))?,
        };
        // ABC exits with 0 whatever happens, so only its words count.
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let log = log.replace(|c: char| c.is_control() && c != '\n', " ");
        ensure!(
            log.lines()
                .any(|l| l.starts_with("Networks are equivalent")),
            "ABC did not prove the circuits equivalent. It said:\n{log}"
        );
        let stats = log.lines().rfind(|line| line.contains("i/o ="));
        let figure = |label| -> Option<f64> {
            let (_, rest) = stats?.rsplit_once(label)?;
            rest.split_whitespace().next()?.parse().ok()
        };
        let (area, delay) = (figure("area =").zip(figure("delay =")))
            .context("the script left no mapped netlist; end it with a mapper such as `amap`")?;
        // A netlist of constants has a huge negative delay.
        let delay = delay.max(0.0);
        Ok(Measured { area, delay })
    }
}
