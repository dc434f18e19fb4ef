//! Carries rows through a reduction, so that the ascent goes on where it was.

use super::rows::{Row, Rows};
use crate::graph::{Graph, NodeId, Parents};
use crate::tuning::bound::{CARRY_WORK, ROW_ROOM};

/// What a reduction has made of a node.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    /// It is this node of the core.
    Kept(NodeId),
    /// It is the choice of a class that went.
    Settled,
    Dropped,
}

/// The rows of `graph` as rows of its reduction's core.
///
/// A node that was dropped is never chosen. One that was settled is chosen only if a user of its
/// class is, so those stand in for it; if its class is a root, the row says nothing any more.
pub(crate) fn carry(
    rows: &Rows,
    graph: &Graph,
    parents: &Parents,
    fate: impl Fn(NodeId) -> Fate,
) -> Rows {
    let is_root = graph.root_mask();

    let mut carried = Rows::default();
    let mut seen = vec![usize::MAX; graph.node_count()];
    let (mut plus, mut minus, mut stack) = (Vec::new(), Vec::new(), Vec::<NodeId>::new());
    // Many rows may grow into the same long one.
    let mut total_room = ROW_ROOM.on(graph.size());
    'rows: for (at, (row, multiplier)) in rows.iter().enumerate() {
        plus.clear();
        stack.clear();
        stack.extend(row.plus);
        let mut room = CARRY_WORK.on(row.len());
        while let Some(node) = stack.pop() {
            let class = graph.class_of(node);
            if std::mem::replace(&mut seen[node], at) == at {
                continue;
            } else if let Fate::Kept(number) = fate(node) {
                plus.push(number);
            } else if fate(node) == Fate::Settled {
                let users = parents.count(class);
                if is_root[class] || users > room.min(total_room) {
                    continue 'rows;
                }
                room -= users;
                total_room -= users;
                stack.extend(parents.of(class));
            }
        }
        // A node on both sides says nothing.
        minus.clear();
        minus.extend(
            row.minus
                .iter()
                .filter(|&&node| seen[node] != at)
                .filter_map(|&node| match fate(node) {
                    Fate::Kept(number) => Some(number),
                    _ => None,
                }),
        );
        if (row.is_landmark() || !minus.is_empty()) && (row.least < 0 || !plus.is_empty()) {
            plus.sort_unstable();
            let deadlines = kept_deadlines(row, &fate);
            carried.push(
                Row {
                    plus: &plus,
                    minus: &minus,
                    least: row.least,
                    deadlines: &deadlines,
                },
                multiplier,
            );
            carried.last_mut().pinned = rows.heads[at].pinned;
        }
    }
    carried
}

/// In the order of the nodes' new numbers. Under a limit no node is settled, so none stands in for another.
fn kept_deadlines(row: Row, fate: impl Fn(NodeId) -> Fate) -> Vec<u32> {
    let kept = |(&node, &deadline): (&NodeId, &u32)| match fate(node) {
        Fate::Kept(number) => Some((number, deadline)),
        _ => None,
    };
    let mut kept = Vec::from_iter(row.plus.iter().zip(row.deadlines).filter_map(kept));
    kept.sort_unstable();
    kept.into_iter().map(|(_, deadline)| deadline).collect()
}
