//! Writes an extraction in each form that was asked for, and a summary.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};
use eboost::{EGraph, Extraction};

use crate::output::{Output, Plan};
use crate::session::Session;
use crate::{signals, terminal};

#[derive(Args)]
#[command(next_help_heading = "Output (- is standard output; a name ending in .gz is gzipped)")]
pub struct ReportArgs {
    /// Write the result as JSON [default: standard output, unless another output takes it]
    #[arg(short, long, value_name = "RESULT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

pub struct Report {
    result: Option<Output>,
}

impl ReportArgs {
    pub fn plan<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Report> {
        let mut plan = Plan::default();
        inputs.into_iter().for_each(|input| plan.input(input));
        let mut result = plan.optional("the result", &self.output)?;
        if result.is_none() && !plan.uses_stdout() {
            result = Some(plan.output("the result", Path::new("-"))?);
        }
        Ok(Report { result })
    }
}

impl Report {
    pub fn write(
        &self,
        _egraph: &EGraph,
        extraction: &Extraction,
        session: &mut Session,
    ) -> Result<()> {
        session.end(extraction);
        session.time("write", || {
            self.result
                .iter()
                .try_for_each(|output| write_result(output, extraction))
        })?;
        summarise(extraction, session);
        Ok(())
    }
}

/// A result can take hours, so one that its file refuses goes to standard output.
pub fn write_result(output: &Output, extraction: &Extraction) -> Result<()> {
    let write = |output: &Output| output.write(|out| extraction.write_json(out));
    write(output).inspect_err(|_| {
        if !output.is_stdout() && write(&Output::stdout()).is_ok() {
            terminal::warn("the result went to standard output instead of its file");
        }
    })
}

pub fn summarise(extraction: &Extraction, session: &Session) {
    terminal::say(format_args!(
        "{}: {} {}; {} nodes, {:.2} s{}",
        extraction.status,
        extraction.objective,
        terminal::standing(extraction.cost, extraction.lower_bound, extraction.gap()),
        extraction.choices().len(),
        session.seconds(),
        if signals::interrupted() {
            ", interrupted"
        } else {
            ""
        },
    ));
}
