//! Rows that are no landmarks: a chosen node needs its children, a class has one node at most, and
//! a class is chosen only for a user.

use super::rows::{Row, Rows};
use super::scaling::Scaling;
use crate::graph::{Graph, NodeId, Parents};
use crate::tuning::bound::VIOLATION;
use crate::tuning::work::{LONG_LIST, MANY_PASSES};

/// Adds those rows that the shares violate.
pub(super) fn separate(graph: &Graph, parents: &Parents, lp: &mut Scaling) {
    let activity = |lp: &Scaling, class| {
        graph
            .nodes_of(class)
            .map(|node| lp.shares[node])
            .sum::<f32>()
    };
    // Zones get past free nodes at less expense than rows for each of them do.
    let has_free_node = |class| graph.nodes_of(class).any(|node| graph.costs[node] == 0.0);
    let has_free_node = Vec::from_iter(graph.classes().map(has_free_node));
    let mut own = Vec::new();
    // A class is scanned once for each of its users, which is quadratic for a hub.
    let until = lp.work + MANY_PASSES * graph.size();
    for class in graph.classes() {
        let mut active = activity(lp, class);
        let by_class = |&a: &NodeId, &b: &NodeId| graph.class_of(a) == graph.class_of(b);
        let is_slow_to_scan = graph.width(class) > LONG_LIST;
        for users in parents.of(class).chunk_by(by_class) {
            let (parent, wanted) = (graph.class_of(users[0]), lp.total(users));
            if wanted < VIOLATION || has_free_node[parent] || is_slow_to_scan && lp.work > until {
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
                    lp.add(Row::new(&own, users, 0));
                    active = activity(lp, class);
                }
            }
        }
    }
    lp.work += 2 * graph.node_count() + 4 * graph.edge_count();
}

/// Pins the rows that keep the shares from taking rewards that no term can have together. They are
/// for the classes that have a reward, and for all classes above those.
pub(super) fn limit_rewards(graph: &Graph, parents: &Parents, rows: &mut Rows) {
    let mut classes = Vec::from_iter(graph.classes().filter(|&class| graph.reward(class) < 0.0));
    if classes.is_empty() {
        return;
    }
    rows.retain(|row, _| !row.is_cap(graph));
    let (is_root, mut is_listed) = (graph.root_mask(), vec![false; graph.class_count()]);
    classes.iter().for_each(|&class| is_listed[class] = true);
    while let Some(class) = classes.pop() {
        let nodes = Vec::from_iter(graph.nodes_of(class));
        rows.pin(Row::new(&[], &nodes, -1), -graph.reward(class));
        if is_root[class] {
            continue;
        }
        rows.pin(Row::new(parents.of(class), &nodes, 0), 0.0);
        for user in parents.of(class).iter().map(|&node| graph.class_of(node)) {
            if !std::mem::replace(&mut is_listed[user], true) {
                classes.push(user);
            }
        }
    }
}
