//! Which classes have a finite term.

use crate::graph::{ClassId, Graph, NodeId, Parents};

/// The classes that can be built from the leaves up, using only some of the nodes.
pub(crate) struct Grounding {
    /// Each class comes after the children of one of its nodes.
    pub order: Vec<ClassId>,
    /// For each node, whether it may be used and all its children can be built.
    pub usable: Vec<bool>,
}

impl Grounding {
    pub fn new(graph: &Graph, parents: &Parents, allowed: impl Fn(NodeId) -> bool) -> Self {
        let mut order = Vec::with_capacity(graph.class_count());
        let mut is_built = vec![false; graph.class_count()];
        let mut build = |node: NodeId, order: &mut Vec<ClassId>| {
            let class = graph.class_of(node);
            if !std::mem::replace(&mut is_built[class], true) {
                order.push(class);
            }
        };
        let mut missing = Vec::with_capacity(graph.node_count());
        for node in graph.nodes() {
            missing.push(graph.children(node).len() as u32 + u32::from(!allowed(node)));
            if missing[node] == 0 {
                build(node, &mut order);
            }
        }
        let mut next = 0;
        while let Some(&class) = order.get(next) {
            next += 1;
            for &node in parents.of(class) {
                missing[node] -= 1;
                if missing[node] == 0 {
                    build(node, &mut order);
                }
            }
        }
        let usable = missing.iter().map(|&count| count == 0).collect();
        Self { order, usable }
    }
}
