//! What egglog's exports mean beyond their JSON.
//!
//! An export holds every table of the program, so its nodes are more than the terms. Their ids
//! tell rows from values, and name each row's table.

mod cut;
mod display;
mod program;
mod rules;
mod set_cost;

use crate::EGraph;
use crate::graph::{ClassId, NodeId};

pub(crate) use cut::{EXPORT_IN_FULL, describe_cut, is_truncated};
pub(crate) use program::Program;
pub(crate) use rules::{ambiguities, apply_program, interpret, is_unextractable};

/// Who wrote a graph, if all its ids are in that writer's form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exporter {
    /// egglog itself, or egglog-python.
    Egglog,
    /// `eboost-egglog`, which writes only what may be extracted.
    Eboost,
}

/// What a node of an export stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role<'a> {
    /// A row of a constructor, a relation or a function: the file does not say which.
    Row { table: &'a str, number: usize },
    /// A base value such as a number, or a container.
    Primitive { sort: &'a str },
    /// A class whose rows were all deleted or left out.
    Omitted,
    /// From `eboost-egglog`: the op is the text that goes before the children, in brackets.
    Call,
    /// From `eboost-egglog`: the op is the whole term.
    Value,
}

impl<'a> Role<'a> {
    pub fn of(egraph: &'a EGraph, node: NodeId) -> Option<Self> {
        Self::parse(egraph.node_name(node))
    }

    fn parse(id: &'a str) -> Option<Self> {
        let is_number = |text: &str| text.parse::<u64>().is_ok();
        let sort = |class: &'a str| {
            let (sort, value) = class.rsplit_once('-')?;
            is_number(value).then_some(sort)
        };
        match original_id(id).split_once('-')? {
            ("function", row) => {
                let (number, table) = row.split_once('-')?;
                let number = number.parse().ok()?;
                Some(Self::Row { table, number })
            }
            ("primitive", class) => sort(class).map(|sort| Self::Primitive { sort }),
            ("dummy", class) => sort(class).map(|_| Self::Omitted),
            ("egglog", node) => match sort(node)? {
                "call" => Some(Self::Call),
                "value" => Some(Self::Value),
                _ => None,
            },
            _ => None,
        }
    }

    fn exporter(self) -> Exporter {
        match self {
            Self::Call | Self::Value => Exporter::Eboost,
            _ => Exporter::Egglog,
        }
    }
}

/// The id of the node that this one is a copy of, if it is from a split class.
fn original_id(mut id: &str) -> &str {
    while let Some((_, original)) = id.strip_prefix("split-").and_then(|id| id.split_once('-')) {
        id = original;
    }
    id
}

impl Exporter {
    /// For a graph from elsewhere this stops at the first node.
    pub fn of(egraph: &EGraph) -> Option<Self> {
        let nodes = egraph
            .graph
            .nodes()
            .take_while(|_| egraph.numbers.is_none());
        let mut exporters = nodes.map(|node| Role::of(egraph, node).map(Role::exporter));
        let first = exporters.next()??;
        exporters.all(|other| other == Some(first)).then_some(first)
    }
}

/// The value that a class of egglog's own export is, if it is no e-class. Its other nodes are then rows
/// of functions that return this value.
fn primitive_of(egraph: &EGraph, class: ClassId) -> Option<NodeId> {
    let is_primitive =
        |&node: &NodeId| matches!(Role::of(egraph, node), Some(Role::Primitive { .. }));
    // A value such as 0 can be the result of very many rows, so it is looked up by its id.
    let own = egraph.find_node(class, &format!("primitive-{}", egraph.class_name(class)));
    own.or_else(|| egraph.graph.nodes_of(class).take(2).find(is_primitive))
}

/// The base sorts that egglog and egglog-python come with.
const BASE_SORTS: &[&str] = &[
    "i64", "f64", "bool", "Unit", "String", "BigInt", "BigRat", "Rational", "PyObject",
];

/// The ops that egglog gives to containers. For some kinds it gives the name of the sort.
pub(crate) const CONTAINER_OPS: &[&str] = &[
    "vec-of",
    "set-of",
    "multiset-of",
    "map-of",
    "maybe-some",
    "maybe-none",
    MAP_INSERT,
];

/// The op that eboost gives a map which the file cannot tell from a pair, but its program can.
pub(crate) const MAP_INSERT: &str = "map-insert";

/// The kinds of container that egglog's own export writes in different ways.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    /// The op is the primitive that makes it.
    Named,
    /// The op is the name of its sort: a pair, or before egglog 3 also a map.
    PairOrMap,
    /// The op is a function, and the children are its first arguments.
    Function,
}

impl Container {
    pub fn of(egraph: &EGraph, node: NodeId) -> Option<Self> {
        let Role::Primitive { sort } = Role::of(egraph, node)? else {
            return None;
        };
        let op = egraph.op(node);
        if CONTAINER_OPS.contains(&op) {
            Some(Self::Named)
        } else if op == sort {
            Some(Self::PairOrMap)
        } else {
            // Beyond the built-in sorts, only its look tells a value from a function's name.
            let is_base = BASE_SORTS.contains(&sort)
                || op.contains([' ', '('])
                || op.parse().is_ok_and(f64::is_finite);
            (!is_base || !egraph.graph.children(node).is_empty()).then_some(Self::Function)
        }
    }
}

/// The sorts of kind [`Container::PairOrMap`] that must be maps, as they have other sizes than two.
pub(crate) fn map_sorts(egraph: &EGraph) -> hashbrown::HashSet<&str> {
    let is_map = |&node: &NodeId| {
        egraph.graph.children(node).len() != 2
            && Container::of(egraph, node) == Some(Container::PairOrMap)
    };
    let maps = egraph.graph.nodes().filter(is_map);
    maps.map(|node| egraph.op(node)).collect()
}
