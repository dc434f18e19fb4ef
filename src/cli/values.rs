//! Reads the values of flags. Each refusal says what to give instead.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use eboost::digits::{parse_amount, parse_limit};
use eboost::{Formulation, Objective, OpTable, Solver, Theta};

use crate::cli::input::{Input, is_dash};

pub fn whole<T: FromStr>(text: &str) -> Result<T, &'static str> {
    text.parse()
        .or(Err("give a whole number from 0 to 2^64 - 1"))
}

/// A time that is too long to hold is no limit.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse() {
        Ok(seconds @ 0.0..) => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("give a number of seconds, such as 60 or 0.5"),
    }
}

pub fn percent(text: &str) -> Result<f64, &'static str> {
    match text.trim_end_matches('%').parse() {
        Ok(percent @ 0.0..f64::INFINITY) => Ok(percent),
        _ => Err("give a percentage of at least 0, such as 1 or 0.5"),
    }
}

pub fn theta(text: &str) -> Result<Theta, &'static str> {
    match text.parse() {
        Ok(theta @ 1.0..f64::INFINITY) => Ok(Theta::Fixed(theta)),
        _ if text == "off" => Ok(Theta::Off),
        _ => Err("give a number of at least 1, such as 1.25, or off"),
    }
}

/// Takes `NAME=K` apart at its last `=`, since a name may hold others.
pub fn budget(text: &str) -> Result<(String, f64), &'static str> {
    let (name, most) = text
        .rsplit_once('=')
        .ok_or("write NAME=K, such as dsp=40")?;
    Ok((name.to_owned(), amount(parse_limit(most.trim()))?))
}

/// Takes `NAME:OP=VALUE` apart at its first `:` and its last `=`, since an op may hold others.
pub fn resource_use(text: &str) -> Result<(String, String, f64), &'static str> {
    let parts = text
        .split_once(':')
        .and_then(|(name, rest)| Some((name, rest.rsplit_once('=')?)));
    let (name, (op, value)) = parts.ok_or("write NAME:OP=VALUE, such as dsp:Mul=2")?;
    Ok((
        name.to_owned(),
        op.to_owned(),
        amount(parse_amount(value.trim()))?,
    ))
}

fn amount(number: Option<f64>) -> Result<f64, &'static str> {
    match number {
        Some(amount @ 0.0..f64::INFINITY) => Ok(amount + 0.0),
        _ => Err("give a finite amount of at least 0, such as 4 or 0.5"),
    }
}

pub fn objective() -> impl TypedValueParser<Value = Objective> {
    one_of(&[Objective::Dag, Objective::Tree, Objective::Depth])
}

pub fn formulation() -> impl TypedValueParser<Value = Formulation> {
    one_of(&[Formulation::Tight, Formulation::Classic])
}

pub fn solver() -> impl TypedValueParser<Value = Solver> {
    one_of(Solver::ALL)
}

/// A parser for one of the library's enums, which know nothing of clap.
fn one_of<T: Copy + ToString + Send + Sync>(all: &'static [T]) -> impl TypedValueParser<Value = T> {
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
        PathBufValueParser::new().try_map(|path| Self::read(path).map_err(|e| format!("{e:#}")))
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
