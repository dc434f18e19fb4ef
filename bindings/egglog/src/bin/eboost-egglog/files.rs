//! Reads the programs, and plans the files to write.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use eboost::cli::{Input, Output, Plan};
use encoding_rs::{Encoding, UTF_8};

use crate::args::Args;
use crate::pictures::Pictures;

/// Its name and its text.
pub fn read_program(path: &Path) -> Result<(String, String)> {
    let Input {
        bytes: mut file,
        name,
    } = Input::open(path)?;
    let mut bytes = Vec::new();
    (file.read_to_end(&mut bytes)).with_context(|| format!("cannot read {name}"))?;
    let text = decode(&name, &bytes)?;
    Ok((name, text))
}

/// A program is UTF-8, unless a byte-order mark says otherwise.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let stray = if is_malformed { '\u{fffd}' } else { '\0' };
    if let Some(at) = text.find(stray) {
        let line = text[..at].matches('\n').count() + 1;
        let encoding = encoding.name();
        bail!("{name}: line {line}: this is not {encoding} text; save the program as UTF-8");
    }
    ensure!(
        !text.trim_start().starts_with('{'),
        "{name} is JSON, not an egglog program; give it to `eboost extract`"
    );
    // egglog ends a comment only at a line feed, so one could swallow all the rest.
    Ok(match text.contains('\n') {
        true => text.into_owned(),
        false => text.replace('\r', "\n"),
    })
}

/// They are checked before the programs run, which can take long.
pub struct Outputs {
    pub graph: Option<Output>,
    pub report: Option<Output>,
    /// For each program, if any are asked for.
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
