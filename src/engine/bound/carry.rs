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

impl Fate {
    fn kept(self) -> Option<NodeId> {
        match self {
            Self::Kept(number) => Some(number),
            Self::Settled | Self::Dropped => None,
        }
    }
}

/// The rows of `graph` as rows of its reduction's core.
///
/// A node that was dropped is never chosen. One that was settled is chosen only if a user of its
/// class is, so those stand in for it. If its class is a root, it counts as chosen.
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
    for (at, head) in rows.heads.iter().enumerate() {
        let row = rows.get(at);
        plus.clear();
        stack.clear();
        stack.extend(row.plus);
        let (mut room, mut least) = (CARRY_WORK.on(row.len()), row.least);
        while let Some(node) = stack.pop() {
            let class = graph.class_of(node);
            if row.is_landmark() && std::mem::replace(&mut seen[node], at) == at {
                continue;
            } else if let Fate::Kept(number) = fate(node) {
                plus.push(number);
            } else if fate(node) == Fate::Settled {
                let users = parents.count(class);
                if is_root[class] || users > room.min(total_room) {
                    least -= 1;
                    continue;
                }
                room -= users;
                total_room -= users;
                stack.extend(parents.of(class));
            }
        }
        minus.clear();
        minus.extend(row.minus.iter().filter_map(|&node| fate(node).kept()));
        plus.sort_unstable();
        if least == 1 && minus.is_empty() {
            plus.dedup();
        }
        let deadlines = &kept_deadlines(row, &fate);
        let row = Row::new(&plus, &minus, least);
        if !row.is_vacuous() && (least < 0 || !plus.is_empty()) {
            carried.push_like(Row { deadlines, ..row }, head);
        }
    }
    carried
}

/// In the order of the nodes' new numbers. Under a limit no node is settled, so none stands in for another.
fn kept_deadlines(row: Row, fate: impl Fn(NodeId) -> Fate) -> Vec<u32> {
    let kept = |(&node, &deadline): (&NodeId, &u32)| Some((fate(node).kept()?, deadline));
    let mut kept = Vec::from_iter(row.plus.iter().zip(row.deadlines).filter_map(kept));
    kept.sort_unstable();
    kept.into_iter().map(|(_, deadline)| deadline).collect()
}
