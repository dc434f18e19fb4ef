//! Reads e-graphs, results and tables from streams of JSON.

mod chunks;
mod egraph;
mod lexer;
mod node;
mod op_table;
mod result;
mod text;
mod values;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use self::lexer::{Lexer, Parsed};
pub(crate) use self::result::Claim;
use self::text::Text;
use crate::graph::ThreadPool;
use crate::input::egglog;
use crate::meters::memory::Caps;
use crate::{Cancel, EGraph, Error, Message, Settings, Start};

/// An [`Error`] that does not yet know its file.
enum Fault {
    Io(io::Error),
    /// Found below the lexer, which adds the place.
    NotUtf8,
    Content {
        line: u64,
        column: u64,
        message: Message,
    },
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl EGraph {
    /// Reads a file of egraph-serialize JSON, plain or gzipped.
    ///
    /// If it is egglog's export `NAME.json`, this also reads the program `NAME.egg` beside it, if
    /// there is one, to learn which tables egglog may not extract.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_path(path, &Settings::default())
    }

    /// Like [`from_path`](Self::from_path), but the settings apply as in [`read`](Self::read).
    pub fn read_path(path: impl AsRef<Path>, settings: &Settings) -> Result<Self, Error> {
        let (file, name) = open(path.as_ref())?;
        let mut egraph = Self::read(file, &name, settings)?;
        egglog::apply_program(&mut egraph, path.as_ref())?;
        Ok(egraph)
    }

    /// Reads egraph-serialize JSON, plain or gzipped. The reader does not need to be buffered.
    pub fn from_reader(reader: impl Read) -> Result<Self, Error> {
        Self::read(reader, "the input", &Settings::default())
    }

    /// Like [`from_reader`](Self::from_reader), but `name` identifies the input in messages, and
    /// the settings' [`threads`](Settings::threads) and [`cancel`](Settings::cancel) apply.
    pub fn read(reader: impl Read, name: &str, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        let mut pool = settings.pool();
        // Under a tight cap, threads would take the memory that the graph needs.
        let caps = Caps::of_process().beside_threads(4 * pool.threads().count());
        if caps.room() == 0 {
            pool = ThreadPool::new(1);
        }
        let threads = pool.threads();
        document(reader, name, settings, |lexer| {
            egraph::parse(lexer, threads)
        })?
        .link(name, threads)
    }
}

impl Start {
    /// Reads a result, or any JSON object with `choices`. Its cost and bound are ignored. `name`
    /// identifies it in messages.
    pub fn read(reader: impl Read, name: &str) -> Result<Self, Error> {
        let claim = result(reader, name, &Settings::default())?;
        let start = |claim: &Claim| Self::new(name, claim.classes.iter().zip(claim.nodes.iter()));
        Ok(Self {
            front: claim.front.iter().map(start).collect(),
            ..start(&claim)
        })
    }

    /// Like [`read`](Self::read), from a file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (file, name) = open(path.as_ref())?;
        Self::read(file, &name)
    }
}

/// A file, and its name for messages.
pub(crate) fn open(path: &Path) -> Result<(File, String), Error> {
    let name = path.display().to_string();
    match File::open(path) {
        Ok(file) => Ok((file, name)),
        Err(cause) => Err(Error::Read { file: name, cause }),
    }
}

pub(crate) fn result(bytes: impl Read, file: &str, settings: &Settings) -> Result<Claim, Error> {
    document(bytes, file, settings, result::parse)
}

/// Reads a stream that holds one JSON value, which `parse` takes apart.
fn document<T>(
    bytes: impl Read,
    file: &str,
    settings: &Settings,
    parse: impl FnOnce(&mut Lexer) -> Parsed<T>,
) -> Result<T, Error> {
    let parse_all = || {
        let mut text = eboost_files::text(Cancellable(bytes, &settings.cancel))?;
        let mut lexer = Lexer::new(Some(Text::new(&mut text)));
        let value = parse(&mut lexer).map_err(|fault| *fault)?;
        lexer.finish().map_err(|fault| *fault)?;
        Ok(value)
    };
    let file = file.to_owned();
    parse_all().map_err(|fault| match fault {
        Fault::Io(_) if settings.cancel.is_cancelled() => Error::Cancelled,
        Fault::Io(cause) => Error::Read { file, cause },
        Fault::NotUtf8 => Error::input(&file, lexer::NOT_UTF8),
        Fault::Content {
            line,
            column,
            message,
        } => Error::Syntax {
            file,
            line,
            column,
            message,
        },
    })
}

struct Cancellable<'a, R>(R, &'a Cancel);

impl<R: Read> Read for Cancellable<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_cancelled() {
            Err(io::Error::other("cancelled"))
        } else {
            self.0.read(buffer)
        }
    }
}
