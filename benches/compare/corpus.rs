//! A folder of graphs, and which of them to take.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::input::Input;
use crate::reference::{Known, Reference};

pub const REFERENCE: &str = "reference.tsv";

#[derive(clap::Args)]
pub struct Corpus {
    /// A folder with .json and .json.gz graphs at any depth, such as extraction-gym's `data`
    pub folder: PathBuf,
    /// Known costs and bounds, as --save writes them [default: FOLDER/reference.tsv, if it exists]
    #[arg(long, value_name = "TSV")]
    reference: Option<PathBuf>,
    /// Only graphs whose path in the folder contains one of these
    #[arg(long, value_delimiter = ',', value_name = "TEXT")]
    only: Vec<String>,
    /// No graphs whose path in the folder contains one of these
    #[arg(long, value_delimiter = ',', value_name = "TEXT")]
    skip: Vec<String>,
    /// Only graphs of at least this many nodes
    #[arg(long, value_name = "N")]
    min_nodes: Option<usize>,
    /// Only graphs of at most this many nodes
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
}

pub struct Entry {
    /// Its path in the folder, without the extension.
    pub name: String,
    pub path: PathBuf,
    pub known: Known,
}

impl Corpus {
    pub fn reference(&self) -> Result<Reference> {
        let beside = Some(self.folder.join(REFERENCE)).filter(|path| path.exists());
        let path = self.reference.clone().or(beside);
        path.map_or_else(|| Ok(Reference::default()), |path| Reference::read(&path))
    }

    pub fn entries(&self) -> Result<Vec<Entry>> {
        let reference = self.reference()?;
        let mut entries = Vec::new();
        for path in files(&self.folder)? {
            let name = path.strip_prefix(&self.folder)?.to_string_lossy();
            let Some(name) = name.trim_end_matches(".gz").strip_suffix(".json") else {
                continue;
            };
            let name = name.escape_debug().to_string();
            let known = reference.0.get(&name).copied().unwrap_or_default();
            let named = |parts: &[String]| parts.iter().any(|part| name.contains(part));
            if (self.only.is_empty() || named(&self.only))
                && !named(&self.skip)
                && known.nodes.is_none_or(|n| self.admits(n as usize))
            {
                entries.push(Entry { name, path, known });
            }
        }
        ensure!(
            !entries.is_empty(),
            "no .json or .json.gz graph in {:?} passes the filters",
            self.folder
        );
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    /// `None` when the graph's size is filtered out, or with a warning when it is unreadable.
    pub fn open(&self, entry: &Entry, dialects: bool) -> Option<Input> {
        let input = Input::new(&entry.path, dialects);
        let input = input.inspect_err(|error| eprintln!("skipped {}: {error}", entry.name));
        input.ok().filter(|input| self.admits(input.nodes))
    }

    fn admits(&self, nodes: usize) -> bool {
        (self.min_nodes.unwrap_or(0)..=self.max_nodes.unwrap_or(usize::MAX)).contains(&nodes)
    }
}

/// Links to folders are not followed, as they may form a loop.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {folder:?}"))? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => found.extend(files(&entry.path())?),
            false => found.push(entry.path()),
        }
    }
    Ok(found)
}
