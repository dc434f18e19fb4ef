//! Finds the signs that egglog left part of an e-graph out of its export.

use std::collections::BTreeMap;

use super::{Exporter, Role};
use crate::EGraph;
use crate::message::{listed, quoted};

/// egglog's default for the rows of a table, and for the number of tables.
const DEFAULT_LIMIT: usize = 40;

pub(crate) const EXPORT_IN_FULL: &str = "export it in full with `egglog --to-json \
    --max-functions N --max-calls-per-function N` and a large N, or with `eboost-egglog --to-json`";

/// A clause that says how the export was or may have been cut.
///
/// egglog puts a `[...]` node where a row that it kept uses a class with no row. That does not
/// mark every cut, and also marks a class whose rows the program deleted.
pub(crate) fn describe_cut(egraph: &EGraph) -> Option<String> {
    match egraph.placeholder_count() {
        0 => signs_of_default_limits(egraph).map(|signs| {
            format!(
                "the export may have been truncated (it has {signs}, which is egglog's default \
                 limit)"
            )
        }),
        marks if is_truncated(egraph) => Some(format!(
            "the export was truncated (\"[...]\" nodes, where egglog cut it: {marks})"
        )),
        marks => Some(format!(
            "the program deleted rows, or a limit on the export left them out (\"[...]\" nodes, \
             for classes with no row: {marks})"
        )),
    }
}

/// Whether the `[...]` nodes stand for rows that were cut, and not for deleted ones.
pub(crate) fn is_truncated(egraph: &EGraph) -> bool {
    Exporter::of(egraph) != Some(Exporter::Egglog)
        || (egraph.program.as_ref()).is_some_and(|program| !program.may_delete)
        || signs_of_default_limits(egraph).is_some()
}

fn signs_of_default_limits(egraph: &EGraph) -> Option<String> {
    if Exporter::of(egraph) != Some(Exporter::Egglog) {
        return None;
    }
    // Each table's number of rows here, and the number of its last. An extracted term has gaps.
    let mut tables: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for node in egraph.graph.nodes() {
        if let Some(Role::Row { table, number }) = Role::of(egraph, node) {
            let (rows, last) = tables.entry(table).or_default();
            (*rows, *last) = (*rows + 1, number.max(*last));
        }
    }
    let mut signs = Vec::new();
    if tables.len() == DEFAULT_LIMIT {
        signs.push(format!("exactly {DEFAULT_LIMIT} tables"));
    }
    // A longer table shows that the limit was raised.
    if tables.values().all(|&(_, last)| last < DEFAULT_LIMIT) {
        tables.retain(|_, &mut (rows, _)| rows == DEFAULT_LIMIT);
        if !tables.is_empty() {
            let names = listed(tables.keys().map(|table| quoted(table)), ", ");
            signs.push(format!("exactly {DEFAULT_LIMIT} rows of {names}"));
        }
    }
    (!signs.is_empty()).then(|| signs.join(" and "))
}
