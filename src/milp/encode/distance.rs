//! Rows that keep a solution away from given sets of nodes.

use eboost_formats::{Column, Sense};

use super::Options;
use crate::graph::NodeId;
use crate::model::ModelBuilder;

/// `placed` gives the model's own numbers for those of some nodes that it has.
pub(super) fn add(
    builder: &mut ModelBuilder,
    options: Options,
    placed: impl Fn(&[NodeId]) -> Vec<NodeId>,
) {
    let terms = |nodes: &[NodeId], sign| placed(nodes).into_iter().map(move |node| (node.0, sign));
    let (others, differ) = options.others;
    let sets = options.forbidden.iter().map(|nodes| (&nodes[..], 1));
    for (nodes, lacking) in sets.chain(others.iter().map(|term| (term.nodes(), differ))) {
        let most = nodes.len() as i32 - lacking as i32;
        if terms(nodes, 1).len() as i32 > most {
            builder.rows.push(terms(nodes, 1), Sense::AtMost, most);
        }
    }
    // A term that lacks one node of another also has one that the other lacks.
    if differ == 1 {
        return;
    }
    let graph = builder.graph;
    let count = builder.add_column(
        Column::continuous('n', graph.class_count() as u32),
        builder.incumbent.len() as f64,
    );
    builder.rows.push(
        graph.nodes().map(|node| (node.0, -1)).chain([(count, 1)]),
        Sense::Equal,
        0,
    );
    for term in others {
        builder.rows.push(
            terms(term.nodes(), -1).chain([(count, 1)]),
            Sense::AtLeast,
            differ as i32,
        );
    }
}
