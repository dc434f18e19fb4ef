//! The extraction as an e-graph of its own, in egraph-serialize JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use hashbrown::HashMap;
use serde::Serialize;

use super::{buffered, chosen};
use crate::graph::ClassId;
use crate::input::delays::Delay;
use crate::{EGraph, Extraction};

#[derive(Serialize)]
struct Node<'a> {
    op: &'a str,
    children: Vec<String>,
    eclass: String,
    cost: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    scopes: Option<Vec<Option<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<Delay<'a>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    uses: BTreeMap<&'a str, f64>,
}

#[derive(Serialize)]
struct ClassData<'a> {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    typ: Option<&'a str>,
    #[serde(rename = "let", skip_serializing_if = "Option::is_none")]
    names: Option<String>,
}

/// Writes the chosen nodes as egraph-serialize JSON: an e-graph with one node in each class.
///
/// Ids, ops, costs, delays, uses, class types and `let` names are those of `egraph`. Children come before their
/// parents, one node to a line. Each inner scope has its own copies, whose ids end in `@` and a number.
///
/// ```
/// # let mut builder = eboost::Builder::new();
/// # builder.add_node("a", "R", "a", 1.0, &[]).add_node("b", "R", "b", 2.0, &[]).add_root("R");
/// # let egraph = builder.build()?;
/// let extraction = eboost::extract(&egraph, &Default::default())?;
/// let mut json = Vec::new();
/// eboost::export::write_json(&egraph, &extraction, &mut json)?;
///
/// let term = eboost::EGraph::from_reader(&json[..])?;
/// assert_eq!(term.node_count(), term.class_count());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_json(egraph: &EGraph, extraction: &Extraction, out: impl Write) -> io::Result<()> {
    let chosen = chosen(egraph, extraction)?;
    let (graph, copies) = (&egraph.graph, chosen.term.nodes());
    let ids = |copy| {
        let node = chosen.original(copy);
        [
            egraph.node_name(node),
            egraph.class_name(graph.class_of(node)),
        ]
    };
    // No id has this mark, so no copy can have the id of another node.
    let runs = copies
        .iter()
        .flat_map(|&copy| ids(copy))
        .flat_map(|id| id.split(|c| c != '@'));
    let mark = "@".repeat(1 + runs.map(str::len).max().unwrap_or(0));
    let own_ids = |copy| match chosen.scope(copy) {
        Some(root) => ids(copy).map(|id| format!("{id}{mark}{}", root.0)),
        None => ids(copy).map(String::from),
    };
    let nodes = copies.iter().map(|&copy| {
        let (node, [id, eclass]) = (chosen.original(copy), own_ids(copy));
        let children = chosen.graph.children(copy).iter();
        let children = children
            .map(|&child| own_ids(chosen.node(child)))
            .map(|[id, _]| id);
        let weights = Vec::from_iter(chosen.weights.children(graph, node).map(|child| child.1));
        let fields = Node {
            op: egraph.op(node),
            children: children.collect(),
            eclass,
            scopes: weights.iter().any(Option::is_some).then_some(weights),
            cost: graph.costs[node],
            uses: egraph.uses.of(egraph.place(node)).collect(),
            delay: egraph
                .has_delays()
                .then(|| egraph.delay(node).ok())
                .flatten()
                .filter(|delay| delay.numbers().iter().all(|delay| delay.is_finite())),
        };
        (id, fields)
    });
    let mut lets = HashMap::<ClassId, Vec<&str>>::new();
    for (class, name) in egraph.let_names() {
        lets.entry(class).or_default().push(name);
    }
    let classes = copies.iter().filter_map(|&copy| {
        let (class, [_, id]) = (graph.class_of(chosen.original(copy)), own_ids(copy));
        let typ = egraph.class_type(class);
        let names = lets.get(&class).filter(|_| chosen.scope(copy).is_none());
        let names = names.map(|names| names.join(", "));
        let has_data = typ.is_some() || names.is_some();
        has_data.then_some((id, ClassData { typ, names }))
    });
    buffered(out, |out| {
        out.write_all(b"{\n\"nodes\": ")?;
        write_object(nodes, out)?;
        out.write_all(b",\n\"root_eclasses\": ")?;
        serde_json::to_writer(&mut *out, &extraction.roots().collect::<Vec<_>>())?;
        out.write_all(b",\n\"class_data\": ")?;
        write_object(classes, out)?;
        out.write_all(b"\n}\n")
    })
}

fn write_object(
    entries: impl Iterator<Item = (String, impl Serialize)>,
    out: &mut impl Write,
) -> io::Result<()> {
    out.write_all(b"{")?;
    for (index, (key, value)) in entries.enumerate() {
        out.write_all(if index == 0 { b"\n  " } else { b",\n  " })?;
        serde_json::to_writer(&mut *out, &key)?;
        out.write_all(b": ")?;
        serde_json::to_writer(&mut *out, &value)?;
    }
    out.write_all(b"\n}")
}
