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
/// egglog marks the cut only where a row that it kept uses a class that it dropped whole.
pub(crate) fn describe_cut(egraph: &EGraph) -> Option<String> {
    let marks = egraph.placeholder_count();
    if marks > 0 {
        return Some(format!(
            "the export was truncated (\"[...]\" nodes, where egglog cut it: {marks})"
        ));
    }
    if Exporter::of(egraph) != Some(Exporter::Stock) {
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
    (!signs.is_empty()).then(|| {
        let signs = signs.join(" and ");
        format!(
            "the export may have been truncated (it has {signs}, which is egglog's default limit)"
        )
    })
}
