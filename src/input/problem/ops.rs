//! Finds the nodes that a table or a list of ops means.

use hashbrown::{HashMap, HashSet};

use super::nearest::nearest;
use crate::graph::NodeId;
use crate::message::listed;
use crate::{EGraph, Settings, Warning, WarningKind};

/// Passes `apply` each node whose op is among `entries`, with that op's value. Returns the ops
/// that no node has.
pub(super) fn for_each_node<'a, T: Copy>(
    egraph: &EGraph,
    entries: impl Iterator<Item = (&'a str, T)>,
    mut apply: impl FnMut(NodeId, T),
) -> Vec<&'a str> {
    let entries = entries.map(|(op, value)| (op, (value, false)));
    let mut entries: HashMap<&str, (T, bool)> = entries.collect();
    if entries.is_empty() {
        return Vec::new();
    }
    for node in egraph.graph.nodes() {
        if let Some((value, is_found)) = entries.get_mut(egraph.op(node)) {
            *is_found = true;
            apply(node, *value);
        }
    }
    entries.retain(|_, (_, is_found)| !*is_found);
    let mut missing: Vec<&str> = entries.into_keys().collect();
    missing.sort_unstable();
    missing
}

/// `no node has the ROLE op "a" (nearest: "ab")`, unless every missing op is declared.
pub(super) fn warning(
    egraph: &EGraph,
    settings: &Settings,
    role: &str,
    mut missing: Vec<&str>,
) -> Option<Warning> {
    missing.retain(|&op| !settings.declared_ops.contains(op));
    let noun = match missing[..] {
        [] => return None,
        [_] => "op",
        _ => "ops",
    };
    let ops: HashSet<&str> = egraph.graph.nodes().map(|node| egraph.op(node)).collect();
    let missing = missing.iter().map(|op| nearest(op, ops.iter().copied()));
    let missing = listed(missing, ", ");
    Some(WarningKind::UnknownName.says(format!("no node has the {role} {noun} {missing}")))
}
