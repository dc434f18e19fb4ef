//! Answers the commands that extract, and remembers what a later one or the export needs.

use std::time::Instant;

use anyhow::{Result, ensure};
use eboost::{Settings, Warning, WarningKind};
use eboost_egglog::{Export, Extracted, Graph, Lets};
use egglog::{ArcSort, EGraph, Term, Value};
use hashbrown::HashSet;
use parking_lot::Mutex;

use crate::args::{Args, Mode, has_limits};
use crate::{layout, terminal};

/// What egglog charges for a base value.
const VALUE_COST: f64 = 1.0;

/// A larger term gets `let` lines unless the user forbids them.
const LARGEST_BY_DEFAULT: u64 = 1_000_000;
/// The text of a larger term takes gigabytes, and sharing can make it exponentially larger.
const LARGEST_IN_FULL: u64 = 1_000_000_000;

pub type Root = (ArcSort, Value);

pub struct Extractor {
    settings: Settings,
    value_cost: f64,
    /// `None` leaves it to each term's size.
    lets: Option<Lets>,
    /// Not for a tool, which may leave standard error unread until the pipe is full.
    summarises: bool,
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
    pub fn new(args: &Args) -> Result<Self> {
        let settings = args.settings()?;
        let export = args.to_json.as_ref().map(|_| {
            let mut export = Export::default();
            export.set_tables(&settings);
            if let Some(cost) = args.value_cost {
                export.set_value_cost(cost);
            }
            export
        });
        Ok(Self {
            settings,
            value_cost: args.value_cost.unwrap_or(VALUE_COST),
            lets: match (args.lets, args.no_lets) {
                (true, _) => Some(Lets::Constructors),
                (_, true) => Some(Lets::Never),
                _ => None,
            },
            summarises: args.egglog.mode == Mode::Normal,
            history: Mutex::new(History {
                export,
                ..History::default()
            }),
        })
    }

    /// `(extract e)`: the best term and its alternatives, each after its `let` lines.
    pub fn best(&self, egraph: &EGraph, root: Root) -> Result<String> {
        let began = Instant::now();
        let graph = Graph::new(egraph, &[root])?.with_value_cost(self.value_cost);
        let best = graph.extract(&self.settings_since(began))?;
        self.report(&best, &best.alternatives, began);
        self.export(&graph, true);
        let mut text = String::new();
        for term in [&best].into_iter().chain(&best.alternatives) {
            let (lets, term) = self.print(egraph, term)?;
            text += &format!("{lets}{term}\n");
        }
        Ok(text)
    }

    /// `(output file e)`: the best term, after its `let` lines.
    pub fn term_for_file(&self, egraph: &EGraph, root: Root) -> Result<String> {
        let began = Instant::now();
        let graph = Graph::new(egraph, &[root])?.with_value_cost(self.value_cost);
        let mut settings = self.settings_since(began);
        settings.alternatives = 0;
        let best = graph.extract(&settings)?;
        self.report(&best, &[], began);
        let (lets, term) = self.print(egraph, &best)?;
        Ok(format!("{lets}{term}\n"))
    }

    /// The `let` lines of all variants, and a list of them for each root.
    pub fn variants(
        &self,
        egraph: &EGraph,
        roots: &[Root],
        count: usize,
    ) -> Result<(String, Vec<Vec<String>>)> {
        let began = Instant::now();
        let graph = Graph::skipping_empty_roots(egraph, roots)?.with_value_cost(self.value_cost);
        let lists = graph.variants(count, &self.settings_since(began))?;
        for (best, others) in lists.iter().filter_map(|list| list.split_first()) {
            self.report(best, others, began);
        }
        self.export(&graph, lists.iter().any(|list| !list.is_empty()));
        let (mut all_lets, mut texts) = (String::new(), vec![Vec::new(); lists.len()]);
        for (list, texts) in lists.iter().zip(&mut texts) {
            for variant in list {
                let (lets, term) = self.print(egraph, variant)?;
                all_lets += &lets;
                texts.push(term);
            }
        }
        Ok((all_lets, texts))
    }

    /// `(multi-extract count :dag ...)`
    pub fn dag(&self, egraph: &EGraph, roots: &[Root], count: usize) -> Result<String> {
        let began = Instant::now();
        let graph = Graph::skipping_empty_roots(egraph, roots)?.with_value_cost(self.value_cost);
        let (shared, lengths) = graph.shared_variants(count, &self.settings_since(began))?;
        self.export(&graph, shared.is_some());
        let Some(shared) = shared else {
            return Ok(layout::dag(&[], &vec![Vec::new(); roots.len()]));
        };
        self.report(&shared, &[], began);
        let mut names = (0usize..).map(|number| format!("?t{number}"));
        let printed = shared.print(Lets::AllCalls, || names.next().unwrap_or_default());
        let mut terms = printed.terms.into_iter();
        let list = |length| terms.by_ref().take(length).collect();
        let lists: Vec<Vec<String>> = lengths.into_iter().map(list).collect();
        Ok(layout::dag(&printed.lets, &lists))
    }

    pub fn keep_best(&self, egraph: &mut EGraph, tables: &[String]) -> Result<()> {
        let (began, mut settings) = (Instant::now(), self.settings.clone());
        settings.alternatives = 0;
        if let Some(kept) = eboost_egglog::keep_best(egraph, tables, self.value_cost, &settings)? {
            self.report(&kept, &[], began);
        }
        Ok(())
    }

    pub fn finish_export(&self, egraph: &EGraph) -> Result<Export> {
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

    pub fn rules_out_terms(&self) -> bool {
        has_limits(&self.settings) || !self.settings.exclude_ops.is_empty()
    }

    /// A program can repeat a command very often, so each warning is given once.
    fn warn(&self, warning: &Warning) {
        let (mut history, text) = (self.history.lock(), warning.with_flags());
        // Delays and amounts that no limit needs here are meant for the export.
        let is_for_export = warning.kind == WarningKind::NoEffect && history.export.is_some();
        if !is_for_export && history.warnings.insert(text.clone()) {
            terminal::warn(text);
        }
    }

    /// The time limit covers the copying of the graph.
    fn settings_since(&self, began: Instant) -> Settings {
        let mut settings = self.settings.clone();
        if let Some(limit) = &mut settings.time_limit {
            *limit = limit.saturating_sub(began.elapsed());
        }
        settings
    }

    fn report(&self, best: &Extracted, others: &[Extracted], began: Instant) {
        let all = [best].into_iter().chain(others);
        for warning in all.flat_map(|term| &term.warnings) {
            self.warn(warning);
        }
        if self.summarises {
            terminal::summarise(best, others, self.settings.objective, began.elapsed());
        }
    }

    fn export(&self, graph: &Graph, has_roots: bool) {
        let mut history = self.history.lock();
        history.has_roots |= has_roots;
        if let Some(export) = &mut history.export {
            export.add_roots(graph);
        }
    }

    /// The `let` lines and the text of a single term.
    fn print(&self, egraph: &EGraph, term: &Extracted) -> Result<(String, String)> {
        let size = size_in_full(term);
        let lets = self.lets.unwrap_or(match size {
            ..=LARGEST_BY_DEFAULT => Lets::Never,
            _ => Lets::Constructors,
        });
        ensure!(
            lets != Lets::Never || size <= LARGEST_IN_FULL,
            "without lets, the term has over {LARGEST_IN_FULL} nodes; leave out --no-lets"
        );
        let mut history = self.history.lock();
        let mut printed = term.print(lets, || history.fresh_name(egraph));
        Ok((layout::lets(&printed.lets), printed.terms.remove(0)))
    }
}

fn size_in_full(term: &Extracted) -> u64 {
    let mut sizes: Vec<u64> = Vec::new();
    for subterm in 0..term.termdag.size() {
        sizes.push(match term.termdag.get(subterm) {
            Term::App(_, children) => children
                .iter()
                .map(|&child| sizes[child])
                .fold(1, u64::saturating_add),
            _ => 1,
        });
    }
    sizes[term.terms[0]]
}

impl History {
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
