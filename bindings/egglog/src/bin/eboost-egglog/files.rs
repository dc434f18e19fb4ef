//! Reads the programs, and plans the files to write.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use eboost::cli::{Input, Output, Plan};

use crate::args::Args;
use crate::pictures::Pictures;

/// Returns the program's name and its text.
pub fn read_program(path: &Path) -> Result<(String, String)> {
    let Input { bytes, name } = Input::open(path)?;
    let text = decode(&name, bytes)?;
    Ok((name, text))
}

pub fn decode(name: &str, bytes: impl Read) -> Result<String> {
    let text = eboost_files::read_text(bytes).with_context(|| format!("cannot read {name}"))?;
    if let Some(at) = text.find(['\u{fffd}', '\0']) {
        let line = text[..at].matches('\n').count() + 1;
        bail!("{name}: line {line}: this is not UTF-8 text; save the program as UTF-8");
    }
    ensure!(
        !text.trim_start().starts_with('{'),
        "{name} is JSON, not an egglog program; give it to `eboost extract`"
    );
    Ok(text)
}

/// The files to write. They are checked before the programs run, which can take long.
pub struct Outputs {
    pub graph: Option<Output>,
    pub report: Option<Output>,
    /// One entry for each program, or none if no picture is asked for.
    pub pictures: Vec<Pictures>,
    pub takes_stdout: bool,
}

impl Outputs {
    pub fn plan(args: &Args) -> Result<Self> {
        // egglog's --to-json takes no value, so its users put the program there.
        if let Some(path) = &args.to_json
            && path.extension().is_some_and(|extension| extension == "egg")
        {
            let name = path.display();
            bail!("--to-json would write the graph over {name}; give it a name such as graph.json");
        }
        let mut plan = Plan::default();
        args.problem.files().for_each(|table| plan.input(table));
        args.programs.iter().for_each(|program| plan.input(program));
        Ok(Self {
            graph: plan.optional("the graph", &args.to_json)?,
            report: plan.optional("the report", &args.egglog.save_report)?,
            pictures: args.pictures.plan(&args.programs, &mut plan)?,
            takes_stdout: plan.uses_stdout(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.graph.is_none() && self.report.is_none() && self.pictures.is_empty()
    }
}
