//! Reads the keywords of a call as the command's flags, so that both take the same values.

use std::collections::BTreeMap;
use std::error::Error as _;

use clap::error::ContextKind;
use clap::{Arg, ArgAction, CommandFactory, Parser};
use eboost::cli::args::{
    AlternativeArgs, ObjectiveArgs, ProblemArgs, RootArgs, SearchArgs, SolverArgs,
};
use eboost::{Error, OpTable, Settings};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::error::Failure;
use crate::starts::Start;
use crate::worker::Worker;

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Flags {
    #[command(flatten)]
    roots: RootArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    alternatives: AlternativeArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

/// These are read directly, because their flags cannot spell a resource with `:` in its name.
const UNSPELT: [&str; 2] = ["budgets", "uses"];

/// How messages name a setting.
pub fn keyword_of(name: &str) -> String {
    format!("`{name}=`")
}

pub fn worker<'py>(keywords: &Bound<'py, PyDict>) -> PyResult<Worker<'py>> {
    let mut worker = Worker::plain(keywords.py());
    worker.settings = read(keywords)?;
    read_values(keywords, &mut worker.settings)?;
    worker.progress = keywords.get_item("progress")?;
    worker.cancel = keywords.get_item("cancel")?;
    Ok(worker)
}

/// The keywords that do not go through a flag.
fn read_values(keywords: &Bound<'_, PyDict>, settings: &mut Settings) -> PyResult<()> {
    if let Some(budgets) = keywords.get_item("budgets")? {
        settings.budgets = budgets.extract()?;
    }
    if let Some(uses) = keywords.get_item("uses")? {
        for (resource, table) in uses.extract::<BTreeMap<String, Vec<(String, f64)>>>()? {
            settings.uses.insert(resource, OpTable::from_iter(table));
        }
    }
    if let Some(starts) = keywords.get_item("starts")? {
        for start in starts.try_iter()? {
            settings
                .starts
                .push(start?.cast::<Start>()?.get().0.clone());
        }
    }
    if let Some(checkpoint) = keywords.get_item("checkpoint")? {
        settings.checkpoint = Some(checkpoint.extract()?);
    }
    Ok(())
}

/// Leaves out the keywords that are no flags.
pub fn read(keywords: &Bound<'_, PyDict>) -> PyResult<Settings> {
    let mut arguments = Vec::new();
    for flag in Flags::command().get_arguments() {
        let name = flag.get_id().as_str();
        if !UNSPELT.contains(&name)
            && let Some(value) = keywords.get_item(name)?
        {
            arguments.extend(spell(flag, &value)?);
        }
    }
    let settings = || -> Result<Settings, Failure> {
        let flags = Flags::try_parse_from(arguments).map_err(|e| Error::Settings(remedy(&e)))?;
        let mut settings = flags.problem.settings()?;
        flags.roots.apply(&mut settings);
        settings.objective = flags.objective.objective;
        flags.search.apply(&mut settings);
        flags.alternatives.apply(&mut settings);
        flags.solver.apply(&mut settings);
        Ok(settings)
    };
    settings().map_err(|error| error.raise(keywords.py()))
}

/// Raises `SettingsError` with the remedy if a keyword's flag would refuse its value.
#[pyfunction]
pub fn validate(keywords: &Bound<'_, PyDict>) -> PyResult<()> {
    read(keywords).map(drop)
}

/// The arguments that give a flag this value. A list repeats the flag, and a pair is `KEY=VALUE`.
fn spell(flag: &Arg, value: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    let long = flag.get_long().unwrap_or_default();
    let one = |item: Bound<'_, PyAny>| match item.cast::<PyTuple>() {
        Ok(pair) => Ok(format!(
            "--{long}={}={}",
            pair.get_item(0)?,
            pair.get_item(1)?
        )),
        Err(_) => Ok(format!("--{long}={item}")),
    };
    match flag.get_action() {
        ArgAction::Append => value.cast::<PyList>()?.iter().map(one).collect(),
        ArgAction::SetTrue if value.eq(true)? => Ok(vec![format!("--{long}")]),
        ArgAction::SetTrue if value.eq(false)? => Ok(Vec::new()),
        ArgAction::SetTrue => {
            Err(Failure::from(Error::Settings("give True or False".into())).raise(value.py()))
        }
        _ => Ok(vec![one(value.clone())?]),
    }
}

/// clap's own message would speak of the flag.
fn remedy(error: &clap::Error) -> String {
    match (error.source(), error.get(ContextKind::ValidValue)) {
        (Some(cause), _) => cause.to_string(),
        (_, Some(names)) => format!("give one of {names}"),
        _ => error.kind().to_string(),
    }
}
