//! The rows that egglog's extractor may use, and what it charges for them.

use std::cell::OnceCell;
use std::fmt::{self, Write};
use std::sync::Arc;

use egglog::ast::FunctionSubtype;
use egglog::extract::{CostModel, TreeAdditiveCostModel};
use egglog::{ArcSort, EGraph, Enode, Function, RawValues, Read, ReadState, Value};

use crate::Error;

/// The rows of all the constructors of one sort, but for the subsumed ones.
pub(crate) struct Table<'a> {
    egraph: &'a EGraph,
    /// A program can have thousands, so each is looked into only when a row of it is needed.
    functions: Vec<(&'a Function, OnceCell<Option<Constructor<'a>>>)>,
    /// Sorted by e-class, and then in the order in which egglog breaks ties.
    rows: Vec<Entry>,
    arguments: Vec<Value>,
}

/// One that may be extracted.
struct Constructor<'a> {
    function: &'a Function,
    name: Arc<str>,
    /// The function in which `set-cost` keeps its costs.
    cost_table: Option<&'a Function>,
}

struct Entry {
    eclass: Value,
    function: u32,
    first_argument: usize,
}

pub(crate) struct Row<'a> {
    constructor: &'a Constructor<'a>,
    enode: Enode<'a>,
}

impl<'a> Table<'a> {
    pub fn read(egraph: &'a EGraph, state: &ReadState, sort: &ArcSort) -> Result<Self, Error> {
        let (mut functions, mut rows, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for (name, function) in egraph.functions_iter() {
            if function.term_constructor().is_some() {
                return Err(Error::TermEncoding);
            }
            let signature = function.func_type();
            if signature.subtype != FunctionSubtype::Constructor
                || signature.output.name() != sort.name()
                || function.is_hidden()
            {
                continue;
            }
            state.constructor_enodes(name, |enode| {
                if !enode.subsumed {
                    rows.push(Entry {
                        eclass: enode.eclass,
                        function: functions.len() as u32,
                        first_argument: arguments.len(),
                    });
                    arguments.extend_from_slice(enode.children);
                }
            })?;
            functions.push((function, OnceCell::new()));
        }
        rows.sort_by_key(|row| row.eclass);
        Ok(Self {
            egraph,
            functions,
            rows,
            arguments,
        })
    }

    /// The rows of an e-class that may be extracted.
    pub fn rows_of(&self, eclass: Value) -> Result<Vec<Row<'_>>, Error> {
        let first = self.rows.partition_point(|row| row.eclass < eclass);
        let mut rows = Vec::new();
        for row in self.rows[first..]
            .iter()
            .take_while(|row| row.eclass == eclass)
        {
            let (function, known) = &self.functions[row.function as usize];
            let constructor = match known.get() {
                Some(constructor) => constructor,
                None => {
                    let constructor = Constructor::new(self.egraph, function)?;
                    known.get_or_init(|| constructor)
                }
            };
            let enode = Enode {
                children: &self.arguments[row.first_argument..][..function.func_type().input.len()],
                eclass,
                subsumed: false,
            };
            rows.extend(
                constructor
                    .as_ref()
                    .map(|constructor| Row { constructor, enode }),
            );
        }
        Ok(rows)
    }
}

impl<'a> Constructor<'a> {
    fn new(egraph: &'a EGraph, function: &'a Function) -> Result<Option<Self>, Error> {
        let cost_table = egraph.get_function(&format!("cost_table_{}", function.name()));
        Ok((!is_unextractable(function)?).then(|| Self {
            function,
            name: function.name().into(),
            cost_table: cost_table.filter(|table| table.func_type().output.name() == "i64"),
        }))
    }
}

impl Row<'_> {
    pub fn op(&self) -> Arc<str> {
        self.constructor.name.clone()
    }

    pub fn arguments(&self) -> impl Iterator<Item = (&ArcSort, Value)> {
        let sorts = &self.constructor.function.func_type().input;
        sorts.iter().zip(self.enode.children.iter().copied())
    }

    /// What egglog-experimental's `DynamicCostModel` gives, but with an error where that panics.
    pub fn cost(&self, egraph: &EGraph, state: &ReadState) -> Result<u64, Error> {
        let set = self.constructor.cost_table.and_then(|table| {
            let key = RawValues(self.enode.children.to_vec());
            state.lookup(table.name(), key).ok().flatten()
        });
        let Some(cost) = set.map(|cost| egraph.value_to_base::<i64>(cost)) else {
            let function = self.constructor.function;
            return Ok(TreeAdditiveCostModel {}.enode_cost(egraph, function, &self.enode));
        };
        u64::try_from(cost).map_err(|_| Error::NegativeCost {
            constructor: self.constructor.name.to_string(),
            cost,
        })
    }
}

/// egglog 3.0 shows this flag only in a function's `Debug` text. In the long form each field has
/// a line of its own and names are escaped, so no name can pass for the field.
fn is_unextractable(function: &Function) -> Result<bool, Error> {
    #[derive(Default)]
    struct Finder {
        line: String,
        found: Option<bool>,
    }
    impl Write for Finder {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for piece in text.split_inclusive('\n') {
                self.line.push_str(piece);
                if piece.ends_with('\n') {
                    let value = self.line.trim().strip_prefix("unextractable: ");
                    self.found = value.and_then(|value| value.trim_end_matches(',').parse().ok());
                    self.line.clear();
                }
                // A later field is a span, whose text takes a pass over the program, or panics.
                if self.found.is_some() {
                    return Err(fmt::Error);
                }
            }
            Ok(())
        }
    }
    let mut finder = Finder::default();
    let _ = write!(finder, "{function:#?}");
    let unknown = || Error::EgglogVersion(function.name().to_owned());
    finder.found.ok_or_else(unknown)
}
