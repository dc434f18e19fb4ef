//! A map on disk: the line `eboost-map/VERSION FINGERPRINT LENGTH CHECKSUM`, then a postcard body.
//!
//! The body is an [`Excerpt`], a [`Record`] and the constraints. A map is written in the oldest
//! version that can hold it:
//!
//! 1. No constraints.
//! 2. A limit on delay, with one delay for each node. No longer written.
//! 3. The same, for a model that is sound at solvers' default tolerances.
//! 4. A list of [`Stored`] constraints. No longer written with a budget among them.
//! 5. The same, for a model whose budgets are in small digits.
//!
//! The body has no field names, so any change to the fields needs a new version, and the old ones
//! must stay readable.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use eboost_formats::Fingerprint;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::constraints::Stored;
use super::excerpt::Excerpt;
use crate::Error;
use crate::graph::precision::Precision;
use crate::milp::encode::Scale;

const MAGIC: &str = "eboost-map/";
const PLAIN: u32 = 1;
pub(super) const WITH_UNSOUND_MODEL: u32 = 2;
const WITH_LIMIT: u32 = 3;
const WITH_CONSTRAINTS: u32 = 4;
pub(super) const WITH_EXACT_BUDGETS: u32 = 5;
const MAX_HEADER_BYTES: u64 = 128;

/// What a map knows beside the graph. Core costs are those of the reduced graph.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    /// A hash of the input graph and its roots, shared by the maps of one problem.
    pub problem: u64,
    /// For each `s` column, its node in the excerpt, unless the model rules it out.
    pub columns: Vec<Option<u32>>,
    /// Whether the model lacks nodes that a cheaper extraction may need.
    pub pruned: bool,
    #[serde(with = "StoredScale")]
    pub scale: Scale,
    /// What every extraction pays beyond its core cost.
    pub offset: f64,
    pub incumbent_core_cost: f64,
    #[serde(with = "StoredPrecision")]
    pub precision: Precision,
    /// What was proved before the solver.
    pub core_bound: Option<f64>,
    pub optimal: bool,
    pub warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Scale")]
struct StoredScale {
    offset: f64,
    step: f64,
    shift: f64,
    slack: f64,
    negative: bool,
    #[serde(with = "StoredPrecision")]
    precision: Precision,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Precision")]
struct StoredPrecision {
    unit: Option<f64>,
    finest: f64,
    noise: f64,
    offset: f64,
}

struct Header {
    version: u32,
    fingerprint: Fingerprint,
    length: u64,
    checksum: u64,
}

/// The bytes of a map. The excerpt needs no model, so it can be made while the model is built.
pub(crate) struct Body {
    pub(super) version: u32,
    bytes: Vec<u8>,
}

impl Body {
    pub fn new(excerpt: &Excerpt) -> Result<Self, Error> {
        let bytes = postcard::to_stdvec(excerpt).map_err(unstorable)?;
        Ok(Self {
            version: PLAIN,
            bytes,
        })
    }

    pub fn finish(self, record: &Record, constraints: &[Stored]) -> Result<Self, Error> {
        let bytes = postcard::to_extend(record, self.bytes).map_err(unstorable)?;
        let (version, bytes) = match constraints {
            [] => (PLAIN, Ok(bytes)),
            [Stored::Delay(limit, exceptions)] if exceptions.is_empty() => {
                (WITH_LIMIT, postcard::to_extend(limit, bytes))
            }
            [Stored::Delay(..)] => (WITH_CONSTRAINTS, postcard::to_extend(constraints, bytes)),
            _ => (WITH_EXACT_BUDGETS, postcard::to_extend(constraints, bytes)),
        };
        let bytes = bytes.map_err(unstorable)?;
        Ok(Self { version, bytes })
    }

    /// `None` if the bytes are not those of this version.
    pub(super) fn parse(&self) -> Option<(Excerpt<'_>, Record, Vec<Stored>)> {
        let ((excerpt, record), rest) = postcard::take_from_bytes(&self.bytes).ok()?;
        let (constraints, rest) = match self.version {
            PLAIN => (Vec::new(), rest),
            WITH_CONSTRAINTS | WITH_EXACT_BUDGETS => postcard::take_from_bytes(rest).ok()?,
            _ => {
                let (limit, rest) = postcard::take_from_bytes(rest).ok()?;
                (vec![Stored::Delay(limit, Vec::new())], rest)
            }
        };
        // The checksum does not cover the version, and no constraint may get lost.
        rest.is_empty().then_some((excerpt, record, constraints))
    }

    pub fn write(&self, fingerprint: Fingerprint, mut out: impl Write) -> io::Result<()> {
        let (version, length) = (self.version, self.bytes.len());
        let checksum = xxh3_64_with_seed(&self.bytes, fingerprint.value());
        let header = format!("{MAGIC}{version} {fingerprint} {length:x} {checksum:016x}\n");
        out.write_all(header.as_bytes())?;
        out.write_all(&self.bytes)?;
        out.flush()
    }
}

fn unstorable(error: postcard::Error) -> Error {
    Error::Internal(format!("cannot store the map: {error}"))
}

/// The fingerprint and the body, whose checksum is right.
pub(super) fn read(reader: impl Read, name: &str) -> Result<(Fingerprint, Body), Error> {
    let mut reader = BufReader::new(reader);
    let header = header(&mut reader, name)?;
    let (fingerprint, version, mut bytes) = (header.fingerprint, header.version, Vec::new());
    let mut rest = reader.take(header.length.saturating_add(1));
    rest.read_to_end(&mut bytes).map_err(unreadable(name))?;
    let checksum = xxh3_64_with_seed(&bytes, fingerprint.value());
    if checksum != header.checksum || bytes.len() as u64 != header.length {
        return Err(damaged(name));
    }
    Ok((fingerprint, Body { version, bytes }))
}

/// The fingerprint in the first line of the map at `path`.
pub(crate) fn peek(path: &Path) -> Option<Fingerprint> {
    let mut reader = BufReader::new(File::open(path).ok()?);
    Some(header(&mut reader, "").ok()?.fingerprint)
}

fn header(reader: &mut impl BufRead, name: &str) -> Result<Header, Error> {
    let mut line = Vec::new();
    let mut start = reader.take(MAX_HEADER_BYTES);
    start
        .read_until(b'\n', &mut line)
        .map_err(unreadable(name))?;
    let line = String::from_utf8_lossy(&line);
    let refuse = |message: String| Error::Map {
        file: name.to_owned(),
        message: message.into(),
    };
    let Some(rest) = line.strip_prefix(MAGIC) else {
        let remedy = "give the .eboost file that `eboost compile` wrote beside the model";
        return Err(refuse(format!(
            "this is not a map, or is a damaged one; {remedy}"
        )));
    };
    let mut fields = rest.trim_end().split(' ');
    let version = fields.next().and_then(|version| version.parse().ok());
    if let Some(version) = version.filter(|&version| version > WITH_EXACT_BUDGETS) {
        return Err(refuse(format!(
            "the map is of version {version}, which is newer than this eboost reads \
             ({WITH_EXACT_BUDGETS}); upgrade eboost"
        )));
    }
    let mut number = || u64::from_str_radix(fields.next()?, 16).ok();
    let mut parse = || {
        Some(Header {
            version: version.filter(|&version| version >= PLAIN)?,
            fingerprint: Fingerprint::new(number()?)?,
            length: number()?,
            checksum: number()?,
        })
    };
    parse().ok_or_else(|| damaged(name))
}

pub(super) fn damaged(name: &str) -> Error {
    Error::Map {
        file: name.to_owned(),
        message:
            "the map is damaged or cut short; copy it again, as a binary file, or run compile again"
                .into(),
    }
}

fn unreadable(name: &str) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Read {
        file: name.to_owned(),
        cause,
    }
}
