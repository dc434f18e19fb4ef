//! Rows that tie a class to its neighbours: it needs its children, and it needs a user.

use super::rows::{Row, Rows};
use super::scaling::Scaling;
use crate::graph::{Graph, NodeId, Parents};

/// A row is added if the shares violate it by this much.
const MARGIN: f32 = 0.03;

/// A class with more shares than this has many free nodes, which no row needs to hold down.
const OVERFULL: f32 = 4.0;

/// A class is scanned once for each of its users, which is quadratic for a hub. So past these steps
/// for each node and edge, only classes with few nodes and edges are looked at.
const MOST_WORK: usize = 16;
const NARROW: usize = 32;

/// Adds those rows that the shares violate. `needs_user` says of each class that it is no root,
/// and that the graph has all its users.
pub(super) fn separate(graph: &Graph, parents: &Parents, needs_user: &[bool], lp: &mut Scaling) {
    let activity = |lp: &Scaling, class| {
        graph
            .nodes_of(class)
            .map(|node| lp.shares[node])
            .sum::<f32>()
    };
    let is_overfull: Vec<bool> = graph
        .classes()
        .map(|class| activity(lp, class) > OVERFULL)
        .collect();
    let is_pulled = pulled(graph, &lp.rows);
    let mut own = Vec::new();
    let until = lp.work + MOST_WORK * graph.size();
    for class in graph.classes() {
        let mut active = activity(lp, class);
        let by_class = |&a: &NodeId, &b: &NodeId| graph.class_of(a) == graph.class_of(b);
        let is_wide = graph.width(class) > NARROW;
        let mut used = 0.0;
        for users in parents.of(class).chunk_by(by_class) {
            let (parent, wanted) = (graph.class_of(users[0]), lp.total(users));
            used += wanted;
            if wanted < MARGIN || is_overfull[parent] || is_wide && lp.work > until {
                continue;
            }
            // The class must be there for its users, and with a node that does not lead back.
            lp.work += graph.width(class) / 2;
            if wanted > active + MARGIN || graph.successors(class).contains(&parent) {
                own.clear();
                own.extend(
                    graph
                        .nodes_of(class)
                        .filter(|&node| !graph.children(node).contains(&parent)),
                );
                if wanted > lp.total(&own) + MARGIN && !own.is_empty() {
                    lp.add(Row {
                        plus: &own,
                        minus: users,
                        least: 0,
                    });
                    active = activity(lp, class);
                }
            }
        }
        if active > used + MARGIN && needs_user[class] && is_pulled[class] {
            own.clear();
            own.extend(graph.nodes_of(class));
            if lp.add(Row {
                plus: parents.of(class),
                minus: &own,
                least: 0,
            }) {
                lp.rows.last_mut().upward = true;
            }
        }
    }
    lp.work += 2 * graph.node_count() + 4 * graph.edge_count();
}

/// The classes that may be active though nothing uses them: for a reward, or to be the user that
/// a class below needs. For any other, a row that asks for a user would only blur the shares.
fn pulled(graph: &Graph, rows: &Rows) -> Vec<bool> {
    let mut is_pulled = vec![false; graph.class_count()];
    for ((row, multiplier), head) in rows.iter().zip(&rows.heads) {
        if multiplier > 0.0 && (head.upward || row.least < 0) {
            row.nodes()
                .for_each(|node| is_pulled[graph.class_of(node)] = true);
        }
    }
    is_pulled
}

/// A class chooses at most one node, so it earns at most one reward.
pub(super) fn cap_rewards(graph: &Graph, rows: &mut Rows) {
    rows.retain(|row, _| row.least >= 0);
    for class in graph.classes().filter(|&class| graph.reward(class) < 0.0) {
        let nodes: Vec<NodeId> = graph.nodes_of(class).collect();
        rows.push(
            Row {
                plus: &[],
                minus: &nodes,
                least: -1,
            },
            -graph.reward(class),
        );
        rows.last_mut().pinned = true;
    }
}
