//! Keeps to what egglog would extract from its own export, as far as the file tells.

use std::collections::BTreeSet;

use crate::graph::Graph;
use crate::input::egglog::{Container, map_sorts, primitive_of};
use crate::message::{listed, quoted};
use crate::naming::named;
use crate::{EGraph, OpTable};

/// A class that holds a value takes it: the rest of the class are rows of functions.
pub(super) fn forbid_function_rows(egraph: &EGraph, graph: &mut Graph) {
    for class in egraph.graph.classes() {
        let nodes = egraph.graph.nodes_of(class);
        if nodes.len() > 1
            && let Some(value) = primitive_of(egraph, class)
        {
            for row in nodes.filter(|&node| node != value) {
                graph.costs[row] = f64::INFINITY;
            }
        }
    }
}

/// Where the result may still differ from egglog's.
pub(super) fn caveats(egraph: &EGraph, table: &OpTable) -> Vec<String> {
    let mut caveats = vec![format!(
        "egglog's export does not mark :unextractable constructors or functions that return a \
         datatype, so the term may contain one; exclude each with {}, or run the program with \
         eboost-egglog",
        named("Settings::exclude_ops")
    )];
    let (mut charged, mut pairs) = (BTreeSet::new(), BTreeSet::new());
    for node in egraph.graph.nodes() {
        let kind = Container::of(egraph, node);
        if kind.is_some() && egraph.graph.costs[node] != 0.0 {
            charged.insert(egraph.op(node));
        }
        if kind == Some(Container::PairOrMap) {
            pairs.insert(egraph.op(node));
        }
    }
    table.iter().for_each(|(op, _)| _ = charged.remove(op));
    if !charged.is_empty() {
        caveats.push(format!(
            "the export charges for containers, but egglog's extractor does not; to match egglog, \
             use {} to charge 0 for {}",
            named("Settings::costs"),
            listed(charged.into_iter().map(quoted), ", ")
        ));
    }
    if !pairs.is_empty() {
        map_sorts(egraph)
            .iter()
            .for_each(|sort| _ = pairs.remove(sort));
    }
    if !pairs.is_empty() {
        caveats.push(format!(
            "the export does not distinguish a pair from a map with one entry, and eboost writes \
             {} as pairs; if that is wrong, run the program with eboost-egglog",
            listed(pairs.into_iter().map(quoted), ", ")
        ));
    }
    caveats
}
