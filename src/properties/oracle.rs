//! Random graphs, and their optimum by enumeration. It shares no code with the engine.

use fastrand::Rng;

use crate::graph::{ClassId, Graph, NodeId};
use crate::{Builder, EGraph, Objective};

/// Costs that small graphs draw from, each set with traps of its own.
pub(super) const PALETTES: [&[f64]; 11] = [
    &[1.0, 2.0, 3.0, 5.0, 8.0],
    &[0.0, 0.0, 1.0, 2.0, 7.0],
    &[-3.0, -1.0, 0.0, 2.0, 4.0, 6.0],
    &[0.0, 1e-9, 2e-9, 3e-9, 7e-9],
    &[1.0, 2.0, 3.0, 5.0, 1e30],
    &[0.1, 0.2, 0.3, 0.707_106_781_186_547_7, f64::INFINITY],
    &[1e-9, 3e-9, 1.0, 2.0, 1e30],
    &[1.0, 2.0, 1e12, 1e12 + 1.0, -1e12],
    &[-0.3, -0.2, -0.1, 0.1, 0.2, 0.3, 0.4],
    &[-1e30, 1.0, 2.0, 4.0, 1e30],
    &[1e11, 1e11 + 1.0, 1e11 + 2.0, 1e11 + 4.0, 1e11 + 5.0],
];

/// A cyclic graph with several roots. Leaves tend to be dear, so that sharing pays.
pub(super) fn small(seed: u64) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let palette = PALETTES[seed as usize % PALETTES.len()];
    let classes = rng.u32(2..11);
    let mut graph = Graph::with_capacity(0, 0, 0);
    for class in 0..classes {
        for _ in 0..rng.u32(1..4) {
            let arity = if rng.u32(..classes + 2) <= class {
                0
            } else {
                rng.u32(1..4)
            };
            let mut draw = || rng.usize(..palette.len());
            let cost = palette[if arity == 0 {
                draw().max(draw())
            } else {
                draw().min(draw())
            }];
            let child = |_| {
                ClassId(if rng.u8(..3) == 0 {
                    rng.u32(..classes)
                } else {
                    rng.u32(class..classes)
                })
            };
            graph.push_node(cost, (0..arity).map(child));
        }
        graph.close_class();
    }
    graph.roots = (0..rng.u32(1..4).min(classes)).map(ClassId).collect();
    graph
}

/// A deep graph with short cycles and integer costs from `lowest` up, in which every class has
/// a term. Children lie within `reach` classes.
pub(super) fn deep(seed: u64, classes: u32, reach: u32, lowest: i32) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let mut graph = Graph::with_capacity(0, 0, 0);
    for class in 0..classes {
        for node in 0..rng.u32(1..4) {
            let end = if node == 0 || rng.bool() {
                class
            } else {
                classes.min(class + 4)
            };
            let arity = if class < 4 && node == 0 || end == 0 {
                0
            } else {
                rng.u32(1..4)
            };
            let cost = f64::from(rng.i32(lowest..9));
            graph.push_node(
                cost,
                (0..arity).map(|_| ClassId(rng.u32(end.saturating_sub(reach)..end))),
            );
        }
        graph.close_class();
    }
    graph.roots = (classes - 8..classes).map(ClassId).collect();
    graph
}

pub(super) fn egraph(graph: &Graph) -> EGraph {
    let mut builder = Builder::new();
    for node in graph.nodes() {
        let children: Vec<_> = graph
            .children(node)
            .iter()
            .map(|child| format!("c{}", child.0))
            .collect();
        let children: Vec<_> = children.iter().map(String::as_str).collect();
        let (id, class) = (
            format!("n{}", node.0),
            format!("c{}", graph.class_of(node).0),
        );
        builder.add_node(&id, &class, "op", graph.costs[node], &children);
    }
    for root in &graph.roots {
        builder.add_root(&format!("c{}", root.0));
    }
    builder.build().unwrap()
}

/// Every extraction, as its nodes.
pub(super) fn extractions(graph: &Graph) -> Vec<Vec<NodeId>> {
    fn extend(graph: &Graph, chosen: &mut Vec<NodeId>, all: &mut Vec<Vec<NodeId>>) {
        let mut needed = chosen
            .iter()
            .flat_map(|&node| graph.children(node))
            .chain(&graph.roots);
        let Some(&open) = needed.find(|&&class| choice(graph, chosen, class).is_none()) else {
            return all.extend(is_acyclic(graph, chosen).then(|| chosen.clone()));
        };
        for node in graph
            .nodes_of(open)
            .filter(|&node| graph.costs[node].is_finite())
        {
            chosen.push(node);
            extend(graph, chosen, all);
            chosen.pop();
        }
    }
    let mut all = Vec::new();
    extend(graph, &mut Vec::new(), &mut all);
    all
}

fn choice(graph: &Graph, chosen: &[NodeId], class: ClassId) -> Option<NodeId> {
    chosen
        .iter()
        .copied()
        .find(|&node| graph.class_of(node) == class)
}

fn is_acyclic(graph: &Graph, chosen: &[NodeId]) -> bool {
    let mut left = chosen.to_vec();
    let is_leaf = |left: &[NodeId], node| {
        graph
            .children(node)
            .iter()
            .all(|&c| choice(graph, left, c).is_none())
    };
    while let Some(at) = left.iter().position(|&node| is_leaf(&left, node)) {
        left.swap_remove(at);
    }
    left.is_empty()
}

pub(super) fn cost(graph: &Graph, chosen: &[NodeId], objective: Objective) -> f64 {
    fn below(
        graph: &Graph,
        chosen: &[NodeId],
        classes: &[ClassId],
        join: fn(f64, f64) -> f64,
    ) -> f64 {
        let nodes = classes
            .iter()
            .filter_map(|&class| choice(graph, chosen, class));
        let costs =
            nodes.map(|node| graph.costs[node] + below(graph, chosen, graph.children(node), join));
        costs.reduce(join).unwrap_or(0.0)
    }
    match objective {
        Objective::Dag => {
            // Huge costs apart, so that they cancel exactly.
            let costs = chosen.iter().map(|&node| graph.costs[node]);
            let huge = costs
                .clone()
                .filter(|cost| cost.abs() == 1e30)
                .map(f64::signum)
                .sum::<f64>();
            huge * 1e30 + costs.filter(|cost| cost.abs() != 1e30).sum::<f64>()
        }
        Objective::Tree => below(graph, chosen, &graph.roots, |a, b| a + b),
        Objective::Depth => below(graph, chosen, &graph.roots, f64::max),
    }
}

pub(super) fn optimum(graph: &Graph, objective: Objective) -> Option<f64> {
    extractions(graph)
        .iter()
        .map(|chosen| cost(graph, chosen, objective))
        .reduce(f64::min)
}

/// `a <= b`, up to the rounding of a short sum.
pub(super) fn at_most(a: f64, b: f64) -> bool {
    a <= b + b.abs() * 1e-14 + 1e-14
}

pub(super) fn same(a: f64, b: f64) -> bool {
    at_most(a, b) && at_most(b, a)
}
