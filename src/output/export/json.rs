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
    children: Vec<&'a str>,
    eclass: &'a str,
    cost: f64,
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
/// parents, one node to a line.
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
    let graph = &egraph.graph;
    let nodes = chosen.term.nodes().iter().map(|&node| {
        let children = graph.children(node).iter();
        let children = children.map(|&child| egraph.node_name(chosen.node(child)));
        let fields = Node {
            op: egraph.op(node),
            children: children.collect(),
            eclass: egraph.class_name(graph.class_of(node)),
            cost: graph.costs[node],
            uses: egraph.uses.of(egraph.place(node)).collect(),
            delay: egraph
                .has_delays()
                .then(|| egraph.delay(node).ok())
                .flatten()
                .filter(|delay| delay.numbers().iter().all(|delay| delay.is_finite())),
        };
        (egraph.node_name(node), fields)
    });
    let mut lets = HashMap::<ClassId, Vec<&str>>::new();
    for (class, name) in egraph.let_names() {
        lets.entry(class).or_default().push(name);
    }
    let classes = chosen.term.nodes().iter().filter_map(|&node| {
        let class = graph.class_of(node);
        let typ = egraph.class_type(class);
        let names = lets.get(&class).map(|names| names.join(", "));
        let has_data = typ.is_some() || names.is_some();
        has_data.then(|| (egraph.class_name(class), ClassData { typ, names }))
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

fn write_object<'a>(
    entries: impl Iterator<Item = (&'a str, impl Serialize)>,
    out: &mut impl Write,
) -> io::Result<()> {
    out.write_all(b"{")?;
    for (index, (key, value)) in entries.enumerate() {
        out.write_all(if index == 0 { b"\n  " } else { b",\n  " })?;
        serde_json::to_writer(&mut *out, key)?;
        out.write_all(b": ")?;
        serde_json::to_writer(&mut *out, &value)?;
    }
    out.write_all(b"\n}")
}
