//! Finds the nodes under which no term can use a class twice. Their DAG cost is their tree cost.

use fixedbitset::FixedBitSet;

use crate::class::{Class, Node};

/// The sets take a bit for each pair of classes, which is 2 MiB here. Above it, none is made.
const MOST_CLASSES: usize = 4096;

pub(crate) struct Sharing {
    /// For each class under which nothing can be shared, all the classes that it can use.
    below: Vec<Option<FixedBitSet>>,
}

impl Sharing {
    pub fn new(classes: &[Class]) -> Self {
        let mut sharing = Self {
            below: vec![None; classes.len()],
        };
        if classes.len() > MOST_CLASSES {
            return sharing;
        }
        // Children come before their parents, except in a cycle, where a child has no set yet.
        let mut is_seen = vec![false; classes.len()];
        let mut stack: Vec<(usize, bool)> = (0..classes.len()).map(|at| (at, false)).collect();
        while let Some((class, has_seen_children)) = stack.pop() {
            let nodes = &classes[class].nodes;
            if has_seen_children {
                sharing.below[class] = sharing.below_class(class, nodes);
            } else if !std::mem::replace(&mut is_seen[class], true) {
                stack.push((class, true));
                let children = nodes.iter().flat_map(|node| &node.children);
                stack.extend(children.map(|&child| (child, false)));
            }
        }
        sharing
    }

    /// Whether a term with this node at its top may use a class twice.
    pub fn is_possible(&self, node: &Node) -> bool {
        self.below_node(node).is_none()
    }

    fn below_class(&self, class: usize, nodes: &[Node]) -> Option<FixedBitSet> {
        let mut below = FixedBitSet::with_capacity(self.below.len());
        below.insert(class);
        for node in nodes {
            below.union_with(&self.below_node(node)?);
        }
        Some(below)
    }

    fn below_node(&self, node: &Node) -> Option<FixedBitSet> {
        let mut below = FixedBitSet::new();
        for &child in &node.children {
            let of_child = self.below[child].as_ref()?;
            if !below.is_disjoint(of_child) {
                return None;
            }
            below.union_with(of_child);
        }
        Some(below)
    }
}
