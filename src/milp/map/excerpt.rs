//! The excerpt of an e-graph that a model's solutions can use, and the way back to an e-graph.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::EGraph;
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId, Selection};
use crate::input::ids::Ids;
use crate::input::names::{Names, canonical};
use crate::input::problem::Problem;

/// Classes and nodes keep the input's order, and are numbered within the excerpt.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Excerpt<'a> {
    /// Each id, and its number of nodes.
    #[serde(borrow)]
    classes: Vec<(&'a str, u32)>,
    #[serde(borrow)]
    nodes: Vec<Node<'a>>,
    /// The children of each node in turn.
    children: Vec<u32>,
    roots: Vec<u32>,
    pub(super) settled: Vec<u32>,
    pub(super) incumbent: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
struct Node<'a> {
    id: &'a str,
    op: &'a str,
    cost: f64,
    arity: u32,
}

impl<'a> Excerpt<'a> {
    /// The excerpt for a model that has the input nodes `offered`, and each input node's number in it.
    pub fn new(
        problem: &Problem<'a>,
        offered: impl Iterator<Item = NodeId>,
        settled: &Selection,
        incumbent: &Selection,
    ) -> (Self, Vec<Option<u32>>) {
        let (egraph, graph) = (problem.egraph, &problem.graph);
        let usable = graph.node_mask(offered.chain(incumbent.nodes()).chain(settled.nodes()));
        let reached = Components::new(graph, |node| usable[node]);
        let classes = graph.classes().filter(|&class| reached.size_of(class) > 0);
        let mut class_number = vec![0; graph.class_count()];
        for (class, number) in classes.clone().zip(0..) {
            class_number[class] = number;
        }

        let mut excerpt = Self::default();
        let mut node_number = vec![None; graph.node_count()];
        for class in classes {
            let first = excerpt.nodes.len();
            for node in graph.nodes_of(class).filter(|&node| usable[node]) {
                node_number[node] = Some(excerpt.nodes.len() as u32);
                let children = graph.children(node);
                excerpt
                    .children
                    .extend(children.iter().map(|&child| class_number[child]));
                excerpt.nodes.push(Node {
                    id: egraph.node_name(node),
                    op: egraph.op(node),
                    cost: graph.costs[node],
                    arity: children.len() as u32,
                });
            }
            let size = (excerpt.nodes.len() - first) as u32;
            excerpt.classes.push((egraph.class_name(class), size));
        }
        let number = |node: NodeId| node_number[node];
        excerpt.roots = graph.roots.iter().map(|&root| class_number[root]).collect();
        excerpt.settled = settled.nodes().filter_map(number).collect();
        excerpt.incumbent = incumbent.nodes().filter_map(number).collect();
        (excerpt, node_number)
    }

    /// The e-graph, and its graph with the roots. `None` if the numbers do not fit together.
    pub(super) fn egraph(&self, name: &str) -> Option<(EGraph, Graph)> {
        let ids = self.classes.iter().map(|&(id, _)| id);
        let mut classes = self.children.iter().chain(&self.roots);
        if !ids.clone().is_sorted_by(|a, b| canonical(a, b).is_lt())
            || classes.any(|&class| class as usize >= self.classes.len())
        {
            return None;
        }
        let (mut nodes, mut children) = (&self.nodes[..], &self.children[..]);
        let mut graph = Graph::with_capacity(self.classes.len(), nodes.len(), children.len());
        for &(_, size) in &self.classes {
            for node in nodes.split_off(..size as usize)? {
                let own = children.split_off(..node.arity as usize)?;
                let cost = Some(node.cost).filter(|cost| cost.is_finite())?;
                graph.push_node(cost, own.iter().copied().map(ClassId));
            }
            graph.close_class();
        }
        let root_ids = self.roots.iter().map(|&root| self.classes[root as usize].0);
        let ids = Ids {
            classes: names(ids)?,
            nodes: names(self.nodes.iter().map(|node| node.id))?,
            roots: names(root_ids)?,
        };
        let ops = names(self.nodes.iter().map(|node| node.op))?;
        let egraph = EGraph::written(graph.clone(), ids, ops, name);
        graph.roots = self.roots.iter().copied().map(ClassId).collect();
        Some((egraph, graph))
    }
}

fn names<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Names> {
    let mut names = Names::default();
    for text in texts {
        u32::try_from(names.bytes() + text.len()).ok()?;
        names.push(text);
    }
    Some(names)
}

/// A hash of the ids, costs, edges, roots and `constraints`, whatever their order in the input.
pub(super) fn identity(problem: &Problem, constraints: &[u8]) -> u64 {
    let (egraph, graph) = (problem.egraph, &problem.graph);
    let mut hash = Xxh3::new();
    let mut bytes = Vec::new();
    bytes.extend(graph.roots.iter().flat_map(|root| root.0.to_le_bytes()));
    for class in graph.classes() {
        bytes.extend_from_slice(egraph.class_name(class).as_bytes());
        for node in graph.nodes_of(class) {
            // No text holds this byte.
            bytes.push(0xff);
            bytes.extend_from_slice(egraph.node_name(node).as_bytes());
            bytes.extend_from_slice(&graph.costs[node].to_le_bytes());
            for child in graph.children(node) {
                bytes.extend_from_slice(&child.0.to_le_bytes());
            }
        }
        if bytes.len() > 1 << 14 {
            hash.update(&bytes);
            bytes.clear();
        }
    }
    hash.update(&bytes);
    hash.update(constraints);
    hash.digest()
}
