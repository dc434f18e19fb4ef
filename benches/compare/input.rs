//! The files that a contender reads.

use std::fs;
use std::io::Read;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use eboost_testkit::dialect::Graph;
use tempfile::TempDir;

const ORIGINAL: &str = "original.json";
const STRING_IDS: &str = "string_ids.json";
const INTEGER_IDS: &str = "integer_ids.json";

/// One graph, uncompressed, in each dialect.
pub struct Input {
    folder: TempDir,
    pub nodes: usize,
}

impl Input {
    /// Without `dialects`, it has only the original.
    pub fn new(graph: &Path, dialects: bool) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut command = Command::new(std::env::current_exe()?);
        let output = command.arg("convert").arg(graph).arg(folder.path());
        let output = output.args(dialects.then_some("--dialects")).output()?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{}", errors.trim());
        let nodes = String::from_utf8(output.stdout)?.trim().parse()?;
        Ok(Self { folder, nodes })
    }

    pub fn original(&self) -> PathBuf {
        self.folder.path().join(ORIGINAL)
    }

    pub fn string_ids(&self) -> PathBuf {
        self.folder.path().join(STRING_IDS)
    }

    pub fn integer_ids(&self) -> PathBuf {
        self.folder.path().join(INTEGER_IDS)
    }
}

pub fn unpack(path: &Path) -> Result<Vec<u8>> {
    let mut text = fs::read(path)?;
    if is_packed(path) {
        let packed = std::mem::take(&mut text);
        flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut text)?;
    }
    Ok(text)
}

fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "gz")
}

/// Fills the folder of an [`Input`], and prints the node count.
pub fn convert(path: &Path, folder: &Path, dialects: bool) -> Result<()> {
    let original = folder.join(ORIGINAL);
    let nodes = eboost::EGraph::from_path(path)?.node_count();
    match is_packed(path) {
        true => fs::write(&original, unpack(path)?)?,
        false => symlink(fs::canonicalize(path)?, &original)?,
    }
    println!("{nodes}");
    if !dialects {
        return Ok(());
    }
    let graph = Graph::parse(&fs::read(&original)?);
    let graph = graph.with_context(|| format!("cannot convert {path:?}"))?;
    // A peer gets the very bytes that eboost gets whenever it can read them.
    let (same, other) = match graph.integer_ids {
        true => (INTEGER_IDS, STRING_IDS),
        false => (STRING_IDS, INTEGER_IDS),
    };
    symlink(original, folder.join(same))?;
    graph.write(&folder.join(other), !graph.integer_ids)
}
