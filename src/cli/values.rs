//! Reads the values of flags. Each refusal says what to give instead. The library checks their
//! ranges.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use eboost::{OpTable, Theta};

use crate::cli::input::{Input, is_dash};
use crate::cli::terminal::explain;
use crate::input::digits::{parse_amount, parse_limit};

const AMOUNT: &str = "give an amount of at least 0, such as 4 or 0.5";

pub fn whole<T: FromStr>(text: &str) -> Result<T, &'static str> {
    text.parse()
        .or(Err("give a whole number from 0 to 2^64 - 1"))
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(duration);
    time.ok_or("give a number of seconds, such as 60 or 0.5")
}

/// `None` unless `seconds` is at least 0. A time that is too long to hold is no limit.
pub fn duration(seconds: f64) -> Option<Duration> {
    (seconds >= 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub fn percent(text: &str) -> Result<f64, &'static str> {
    text.parse().or(Err("give a percentage, such as 1 or 0.5"))
}

pub fn theta(text: &str) -> Result<Theta, &'static str> {
    match text.parse() {
        Ok(theta) => Ok(Theta::Fixed(theta)),
        Err(_) if text == "off" => Ok(Theta::Off),
        Err(_) => Err("give a number of at least 1, such as 1.25, or off"),
    }
}

pub fn op_value(text: &str) -> Result<(String, f64), String> {
    OpTable::parse_entry(text).map_err(|error| error.message().with_flags())
}

/// Takes `NAME=K` apart at its last `=`, since a name may hold others.
pub fn budget(text: &str) -> Result<(String, f64), &'static str> {
    let (name, most) = text
        .rsplit_once('=')
        .ok_or("write NAME=K, such as dsp=40")?;
    Ok((name.to_owned(), parse_limit(most.trim()).ok_or(AMOUNT)?))
}

/// Takes `NAME:OP=VALUE` apart at its first `:` and its last `=`, since an op may hold others.
pub fn resource_use(text: &str) -> Result<(String, String, f64), &'static str> {
    let parts = text
        .split_once(':')
        .and_then(|(name, rest)| Some((name, rest.rsplit_once('=')?)));
    let (name, (op, value)) = parts.ok_or("write NAME:OP=VALUE, such as dsp:Mul=2")?;
    let amount = parse_amount(value.trim()).ok_or(AMOUNT)?;
    Ok((name.to_owned(), op.to_owned(), amount))
}

/// Takes `OP:POSITION=WEIGHT` apart at its last `=` and `:`, since an op may hold others.
pub fn scope(text: &str) -> Result<(String, usize, f64), &'static str> {
    let parts =
        (text.rsplit_once('=')).and_then(|(rest, weight)| Some((rest.rsplit_once(':')?, weight)));
    let ((op, position), weight) = parts.ok_or("write OP:POSITION=WEIGHT, such as Loop:1=100")?;
    let position = position
        .trim()
        .parse()
        .or(Err("give the child's position as a whole number, from 0"))?;
    let weight = weight
        .trim()
        .parse()
        .or(Err("give a weight of at least 0, such as 100 or 0.5"))?;
    Ok((op.to_owned(), position, weight))
}

/// A parser for one of the library's enums, which know nothing of clap.
pub fn one_of<T: Copy + ToString + Send + Sync>(
    all: &'static [T],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(T::to_string)).try_map(|given| {
        let known = all.iter().find(|value| value.to_string() == given);
        known.copied().ok_or("not a possible value")
    })
}

/// Read with the arguments, so that a fault in it shows before a large graph is read.
#[derive(Clone)]
pub struct TableFile {
    pub path: PathBuf,
    pub table: OpTable,
}

impl TableFile {
    pub fn parser() -> impl TypedValueParser<Value = Self> {
        PathBufValueParser::new().try_map(|path| Self::read(path).map_err(|e| explain(&e)))
    }

    fn read(path: PathBuf) -> Result<Self> {
        ensure!(
            !is_dash(&path),
            "a table cannot come from standard input; name a file"
        );
        let Input { bytes, name } = Input::open(&path)?;
        let table = OpTable::read(bytes, &name)?;
        Ok(Self { path, table })
    }

    /// The files in order, and then the single entries. The last value for an op stands.
    pub fn merge(files: &[Self], entries: &[(String, f64)]) -> OpTable {
        let entries = entries.iter().map(|(op, value)| (op.as_str(), *value));
        let files = files.iter().flat_map(|file| file.table.iter());
        files.chain(entries).collect()
    }
}
