//! Turns errors into the exceptions of `eboost/_errors.py`, and words all messages.

use std::io;

use eboost::cli::CannotWrite;
use eboost::{Error, Message, Name, Report, Verdict, Warning};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// `Source.name`, which gives the caller's name for the id of a class or a node.
pub type Names<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

/// A message with keywords for its settings, and the caller's names for its ids.
pub fn worded(message: &Message, names: Names) -> String {
    let ask = |kind, id| names?.call1((kind, id)).ok()?.extract().ok();
    message.worded(|name| match name {
        Name::Setting(setting) => Some(format!("`{}=`", setting.key())),
        Name::Class(id) => ask("class", id.clone()),
        Name::Node(id) => ask("node", id.clone()),
        _ => None,
    })
}

pub fn warnings(all: &[Warning], names: Names) -> Vec<String> {
    all.iter().map(|warning| worded(warning, names)).collect()
}

/// An error of the library, or of the command's code for files. It needs no GIL until raised.
pub struct Failure(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl Failure {
    pub fn raise(self, py: Python<'_>) -> PyErr {
        self.raise_with(py, None)
    }

    pub fn raise_with(self, py: Python<'_>, names: Names) -> PyErr {
        self.exception(py, names)
            .map_or_else(|e| e, PyErr::from_value)
    }

    fn exception<'py>(&self, py: Python<'py>, names: Names) -> PyResult<Bound<'py, PyAny>> {
        let fields = PyDict::new(py);
        let file_error = |cause: Option<&io::Error>| {
            fields.set_item("errno", cause.and_then(io::Error::raw_os_error))?;
            PyResult::Ok(match cause.map(io::Error::kind) {
                Some(io::ErrorKind::NotFound) => "MissingFileError",
                _ => "FileError",
            })
        };
        let class = match self.0.downcast_ref() {
            None => {
                if let Some(CannotWrite(path)) = self.0.downcast_ref() {
                    fields.set_item("filename", path.as_os_str())?;
                }
                file_error(self.0.downcast_ref())?
            }
            Some(Error::Read { file, cause, .. } | Error::Checkpoint { file, cause, .. }) => {
                fields.set_item("filename", file)?;
                file_error(Some(cause))?
            }
            Some(Error::Syntax {
                line,
                column,
                message,
                ..
            }) => {
                fields.set_item("reason", worded(message, names))?;
                fields.set_item("line", line)?;
                fields.set_item("column", column)?;
                "InputError"
            }
            Some(Error::Input { .. } | Error::Map { .. } | Error::Mismatch(_)) => "InputError",
            Some(Error::Roots { .. }) => "RootsError",
            Some(Error::NoTerm { root, .. }) => {
                fields.set_item("root", root)?;
                "NoTermError"
            }
            Some(Error::Late { least_delay, .. }) => {
                fields.set_item("least_delay", least_delay)?;
                "LateError"
            }
            Some(Error::OverBudget {
                resource,
                is_proved,
                ..
            }) => {
                fields.set_item("resource", resource)?;
                fields.set_item("is_proved", is_proved)?;
                "OverBudgetError"
            }
            Some(Error::Invalid { .. }) => "InvalidResultError",
            Some(Error::Solutions { reports, .. }) => {
                fields.set_item("reports", Vec::from_iter(reports.iter().map(report)))?;
                "SolutionsError"
            }
            Some(Error::Cancelled) => "CancelledError",
            Some(Error::Settings(_)) => "SettingsError",
            Some(Error::Overflow { .. }) => "CostOverflowError",
            Some(Error::Internal(_)) => "InternalError",
            Some(_) => "Error",
        };
        let message = match self.0.downcast_ref::<Error>() {
            Some(error) => worded(&error.message(), names),
            None => format!("{:#}", self.0),
        };
        let errors = py.import("eboost._errors")?;
        let arguments = (errors.getattr(class)?, message);
        errors.call_method("make", arguments, Some(&fields))
    }
}

/// A solution's name, its cost if it is valid, and the verdict in words.
pub type ReportFields = (String, Option<f64>, String);

pub fn report(report: &Report) -> ReportFields {
    let cost = match report.verdict {
        Verdict::Valid(cost) => Some(cost),
        _ => None,
    };
    (
        report.name.clone(),
        cost,
        worded(&report.verdict.message(), None),
    )
}
