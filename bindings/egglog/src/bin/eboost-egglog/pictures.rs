//! egglog's own pictures of the e-graph.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use eboost::cli::{Output, Plan, is_dash};
use egglog::{EGraph, SerializeConfig};

use crate::terminal;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "egglog options for drawing")]
pub struct PictureArgs {
    /// After each program, draw the e-graph in a .dot file next to the program
    #[arg(long)]
    to_dot: bool,
    /// Like --to-dot, but write an .svg file; needs Graphviz
    #[arg(long)]
    to_svg: bool,
    /// Draw at most this many tables
    #[arg(long, value_name = "N", default_value_t = 40)]
    max_functions: usize,
    /// Draw at most this many rows of each table
    #[arg(long, value_name = "N", default_value_t = 40)]
    max_calls_per_function: usize,
    /// Draw a base value once for each row that returns it, and add -split to the file's name
    #[arg(long = "serialize-split-primitive-outputs")]
    split: bool,
    /// Inline leaves into their parents, repeating this many times
    #[arg(
        long = "serialize-n-inline-leaves",
        value_name = "N",
        default_value_t = 0
    )]
    inline_leaves: usize,
}

/// The picture files of one program.
pub struct Pictures {
    args: PictureArgs,
    dot: Option<Output>,
    svg: Option<Output>,
}

impl PictureArgs {
    pub fn plan(self, programs: &[PathBuf], plan: &mut Plan) -> Result<Vec<Pictures>> {
        if !self.to_dot && !self.to_svg {
            return Ok(Vec::new());
        }
        ensure!(
            !programs.is_empty() && !programs.iter().any(|program| is_dash(program)),
            "a picture is written next to its program; give the program as a file"
        );
        let pictures = |program: &PathBuf| {
            let path =
                |is_wanted: bool, extension| is_wanted.then(|| self.path(program, extension));
            Ok(Pictures {
                args: self,
                dot: plan.optional("the picture", &path(self.to_dot, "dot"))?,
                svg: plan.optional("the picture", &path(self.to_svg, "svg"))?,
            })
        };
        programs.iter().map(pictures).collect()
    }

    fn path(self, program: &Path, extension: &str) -> PathBuf {
        let mut name = program.file_stem().unwrap_or_default().to_owned();
        name.push(if self.split { "-split." } else { "." });
        name.push(extension);
        program.with_file_name(name)
    }
}

impl Pictures {
    pub fn write(&self, egraph: &EGraph) -> Result<()> {
        let serialized = egraph.serialize(SerializeConfig {
            max_functions: Some(self.args.max_functions),
            max_calls_per_function: Some(self.args.max_calls_per_function),
            ..SerializeConfig::default()
        });
        if !serialized.is_complete() {
            terminal::warn(format_args!(
                "the picture is truncated; raise --max-functions or --max-calls-per-function\n{}",
                serialized.omitted_description().trim_end()
            ));
        }
        let mut graph = serialized.egraph;
        if self.args.split {
            graph.split_classes(|id, _| egraph.from_node_id(id).is_primitive());
        }
        for _ in 0..self.args.inline_leaves {
            graph.inline_leaves();
        }
        let dot = graph.to_dot();
        if let Some(file) = &self.dot {
            file.write(|out| out.write_all(dot.as_bytes()))?;
        }
        if let Some(file) = &self.svg {
            let svg = render(&dot).context("--to-svg needs `dot`, from Graphviz")?;
            file.write(|out| out.write_all(&svg))?;
        }
        Ok(())
    }
}

/// `dot` reads a whole graph before it writes, so neither pipe can block the other.
fn render(dot: &str) -> Result<Vec<u8>> {
    let mut command = Command::new("dot");
    command
        .arg("-Tsvg")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn()?;
    if let Some(mut input) = child.stdin.take() {
        input.write_all(dot.as_bytes())?;
    }
    let output = child.wait_with_output()?;
    ensure!(output.status.success(), "it ended with {}", output.status);
    Ok(output.stdout)
}
