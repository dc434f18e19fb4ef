//! Moves the costs of `set-cost` from their tables to their nodes.

use hashbrown::HashMap;

use super::{Role, primitive_of};
use crate::EGraph;
use crate::graph::{ClassId, NodeId};
use crate::message::quoted;

/// `(set-cost (F x) 5)` is the row `(cost_table_F x)`, in the class of the number 5.
const PREFIX: &str = "cost_table_";

/// For egglog's own export. A negative cost is an error, as it is in egglog.
pub(super) fn apply(egraph: &mut EGraph) -> Result<(), String> {
    for (node, cost) in costs(egraph) {
        if cost < 0 {
            return Err(format!(
                "set-cost gave node {} the cost {cost}; give a cost of at least 0",
                quoted(egraph.node_name(node))
            ));
        }
        egraph.graph.costs[node] = cost as f64;
    }
    Ok(())
}

/// Each node that is not forbidden and has a row in a cost table, with that cost.
fn costs(egraph: &EGraph) -> Vec<(NodeId, i64)> {
    let graph = &egraph.graph;
    let rows = graph
        .nodes()
        .filter_map(|node| match Role::of(egraph, node)? {
            Role::Row { table, .. } => Some((node, table)),
            _ => None,
        });
    let mut set: HashMap<(&str, &[ClassId]), i64> = HashMap::new();
    for (node, table) in rows.clone() {
        if let Some(constructor) = table.strip_prefix(PREFIX)
            && let Some(value) = primitive_of(egraph, graph.class_of(node))
            && let Ok(cost) = egraph.op(value).parse()
        {
            set.insert((constructor, graph.children(node)), cost);
        }
    }
    rows.filter(|&(node, _)| !set.is_empty() && graph.costs[node].is_finite())
        .filter_map(|(node, table)| Some((node, *set.get(&(table, graph.children(node)))?)))
        .collect()
}
