//! Takes over a program's `(extract e)`.

use std::sync::Arc;
use std::time::Instant;

use eboost::{Objective, Settings};
use eboost_egglog::{Error, Export, Graph};
use egglog::ast::{Command, Expr};
use egglog::util::SymbolGen;
use egglog::{CommandMacro, CommandOutput, EGraph, TypeInfo, UserDefinedCommand};
use hashbrown::HashSet;
use parking_lot::Mutex;

use crate::terminal;

/// A command cannot be replaced, so `extract` is renamed to this, which no program can spell.
const COMMAND: &str = "eboost extract";

pub struct Extractor {
    settings: Settings,
    /// Kept outside the e-graph, so that it outlasts a `pop`.
    history: Mutex<History>,
}

#[derive(Default)]
struct History {
    export: Option<Export>,
    has_roots: bool,
    /// How many names for shared subterms have been tried.
    names: usize,
    warnings: HashSet<String>,
}

impl Extractor {
    pub fn new(settings: Settings, exports: bool) -> Self {
        let history = Mutex::new(History {
            export: exports.then(Export::default),
            ..History::default()
        });
        Self { settings, history }
    }

    pub fn install(self: &Arc<Self>, egraph: &mut EGraph) -> anyhow::Result<()> {
        egraph.command_macros_mut().register(Arc::new(Rename));
        Ok(egraph.add_command(COMMAND.into(), self.clone())?)
    }

    pub fn finish_export(&self, egraph: &EGraph) -> Result<Export, Error> {
        let mut history = self.history.lock();
        if !history.has_roots {
            terminal::warn(
                "the program extracts nothing, so the graph has no roots; give eboost a global \
                 with --root",
            );
        }
        let mut export = history.export.take().unwrap_or_default();
        export.add_globals(egraph)?;
        Ok(export)
    }

    /// The best term, and up to so many `alternatives`.
    fn best(&self, egraph: &mut EGraph, expr: &Expr, alternatives: usize) -> Result<String, Error> {
        let root = egraph.eval_expr(expr)?;
        let start = Instant::now();
        let graph = Graph::new(egraph, &[root])?;
        let mut settings = self.settings.clone();
        settings.alternatives = alternatives;
        if let Some(limit) = &mut settings.time_limit {
            *limit = limit.saturating_sub(start.elapsed());
        }
        let best = graph.extract(&settings)?;
        let time = start.elapsed();

        let mut history = self.history.lock();
        history.add_root(&graph);
        for warning in &best.warnings {
            if history.warnings.insert(warning.clone()) {
                terminal::warn(warning);
            }
        }
        terminal::summarise(&best, settings.objective, time);
        let all = [&best].into_iter().chain(&best.alternatives);
        Ok(all
            .map(|term| term.to_egglog(|| history.fresh_name(egraph)))
            .collect())
    }

    /// Under another objective egglog prints the variants, but their expression is a root of the export all the same.
    fn note_variants(&self, egraph: &mut EGraph, expr: &Expr) -> Result<(), Error> {
        let mut history = self.history.lock();
        if history.export.is_some() {
            let root = egraph.eval_expr(expr)?;
            match Graph::new(egraph, &[root]) {
                Err(Error::NoTerm { .. }) => {}
                graph => history.add_root(&graph?),
            }
        }
        Ok(())
    }
}

impl History {
    fn add_root(&mut self, graph: &Graph) {
        if let Some(export) = &mut self.export {
            export.add_roots(graph);
            self.has_roots = true;
        }
    }

    /// No two lines of a run bind one name, so all of them can go into one program.
    fn fresh_name(&mut self, egraph: &EGraph) -> String {
        loop {
            let name = format!("$t{}", self.names);
            self.names += 1;
            let is_taken = |name| egraph.get_function(name).is_some();
            if !is_taken(&name) && !is_taken(&name[1..]) {
                return name;
            }
        }
    }
}

impl UserDefinedCommand for Extractor {
    fn update(
        &self,
        egraph: &mut EGraph,
        args: &[Expr],
    ) -> Result<Vec<CommandOutput>, egglog::Error> {
        let count = match args {
            [_] => Some(0),
            [_, count] => {
                let (sort, count) = egraph.eval_expr(count)?;
                let count = (sort.name() == "i64").then(|| egraph.value_to_base::<i64>(count));
                count.and_then(|count| usize::try_from(count).ok())
            }
            _ => None,
        };
        let count = count.filter(|&count| count == 0 || self.settings.objective == Objective::Dag);
        let outputs = if let Some(count) = count {
            let alternatives = count.checked_sub(1).unwrap_or(self.settings.alternatives);
            let text = match self.best(egraph, &args[0], alternatives) {
                // For egglog that is an empty list, and no failure.
                Err(Error::NoTerm { .. }) if count > 0 => Ok(String::new()),
                text => text,
            };
            text.map(|text| vec![CommandOutput::UserDefined(Arc::new(text))])
        } else {
            // This also refuses the wrong number of arguments.
            let variants = egraph.run_user_defined_command("extract", args)?;
            self.note_variants(egraph, &args[0]).map(|()| variants)
        };
        outputs.map_err(|error| match error {
            Error::Egglog(error) => *error,
            _ => egglog::Error::BackendError(format!("{}\n{error}", args[0].span())),
        })
    }
}

/// egglog passes every command through this, those of an `include` or a schedule too.
struct Rename;

impl CommandMacro for Rename {
    fn transform(
        &self,
        mut command: Command,
        _: &mut SymbolGen,
        _: &TypeInfo,
    ) -> Result<Vec<Command>, egglog::Error> {
        let mut inner = &mut command;
        while let Command::Fail(_, failing) = inner {
            inner = failing;
        }
        if let Command::UserDefined(_, name, _) = inner
            && name == "extract"
        {
            *name = COMMAND.into();
        }
        Ok(vec![command])
    }
}
