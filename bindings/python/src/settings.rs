//! Fills the library's settings from the keywords of a call, which have the names of its fields.

use std::collections::BTreeMap;
use std::fmt::Display;

use eboost::cli::{duration, parse_limit};
use eboost::{Error, Formulation, MaxDelay, Objective, OpTable, Settings, Solver, Theta};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::Failure;
use crate::starts::Start;
use crate::worker::Worker;

type Value<'a, 'py> = &'a Bound<'py, PyAny>;
type Table = Vec<(String, f64)>;

pub fn worker<'py>(keywords: &Bound<'py, PyDict>) -> PyResult<Worker<'py>> {
    let mut worker = Worker::plain(keywords.py());
    for (key, value) in keywords {
        let key: &str = &key.extract::<String>()?;
        let settings = &mut worker.settings;
        match key {
            "progress" => worker.progress = Some(value),
            "cancel" => worker.cancel = Some(value),
            "names" => worker.names = Some(value),
            // The package has given these their types.
            "roots" => settings.roots = value.extract()?,
            "exclude_ops" => settings.exclude_ops = value.extract()?,
            "declared_ops" => settings.declared_ops = value.extract()?,
            "costs" => settings.costs = OpTable::from_iter(value.extract::<Table>()?),
            "delays" => settings.delays = OpTable::from_iter(value.extract::<Table>()?),
            "scopes" => settings.scopes = value.extract()?,
            "checkpoint" => settings.checkpoint = Some(value.extract()?),
            "uses" => {
                for (resource, table) in value.extract::<BTreeMap<String, Table>>()? {
                    settings.uses.insert(resource, OpTable::from_iter(table));
                }
            }
            "starts" => {
                let starts: Vec<Py<Start>> = value.extract()?;
                settings.starts = starts.iter().map(|start| start.get().0.clone()).collect();
            }
            _ => set(settings, key, &value).or_else(|wanted| refuse(key, &value, &wanted))?,
        }
    }
    Ok(worker)
}

/// Sets a value that comes as the caller gave it. The error is the type that it should have.
fn set(settings: &mut Settings, key: &str, value: Value) -> Result<(), String> {
    const WHOLE: &str = "a whole number from 0 to 2^64 - 1";
    let is = |word: &str| value.extract::<String>().is_ok_and(|text| text == word);
    match key {
        "greedy" => settings.greedy = truth(value)?,
        "skip_missing_roots" => settings.skip_missing_roots = truth(value)?,
        "threads" => settings.threads = Some(value.extract().or(Err(WHOLE))?),
        "seed" => settings.seed = value.extract().or(Err(WHOLE))?,
        "alternatives" => settings.alternatives = value.extract().or(Err(WHOLE))?,
        "differ" => settings.differ = value.extract().or(Err(WHOLE))?,
        "points" => settings.points = value.extract().or(Err(WHOLE))?,
        "front" => {
            let name: String = value
                .extract()
                .or(Err("'delay', or the name of a resource"))?;
            settings.front = Some(name.as_str().into());
        }
        "gap" => settings.gap = Some(value.extract().or(Err("a percentage"))?),
        "time_limit" => {
            let time = value.extract().ok().and_then(duration);
            settings.time_limit = Some(time.ok_or("a number of seconds, such as 60 or 0.5")?);
        }
        "max_delay" if is("min") => settings.max_delay = Some(MaxDelay::Min),
        "max_delay" => {
            let most = limit(value).ok_or("a delay of at least 0, or 'min'")?;
            settings.max_delay = Some(MaxDelay::AtMost(most));
        }
        "budgets" => {
            const BUDGETS: &str = "a dict from resource to a finite amount of at least 0";
            let budgets: BTreeMap<String, Bound<PyAny>> = value.extract().or(Err(BUDGETS))?;
            for (resource, most) in budgets {
                settings
                    .budgets
                    .insert(resource, limit(&most).ok_or(BUDGETS)?);
            }
        }
        "theta" if is("off") => settings.theta = Theta::Off,
        "theta" => settings.theta = Theta::Fixed(value.extract().or(Err("a number, or 'off'"))?),
        "objective" => settings.objective = one_of(Objective::ALL, is)?,
        "formulation" => settings.formulation = one_of(Formulation::ALL, is)?,
        "solver" => settings.solver = one_of(Solver::ALL, is)?,
        _ => return Err("a keyword that eboost has".into()),
    }
    Ok(())
}

fn truth(value: Value) -> Result<bool, &'static str> {
    let equals = |truth: &bool| value.eq(truth).unwrap_or(false);
    [true, false]
        .into_iter()
        .find(equals)
        .ok_or("True or False")
}

/// An `int` with more digits than a float holds is rounded down.
fn limit(value: Value) -> Option<f64> {
    match value.extract::<u128>() {
        Ok(whole) => parse_limit(&whole.to_string()),
        Err(_) => value.extract().ok(),
    }
}

fn one_of<T: Copy + Display>(all: &[T], is: impl Fn(&str) -> bool) -> Result<T, String> {
    let names = Vec::from_iter(all.iter().map(T::to_string));
    let place = names.iter().position(|name| is(name));
    place
        .map(|at| all[at])
        .ok_or(format!("one of {}", names.join(", ")))
}

fn refuse(key: &str, value: Value, wanted: &str) -> PyResult<()> {
    let py = value.py();
    let shown = py
        .import("eboost._errors")?
        .call_method1("shown", (value,))?;
    let message = format!("{key} is {shown}: give {wanted}");
    Err(Failure::from(Error::Settings(message.into())).raise(py))
}

/// Raises `SettingsError` now, so that a bad keyword is found before a large e-graph is read.
#[pyfunction]
pub fn validate(keywords: &Bound<'_, PyDict>) -> PyResult<()> {
    let outcome = worker(keywords)?.settings.validate();
    outcome.map_err(|error| Failure::from(error).raise(keywords.py()))
}
