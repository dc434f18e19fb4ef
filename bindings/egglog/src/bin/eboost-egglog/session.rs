//! Runs the text of programs on one e-graph, and prints what the mode asks for.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result};
use egglog::EGraph;
use egglog::ast::sanitize_internal_names;

use crate::args::Mode;
use crate::files::Outputs;

pub struct Session<'a> {
    pub egraph: &'a mut EGraph,
    mode: Mode,
    /// False if a file goes to standard output, or its reader has left.
    prints: bool,
    writes_files: bool,
    /// In the interactive mode, what is printed once all commands of a text have succeeded.
    answer: String,
}

impl<'a> Session<'a> {
    pub fn new(egraph: &'a mut EGraph, mode: Mode, outputs: &Outputs) -> Self {
        Self {
            egraph,
            mode,
            prints: !outputs.takes_stdout,
            writes_files: !outputs.is_empty(),
            answer: String::new(),
        }
    }

    /// Whether nobody is left to run further commands for.
    pub fn is_abandoned(&self) -> bool {
        !self.prints && !self.writes_files
    }

    /// Stops at the first command that fails. Messages call the text `name`.
    pub fn run(&mut self, name: Option<String>, text: &str) -> Result<()> {
        // egglog panics on some faulty programs, and a tool must get its answer all the same.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.run_commands(name, text)));
        let panic = || egglog::Error::BackendError("the command ended in a panic".into());
        self.conclude(outcome.unwrap_or_else(|_| Err(panic().into())))
    }

    /// In the interactive mode, prints the answer to a text that had this outcome.
    pub fn conclude(&mut self, outcome: Result<()>) -> Result<()> {
        if self.mode == Mode::Interactive {
            let answer = std::mem::take(&mut self.answer) + "(done)\n";
            self.print(if outcome.is_ok() {
                &answer
            } else {
                "(error)\n"
            })?;
        }
        outcome
    }

    fn run_commands(&mut self, name: Option<String>, text: &str) -> Result<()> {
        if self.mode == Mode::Desugar {
            let commands = sanitize_internal_names(&self.egraph.resolve_program(name, text)?);
            let lines: String = commands.iter().map(|line| format!("{line}\n")).collect();
            return self.print(&lines);
        }
        for command in self.egraph.parse_program(name, text)? {
            if self.is_abandoned() {
                break;
            }
            for output in self.egraph.run_program(vec![command])? {
                match self.mode {
                    Mode::NoMessages => {}
                    Mode::Interactive => self.answer += &output.to_string(),
                    _ => self.print(&output.to_string())?,
                }
            }
        }
        Ok(())
    }

    pub fn print(&mut self, text: &str) -> Result<()> {
        if self.prints {
            let mut out = io::stdout().lock();
            match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.prints = false,
                written => written.context("cannot write the output")?,
            }
        }
        Ok(())
    }
}
