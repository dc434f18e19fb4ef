//! The classes and nodes that are copied out of egglog, and the ids that eboost knows them by.

use std::sync::Arc;

use egglog::{ArcSort, Value};

/// An e-class, a container or a base value such as a number. The last two have one node.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub sort: ArcSort,
    pub value: Value,
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node {
    /// A constructor, the head of a container's term, or the whole term of a base value.
    pub op: Arc<str>,
    pub cost: u64,
    /// Places in the list of classes.
    pub children: Vec<usize>,
}

/// What egglog charges for a number, a string or any other base value.
pub(crate) const VALUE_COST: u64 = 1;

/// The place of a node's class, and its place among that class's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId {
    pub class: usize,
    pub index: usize,
}

impl NodeId {
    pub fn all_of(classes: &[Class], class: usize) -> impl Iterator<Item = Self> + Clone + use<> {
        (0..classes[class].nodes.len()).map(move |index| Self { class, index })
    }
}

impl Class {
    /// Whether it is a base value.
    pub fn is_value(&self) -> bool {
        !self.sort.is_eq_sort() && !self.sort.is_container_sort()
    }

    /// The id that egglog's own exports give it.
    pub fn id(&self) -> String {
        use egglog_numeric_id::NumericId;
        format!("{}-{}", self.sort.name(), self.value.rep())
    }

    /// `eboost --term` knows by these ids that ops are egglog, and which of them take brackets.
    pub fn node_id(&self, number: usize) -> String {
        match self.is_value() {
            true => format!("egglog-value-{number}"),
            false => format!("egglog-call-{number}"),
        }
    }
}

/// For each class, the number of its first node when all are counted in order.
pub(crate) fn first_nodes(classes: &[Class]) -> Vec<usize> {
    let mut count = 0;
    let first = |class: &Class| {
        count += class.nodes.len();
        count - class.nodes.len()
    };
    classes.iter().map(first).collect()
}
