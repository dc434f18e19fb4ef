//! The e-graph as a Graphviz picture.

use std::io::{self, Write};

use super::{buffered, chosen, is_unprintable};
use crate::graph::{NodeId, Selection};
use crate::notation::Notation;
use crate::{EGraph, Extraction};

/// Longer ops and ids are cut short, since Graphviz refuses a very long string.
const MAX_LABEL: usize = 48;

const STYLE: &str = r##"  graph [compound=true, fontname="Helvetica", labelloc=t];
  node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11,
        color="#9ca3af", fillcolor=white, fontcolor="#4b5563"];
  edge [color="#9ca3af", fontname="Helvetica", fontsize=9, fontcolor="#4b5563", arrowsize=0.7];"##;
const CHOSEN_NODE: &str =
    r##", class=chosen, color="#1d4ed8", fillcolor="#dbeafe", fontcolor=black, penwidth=2"##;
const CHOSEN_EDGE: &str = r##"color="#1d4ed8" penwidth=2 "##;
const FORBIDDEN_NODE: &str = r#", style="rounded,dotted""#;

/// Writes the whole e-graph in Graphviz's DOT language, with the chosen nodes and their edges blue.
///
/// Each class is a dashed box, and a root's is solid. A node shows its op and its cost, and an
/// edge that starts a scope shows its weight. A node is blue if any scope has chosen it.
///
/// ```
/// # let mut builder = eboost::Builder::new();
/// # builder.add_node("a", "R", "a", 1.0, &[]).add_node("b", "R", "b", 2.0, &[]).add_root("R");
/// # let egraph = builder.build()?;
/// let extraction = eboost::extract(&egraph, &Default::default())?;
/// let mut dot = Vec::new();
/// eboost::export::write_dot(&egraph, &extraction, &mut dot)?;
/// assert_eq!(String::from_utf8(dot)?.matches("class=chosen").count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_dot(egraph: &EGraph, extraction: &Extraction, out: impl Write) -> io::Result<()> {
    let chosen = chosen(egraph, extraction)?;
    let graph = &egraph.graph;
    let nodes = chosen
        .term
        .nodes()
        .iter()
        .map(|&node| chosen.original(node));
    let (mask, selection) = (graph.node_mask(nodes.clone()), Selection::of(graph, nodes));
    let is_chosen = |node| mask[node];
    let mut is_root = vec![false; graph.class_count()];
    for &root in &chosen.roots {
        is_root[graph.class_of(chosen.original(chosen.node(root)))] = true;
    }
    buffered(out, |out| {
        let (objective, cost) = (
            extraction.objective,
            Notation::PICTURE.format(extraction.cost),
        );
        writeln!(out, "digraph egraph {{\n{STYLE}")?;
        let status = extraction.status;
        writeln!(out, "  label=\"{objective} cost {cost}, {status}\";")?;
        for class in graph.classes() {
            let (title, style) = match is_root[class] {
                true => ("root ", "solid"),
                false => ("", "dashed"),
            };
            writeln!(
                out,
                "  subgraph cluster_{} {{\n    label=\"{title}{}\"; labeljust=l; fontsize=10; \
                 style=\"rounded,{style}\"; color=\"#6b7280\";",
                class.0,
                label(egraph.class_name(class))
            )?;
            for node in graph.nodes_of(class) {
                let (cost, style) = match graph.costs[node] {
                    _ if egraph.is_subsumed(node) => ("subsumed".into(), FORBIDDEN_NODE),
                    f64::INFINITY => ("forbidden".into(), FORBIDDEN_NODE),
                    cost if is_chosen(node) => (Notation::PICTURE.format(cost), CHOSEN_NODE),
                    cost => (Notation::PICTURE.format(cost), ""),
                };
                let op = label(egraph.op(node));
                writeln!(out, "    n{} [label=\"{op}\\n{cost}\"{style}];", node.0)?;
            }
            writeln!(out, "  }}")?;
        }
        for node in graph.nodes() {
            let children = graph.children(node);
            for (position, (child, weight)) in chosen.weights.children(graph, node).enumerate() {
                let first = NodeId(graph.node_range(child).start);
                let head = selection.get(child).unwrap_or(first);
                write!(out, "  n{} -> n{} [", node.0, head.0)?;
                if child != graph.class_of(node) {
                    write!(out, "lhead=cluster_{} ", child.0)?;
                }
                let number = (children.len() > 1).then(|| format!(" {}", position + 1));
                let times = weight.map(|weight| format!(" ×{}", Notation::PICTURE.format(weight)));
                let text = String::from_iter(number.into_iter().chain(times));
                if !text.is_empty() {
                    write!(out, "label=\"{text}\" ")?;
                }
                writeln!(out, "{}];", if is_chosen(node) { CHOSEN_EDGE } else { "" })?;
            }
        }
        writeln!(out, "}}")
    })
}

/// The inside of a quoted string, in which Graphviz gives a meaning to `\` and to `&`.
fn label(text: &str) -> String {
    let mut label = String::new();
    let mut chars = text.chars();
    for c in chars.by_ref().take(MAX_LABEL) {
        match c {
            '"' => label += "&quot;",
            '&' => label += "&amp;",
            '\\' => label += "\\\\",
            _ if is_unprintable(c) => label += &format!("\\{}", c.escape_default()),
            _ => label.push(c),
        }
    }
    label.extend(chars.next().map(|_| '…'));
    label
}
