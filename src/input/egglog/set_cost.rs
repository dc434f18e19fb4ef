//! Moves the costs of `set-cost` from their tables to their nodes.

use hashbrown::HashMap;

use super::{Role, primitive_of};
use crate::EGraph;
use crate::graph::{ClassId, Graph, NodeId};

/// `(set-cost (F x) 5)` is the row `(cost_table_F x)`, in the class of the number 5.
const PREFIX: &str = "cost_table_";

/// The rows of one constructor with the same children, and those of its cost table.
#[derive(Default)]
struct Match {
    nodes: Vec<NodeId>,
    costs: Vec<Option<f64>>,
}

/// Changes the costs of `graph`, which is a stock export's own, and says what it did.
pub(crate) fn apply_set_costs(egraph: &EGraph, graph: &mut Graph) -> Option<String> {
    let rows = || {
        egraph
            .graph
            .nodes()
            .filter_map(|node| match Role::of(egraph, node)? {
                Role::Row { table, .. } => Some((node, table, egraph.graph.children(node))),
                _ => None,
            })
    };
    let mut matches: HashMap<(&str, &[ClassId]), Match> = HashMap::new();
    for (node, table, children) in rows() {
        // In a graph from `with_costs` these rows are forbidden, and have had their effect.
        if let Some(constructor) = table.strip_prefix(PREFIX)
            && egraph.graph.costs[node].is_finite()
        {
            let value = primitive_of(egraph, egraph.graph.class_of(node));
            let cost = value.and_then(|value| egraph.op(value).parse::<u64>().ok());
            let entry = matches.entry((constructor, children)).or_default();
            entry.costs.push(cost.map(|cost| cost as f64));
        }
    }
    if matches.is_empty() {
        return None;
    }
    for (node, table, children) in rows() {
        if let Some(entry) = matches.get_mut(&(table, children)) {
            entry.nodes.push(node);
        }
    }
    let (mut applied, mut skipped) = (0, 0);
    for Match { nodes, costs } in matches.values() {
        match (&nodes[..], &costs[..]) {
            // The row was deleted or cut.
            ([], _) => {}
            (&[node], &[Some(cost)]) => {
                applied += 1;
                if graph.costs[node].is_finite() {
                    graph.costs[node] = cost;
                }
            }
            _ => skipped += costs.len(),
        }
    }
    let mut note = format!("applied egglog's set-cost rows (nodes whose cost they set: {applied})");
    if skipped > 0 {
        note += &format!(
            ", but not {skipped} that are negative or fit several nodes; export without inlining \
             leaves, or run the program with eboost-egglog"
        );
    }
    Some(note)
}
