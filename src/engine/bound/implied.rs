//! Rows that are no landmarks: a chosen node needs its children, and a class has one node at most.

use super::rows::{Row, Rows};
use super::scaling::Scaling;
use crate::graph::{Graph, NodeId, Parents};
use crate::tuning::bound::{MANY_FREE, VIOLATION};
use crate::tuning::work::{LONG_LIST, MANY_PASSES};

/// Adds those rows that the shares violate.
pub(super) fn separate(graph: &Graph, parents: &Parents, lp: &mut Scaling) {
    let activity = |lp: &Scaling, class| {
        graph
            .nodes_of(class)
            .map(|node| lp.shares[node])
            .sum::<f32>()
    };
    let has_many_free = |class| {
        let free = graph
            .nodes_of(class)
            .filter(|&node| graph.costs[node] == 0.0);
        free.count() > MANY_FREE
    };
    let has_many_free: Vec<bool> = graph.classes().map(has_many_free).collect();
    let mut own = Vec::new();
    // A class is scanned once for each of its users, which is quadratic for a hub.
    let until = lp.work + MANY_PASSES * graph.size();
    for class in graph.classes() {
        let mut active = activity(lp, class);
        let by_class = |&a: &NodeId, &b: &NodeId| graph.class_of(a) == graph.class_of(b);
        let is_slow_to_scan = graph.width(class) > LONG_LIST;
        for users in parents.of(class).chunk_by(by_class) {
            let (parent, wanted) = (graph.class_of(users[0]), lp.total(users));
            if wanted < VIOLATION || has_many_free[parent] || is_slow_to_scan && lp.work > until {
                continue;
            }
            // The class must be there for its users, and with a node that does not lead back.
            lp.work += graph.width(class) / 2;
            if wanted > active + VIOLATION || graph.successors(class).contains(&parent) {
                own.clear();
                own.extend(
                    graph
                        .nodes_of(class)
                        .filter(|&node| !graph.children(node).contains(&parent)),
                );
                if wanted > lp.total(&own) + VIOLATION && !own.is_empty() {
                    lp.add(Row {
                        plus: &own,
                        minus: users,
                        least: 0,
                        deadlines: &[],
                    });
                    active = activity(lp, class);
                }
            }
        }
    }
    lp.work += 2 * graph.node_count() + 4 * graph.edge_count();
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
                deadlines: &[],
            },
            -graph.reward(class),
        );
        rows.last_mut().pinned = true;
    }
}
