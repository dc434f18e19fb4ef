//! An e-graph as its author wrote it: the flat graph, and the strings that name its parts.

use std::fmt;

use crate::graph::{ClassId, Graph, NodeId};
use crate::input::names::{self, Names};

/// The op that egglog gives to the rows that it leaves out of an export.
const PLACEHOLDER: &str = "[...]";

/// An e-graph to extract from: read from JSON, or made with a [`Builder`](crate::Builder).
///
/// The order in which nodes were written or added has no effect on any result.
///
/// ```
/// let json = r#"{"nodes": {"x": {"op": "x", "eclass": "X"}}, "root_eclasses": ["X"]}"#;
/// let egraph = eboost::EGraph::from_reader(json.as_bytes())?;
/// assert_eq!((egraph.class_count(), egraph.node_count()), (1, 1));
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone)]
pub struct EGraph {
    /// Has no roots. Classes, and the nodes of each, are in the canonical order of their ids.
    pub(crate) graph: Graph,
    pub(crate) class_ids: Names,
    /// For each node, its place in `node_ids`, `ops` and `subsumed`, which keep the input's order.
    pub(crate) places: Vec<u32>,
    pub(crate) node_ids: Names,
    pub(crate) ops: Names,
    pub(crate) subsumed: Vec<bool>,
    /// As written: they may repeat, or name no class.
    pub(crate) declared_roots: Names,
    pub(crate) types: Labels,
    /// Each is a comma-separated list.
    pub(crate) lets: Labels,
    /// What messages call this graph: usually its file.
    pub(crate) source: String,
}

/// Text attached to some classes, sorted by class.
#[derive(Clone, Default)]
pub(crate) struct Labels {
    pub classes: Vec<ClassId>,
    pub texts: Names,
}

impl EGraph {
    /// The number of e-classes.
    pub fn class_count(&self) -> usize {
        self.graph.class_count()
    }

    /// The number of e-nodes, including those that may not be chosen.
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    pub(crate) fn class_name(&self, class: ClassId) -> &str {
        self.class_ids.get(class.index())
    }

    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        self.node_ids.get(self.places[node] as usize)
    }

    pub(crate) fn op(&self, node: NodeId) -> &str {
        self.ops.get(self.places[node] as usize)
    }

    pub(crate) fn is_subsumed(&self, node: NodeId) -> bool {
        self.subsumed[self.places[node] as usize]
    }

    /// Whether the node stands for rows that egglog left out.
    pub(crate) fn is_placeholder(&self, node: NodeId) -> bool {
        self.graph.children(node).is_empty() && self.op(node) == PLACEHOLDER
    }

    pub(crate) fn class_type(&self, class: ClassId) -> Option<&str> {
        let at = self.types.classes.partition_point(|&other| other < class);
        (self.types.classes.get(at) == Some(&class)).then(|| self.types.texts.get(at))
    }

    /// The names of egglog's globals, in class order.
    pub(crate) fn let_names(&self) -> impl Iterator<Item = (ClassId, &str)> {
        let lists = self.lets.classes.iter().zip(self.lets.texts.iter());
        lists
            .flat_map(|(&class, list)| list.split(',').map(move |name| (class, name.trim())))
            .filter(|(_, name)| !name.is_empty())
    }

    pub(crate) fn find_class(&self, name: &str) -> Option<ClassId> {
        Some(ClassId(self.class_ids.find_sorted(name)? as u32))
    }

    pub(crate) fn find_node(&self, class: ClassId, name: &str) -> Option<NodeId> {
        let nodes = self.graph.node_range(class);
        let name_at = |node| self.node_name(NodeId(node as u32));
        let found = names::search(nodes.start as usize..nodes.end as usize, name_at, name)?;
        Some(NodeId(found as u32))
    }
}

impl fmt::Debug for EGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EGraph")
            .field("source", &self.source)
            .field("classes", &self.class_count())
            .field("nodes", &self.node_count())
            .finish_non_exhaustive()
    }
}
