//! Writes an extraction in each form that was asked for, and a summary.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};
use eboost::{EGraph, Extraction, Settings, export};

use crate::cli::args::GraphArgs;
use crate::cli::output::Output;
use crate::cli::plan::Plan;
use crate::cli::session::Session;
use crate::cli::{signals, terminal};

#[derive(Args)]
#[command(next_help_heading = "Output (- is standard output; a name ending in .gz is gzipped)")]
pub struct ReportArgs {
    /// Write the result as JSON [default: standard output, unless another output goes there]
    #[arg(short, long, value_name = "RESULT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Write the term as s-expressions with let-bindings
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    term: Option<PathBuf>,
    /// Write the chosen nodes as egraph-serialize JSON
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    egraph: Option<PathBuf>,
    /// Write the e-graph as Graphviz DOT, with the chosen nodes marked
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    dot: Option<PathBuf>,
}

// For the commands that improve a result over time.
#[derive(Args)]
pub struct TracedReportArgs {
    #[command(flatten)]
    report: ReportArgs,
    /// Plot cost and bound against time, or along the front, and write the same data to FILE.csv
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

type Writer = fn(&EGraph, &Extraction, &mut dyn Write) -> io::Result<()>;

pub struct Outputs {
    plan: Plan,
    result: Option<Output>,
    others: Vec<(Output, Writer)>,
    /// The settings of a run, if an output shows the costs, delays and amounts of their tables.
    tables: Option<Settings>,
}

impl ReportArgs {
    pub fn plan<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Outputs> {
        self.plan_beside(inputs, [], None)
    }

    /// The result and the checkpoint may replace a starting term, as they are never dearer than
    /// one that is valid. They may also be one file.
    fn plan_beside<'a, 'b>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        starts: impl IntoIterator<Item = &'b Path>,
        checkpoint: Option<&Path>,
    ) -> Result<Outputs> {
        let mut plan = Plan::default();
        inputs.into_iter().for_each(|input| plan.input(input));
        let result = plan.optional("the result", &self.output)?;
        if let Some(path) = checkpoint {
            plan.checkpoint(path, self.output.as_deref())?;
        }
        starts.into_iter().for_each(|start| plan.input(start));
        let mut report = Outputs {
            plan,
            result,
            others: Vec::new(),
            tables: None,
        };
        report.add("the term", &self.term, |egraph, chosen, out| {
            export::write_sexpr(egraph, chosen, out)
        })?;
        report.add(
            "the extracted e-graph",
            &self.egraph,
            |egraph, chosen, out| export::write_json(egraph, chosen, out),
        )?;
        report.add("the DOT file", &self.dot, |egraph, chosen, out| {
            export::write_dot(egraph, chosen, out)
        })?;
        if report.result.is_none() && !report.plan.uses_stdout() {
            report.result = Some(report.plan.output("the result", Path::new("-"))?);
        }
        Ok(report)
    }
}

impl TracedReportArgs {
    pub fn plan<'a>(
        &self,
        graph: &GraphArgs,
        starts: impl Iterator<Item = &'a Path>,
        settings: &Settings,
    ) -> Result<Outputs> {
        let mut report =
            self.report
                .plan_beside(graph.inputs(), starts, settings.checkpoint.as_deref())?;
        if self.report.egraph.is_some() || self.report.dot.is_some() {
            report.tables = Some(settings.clone());
        }
        if let Some(plot) = &self.plot {
            let extension = plot.extension().unwrap_or_default();
            ensure!(
                extension.eq_ignore_ascii_case("svg"),
                "plots are written as SVG; give {} the extension .svg",
                plot.display()
            );
            report.add("the plot", &self.plot, |_, run, out| {
                export::write_plot(run, out)
            })?;
            let data = Some(plot.with_extension("csv"));
            report.add("the plot's data", &data, |_, run, out| {
                export::write_csv(run, out)
            })?;
        }
        Ok(report)
    }
}

impl Outputs {
    fn add(&mut self, role: &str, path: &Option<PathBuf>, writer: Writer) -> Result<()> {
        let output = self.plan.optional(role, path)?;
        self.others.extend(output.map(|output| (output, writer)));
        Ok(())
    }

    /// An output that fails costs none of the others.
    pub fn write(
        &self,
        egraph: &EGraph,
        extraction: &Extraction,
        session: &mut Session,
    ) -> Result<()> {
        session.end(extraction);
        let mut failures: Vec<anyhow::Error> = session.time("write", || {
            let priced = self.tables.as_ref().map(|run| {
                egraph
                    .with_costs(&run.costs)
                    .with_delays(&run.delays)
                    .with_uses(&run.uses)
            });
            let egraph = priced.as_ref().unwrap_or(egraph);
            let result = self
                .result
                .iter()
                .map(|output| self.write_result(output, extraction));
            let others = (self.others.iter())
                .map(|(output, writer)| output.write(|out| writer(egraph, extraction, out)));
            result.chain(others).filter_map(Result::err).collect()
        });
        summarise(extraction, session);
        let last = failures.pop();
        failures.iter().for_each(terminal::complain);
        last.map_or(Ok(()), Err)
    }

    /// A result can take hours, so one that its file refuses goes to standard output if that is free.
    fn write_result(&self, output: &Output, extraction: &Extraction) -> Result<()> {
        let write = |output: &Output| output.write(|out| extraction.write_json(out));
        write(output).inspect_err(|_| {
            if !self.plan.uses_stdout() && write(&Output::stdout()).is_ok() {
                terminal::warn(&"the result went to standard output instead of its file".into());
            }
        })
    }
}

fn summarise(extraction: &Extraction, session: &Session) {
    let ending = if signals::interrupted() {
        ", interrupted"
    } else {
        ""
    };
    let mut details = terminal::measures(extraction.delay, &extraction.uses);
    let inner = extraction.scopes.iter().map(|scope| scope.choices().len());
    details += &format!(
        ", {} nodes",
        extraction.choices().len() + inner.sum::<usize>()
    );
    match extraction.scopes.len() {
        0 => {}
        1 => details += ", 1 inner scope",
        count => details += &format!(", {count} inner scopes"),
    }
    terminal::say(format_args!(
        "{}: {} {}; {}, {:.2} s{ending}",
        extraction.status,
        extraction.objective,
        terminal::standing(extraction.cost, extraction.lower_bound, extraction.gap()),
        details.trim_start_matches(", "),
        session.seconds(),
    ));
    let proof = if extraction.alternatives_proved || extraction.front_proved {
        "proved"
    } else {
        "not proved"
    };
    if let Some(first) = extraction.front.first() {
        terminal::say(format_args!(
            "{}, from cost {}{}; {proof}",
            terminal::front(extraction.front.len()),
            terminal::number(first.cost),
            terminal::measures(first.delay, &first.uses)
        ));
    }
    match extraction.alternatives.last() {
        Some(last) => terminal::say(format_args!(
            "{}, up to cost {}; {proof} to be the next best",
            terminal::alternatives(extraction.alternatives.len()),
            terminal::number(last.cost)
        )),
        None if extraction.alternatives_proved => terminal::say("no alternative exists"),
        None => {}
    }
}
