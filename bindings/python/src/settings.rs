//! Reads the keywords of a call, which `eboost/_settings.py` has checked and given plain types.

use std::time::Duration;

use eboost::{Formulation, MaxDelay, Objective, OpTable, Solver, Theta};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::worker::Worker;

pub fn worker<'py>(keywords: &Bound<'py, PyDict>) -> PyResult<Worker<'py>> {
    let mut worker = Worker::plain(keywords.py());
    let settings = &mut worker.settings;
    for (name, value) in keywords {
        match name.extract()? {
            "roots" => settings.roots = value.extract()?,
            "skip_missing_roots" => settings.skip_missing_roots = value.extract()?,
            "exclude_ops" => settings.exclude_ops = value.extract()?,
            "costs" => settings.costs = table(&value)?,
            "max_delay" if value.eq("min")? => settings.max_delay = Some(MaxDelay::Min),
            "max_delay" => settings.max_delay = Some(MaxDelay::AtMost(value.extract()?)),
            "delays" => settings.delays = table(&value)?,
            "alternatives" => settings.alternatives = value.extract()?,
            "differ" => settings.differ = value.extract()?,
            "gap" => settings.gap = Some(value.extract()?),
            "threads" => settings.threads = Some(value.extract()?),
            // One that is too long to hold is no limit.
            "time_limit" => {
                let limit = Duration::try_from_secs_f64(value.extract()?);
                settings.time_limit = Some(limit.unwrap_or(Duration::MAX));
            }
            "seed" => settings.seed = value.extract()?,
            "greedy" => settings.greedy = value.extract()?,
            "objective" => {
                let all = [Objective::Dag, Objective::Tree, Objective::Depth];
                settings.objective = named(&all, value.extract()?)?;
            }
            "formulation" => {
                let all = [Formulation::Tight, Formulation::Classic];
                settings.formulation = named(&all, value.extract()?)?;
            }
            "solver" => settings.solver = named(Solver::ALL, value.extract()?)?,
            "theta" if value.eq("off")? => settings.theta = Theta::Off,
            "theta" => settings.theta = Theta::Fixed(value.extract()?),
            "progress" => worker.progress = Some(value),
            "cancel" => worker.cancel = Some(value),
            other => return Err(unknown(other)),
        }
    }
    Ok(worker)
}

pub fn table(entries: &Bound<'_, PyAny>) -> PyResult<OpTable> {
    Ok(entries
        .extract::<Vec<(String, f64)>>()?
        .into_iter()
        .collect())
}

pub fn named<T: Copy + ToString>(all: &[T], name: &str) -> PyResult<T> {
    let found = all.iter().find(|value| value.to_string() == name);
    found.copied().ok_or_else(|| unknown(name))
}

fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("nothing is known of {name:?}"))
}
