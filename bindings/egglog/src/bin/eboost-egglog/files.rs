//! Reads the program, and writes the graph.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use eboost_egglog::Export;
use encoding_rs::{Encoding, UTF_8};
use tempfile::NamedTempFile;

fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The name that messages give a file, and its bytes.
fn open(path: &Path) -> Result<(String, Box<dyn Read>)> {
    if is_dash(path) {
        ensure!(
            !io::stdin().is_terminal(),
            "standard input is a terminal; pipe a file in, or name one"
        );
        return Ok(("standard input".into(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
    Ok((name, Box::new(file)))
}

/// Its name and its text, which is UTF-8 unless a byte-order mark says otherwise.
pub fn read_program(path: &Path) -> Result<(String, String)> {
    let (name, mut file) = open(path)?;
    let mut bytes = Vec::new();
    (file.read_to_end(&mut bytes)).with_context(|| format!("cannot read {name}"))?;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let stray = if is_malformed { '\u{fffd}' } else { '\0' };
    if let Some(at) = text.find(stray) {
        let line = text[..at].matches('\n').count() + 1;
        let encoding = encoding.name();
        bail!("{name}: line {line}: this is not {encoding} text; save the program as UTF-8");
    }
    ensure!(
        !text.trim_start().starts_with('{'),
        "{name} is JSON, not an egglog program; give it to `eboost extract`"
    );
    Ok((name, text.into_owned()))
}

/// The file of `--to-json`. It is checked before the program runs, which can take long, and
/// replaced only by a whole graph.
pub struct JsonFile(PathBuf);

impl JsonFile {
    pub fn create<'a>(path: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Result<Self> {
        if is_dash(path) {
            return Ok(Self(path.into()));
        }
        let name = path.display();
        ensure!(
            path.extension().is_none_or(|extension| extension != "egg"),
            "--to-json would write the graph over {name}; give it a name such as graph.json"
        );
        ensure!(!path.is_dir(), "{name} is a folder; give --to-json a file");
        // Through a link, its target is replaced.
        let file = Self(path.canonicalize().unwrap_or_else(|_| path.into()));
        ensure!(
            !inputs.any(|input| input.canonicalize().is_ok_and(|input| input == file.0)),
            "{name} is an input; give --to-json another name"
        );
        if !file.is_stream() {
            (file.draft()).with_context(|| format!("cannot write {name}"))?;
        }
        Ok(file)
    }

    pub fn is_stdout(&self) -> bool {
        is_dash(&self.0)
    }

    /// A pipe or a device, which must be written in place.
    fn is_stream(&self) -> bool {
        fs::metadata(&self.0).is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.0.parent().unwrap_or(Path::new(""));
        // Made as any other file is, for the usual permissions.
        tempfile::Builder::new().make_in(folder, |path| File::create_new(path))
    }

    pub fn write(&self, export: &Export) -> Result<()> {
        let written = if self.is_stdout() {
            export.write_json(io::stdout().lock())
        } else if self.is_stream() {
            File::create(&self.0).and_then(|file| export.write_json(file))
        } else {
            self.draft().and_then(|mut draft| {
                export.write_json(&mut draft)?;
                draft.persist(&self.0).map(drop).map_err(Into::into)
            })
        };
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            _ => written.with_context(|| format!("cannot write {}", self.0.display())),
        }
    }
}
