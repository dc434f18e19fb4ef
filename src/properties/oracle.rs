//! Random graphs, and all their extractions by enumeration. It shares no code with the engine.

use eboost_testkit::exact::Reading;
use fastrand::Rng;
use num_bigint::BigInt;

use crate::graph::{ClassId, Graph, NodeId};
use crate::{Builder, EGraph, Extraction, Objective};

/// Costs that small graphs draw from, each set with traps of its own.
pub(super) const PALETTES: [&[f64]; 15] = [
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
    &[
        -9007199254740992.0,
        1.0,
        2.0,
        2e9,
        2e9 + 1.0,
        9007199254740992.0,
    ],
    &[-1e9, 0.0, 999_999_999.999_995, 1e9, 1_000_000_000.000_005],
    &[0.0, 1.0, 500.0, 501.0, 9.223_372_036_854_776e18],
    &[-1e300, -1e-300, 1e-300, 2e-300, 1.0, 1e300],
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

/// A small graph with so much sharing that the reductions leave most of it.
pub(super) fn knotted(seed: u64) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let (classes, lowest) = (rng.u32(6..9), [1, 0, -3][seed as usize % 3]);
    let mut graph = Graph::with_capacity(0, 0, 0);
    for _ in 0..classes {
        graph.push_node(f64::from(rng.i32(12..30)), []);
        for _ in 0..2 {
            let cost = f64::from(rng.i32(lowest..6));
            graph.push_node(
                cost,
                (0..rng.u32(1..3)).map(|_| ClassId(rng.u32(..classes))),
            );
        }
        graph.close_class();
    }
    graph.roots = (0..rng.u32(2..4)).map(ClassId).collect();
    graph
}

/// A small cyclic graph with many nodes in each class, some of them free, and with two wires.
pub(super) fn wide(seed: u64) -> Graph {
    const CLASSES: u32 = 6;
    let mut rng = Rng::with_seed(seed);
    let lowest = [0, 0, -2][seed as usize % 3];
    let mut graph = Graph::with_capacity(0, 0, 0);
    for _ in 0..CLASSES {
        graph.push_node(f64::from(rng.i32(12..16)), []);
        for _ in 0..4 {
            let cost = f64::from(rng.i32(lowest..3));
            graph.push_node(cost, [(); 2].map(|()| ClassId(rng.u32(..CLASSES + 2))));
        }
        graph.close_class();
    }
    for _ in 0..2 {
        graph.push_node(0.0, [ClassId(rng.u32(..CLASSES + 2))]);
        graph.close_class();
    }
    graph.roots = (0..2).map(ClassId).collect();
    graph
}

/// A graph in which no term can have a class twice. A class is a range of leaves, and a node divides it.
pub(super) fn unshared(seed: u64) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let leaves = rng.u32(3..6);
    let ranges = Vec::from_iter((1..=leaves).flat_map(|end| (0..end).map(move |start| start..end)));
    let class = |range| ClassId(ranges.iter().position(|other| *other == range).unwrap() as u32);
    let mut graph = Graph::with_capacity(0, 0, 0);
    for range in &ranges {
        if range.len() == 1 {
            (0..rng.u8(1..3)).for_each(|_| graph.push_node(f64::from(rng.u8(..9)), []));
        }
        for middle in range.start + 1..range.end {
            let halves = [range.start..middle, middle..range.end];
            graph.push_node(f64::from(rng.u8(..9)), halves.map(class));
        }
        graph.close_class();
    }
    graph.roots = vec![class(0..leaves)];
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
    with_delays(graph, &[])
}

/// A node's list has one delay for each child, or a single one.
pub(super) fn with_delays(graph: &Graph, delays: &[Vec<f64>]) -> EGraph {
    builder(graph, delays, |_, _| ()).build().unwrap()
}

/// The same, where `describe` may say more of each node after it is added.
pub(super) fn builder(
    graph: &Graph,
    delays: &[Vec<f64>],
    describe: impl Fn(&mut Builder, NodeId),
) -> Builder {
    let class_id = |class: &ClassId| format!("c{}", class.0);
    let mut builder = Builder::new();
    for node in graph.nodes() {
        let children = Vec::from_iter(graph.children(node).iter().map(class_id));
        let children = Vec::from_iter(children.iter().map(String::as_str));
        let (id, class) = (format!("n{}", node.0), class_id(&graph.class_of(node)));
        builder.add_node(&id, &class, "op", graph.costs[node], &children);
        match delays.get(node.index()).map(Vec::as_slice) {
            Some(&[delay]) => builder.with_delay(delay),
            Some(delays) => builder.with_child_delays(delays),
            None => &mut builder,
        };
        describe(&mut builder, node);
    }
    for root in &graph.roots {
        builder.add_root(&class_id(root));
    }
    builder
}

/// For [`with_delays`]. About half of the nodes get one for each child.
pub(super) fn random_delays(graph: &Graph, palette: &[f64], rng: &mut Rng) -> Vec<Vec<f64>> {
    let list = |node| {
        let length = if rng.bool() {
            graph.children(node).len().max(1)
        } else {
            1
        };
        (0..length)
            .map(|_| palette[rng.usize(..palette.len())])
            .collect()
    };
    graph.nodes().map(list).collect()
}

/// When a class of an extraction arrives, with finite delays read as decimals.
pub(super) fn arrival(
    graph: &Graph,
    delays: &[Vec<f64>],
    chosen: &[NodeId],
    class: ClassId,
) -> BigInt {
    let node = choice(graph, chosen, class).unwrap();
    let mut own = delays[node]
        .iter()
        .cycle()
        .map(|&delay| Reading::Decimal.of(delay));
    let through =
        |(&child, delay): (&ClassId, BigInt)| arrival(graph, delays, chosen, child) + delay;
    let latest = graph
        .children(node)
        .iter()
        .zip(own.clone())
        .map(through)
        .max();
    latest.or_else(|| own.next()).unwrap()
}

/// Every extraction, as its sorted nodes.
pub(super) fn extractions(graph: &Graph) -> Vec<Vec<NodeId>> {
    fn extend(graph: &Graph, chosen: &mut Vec<NodeId>, all: &mut Vec<Vec<NodeId>>) {
        let mut needed = chosen
            .iter()
            .flat_map(|&node| graph.children(node))
            .chain(&graph.roots);
        let Some(&open) = needed.find(|&&class| choice(graph, chosen, class).is_none()) else {
            let mut nodes = chosen.clone();
            nodes.sort_unstable();
            return all.extend(is_acyclic(graph, chosen).then_some(nodes));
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

/// The nodes of a result for [`egraph`].
pub(super) fn chosen(result: &Extraction) -> Vec<NodeId> {
    let nodes = result
        .choices()
        .map(|(_, node)| NodeId(node[1..].parse().unwrap()));
    let mut nodes = Vec::from_iter(nodes);
    nodes.sort_unstable();
    nodes
}

/// The costs of a graph's nodes in one reading.
pub(super) struct Costs<'a> {
    graph: &'a Graph,
    values: Vec<BigInt>,
}

impl<'a> Costs<'a> {
    pub fn new(graph: &'a Graph, reading: Reading) -> Self {
        let value = |&cost: &f64| reading.of(cost.min(f64::MAX));
        Self {
            graph,
            values: graph.costs.iter().map(value).collect(),
        }
    }

    pub fn of(&self, chosen: &[NodeId], objective: Objective) -> BigInt {
        match objective {
            Objective::Dag => chosen.iter().map(|&node| &self.values[node]).sum(),
            Objective::Tree => self.below(chosen, &self.graph.roots, |a, b| a + b),
            Objective::Depth => self.below(chosen, &self.graph.roots, BigInt::max),
        }
    }

    pub fn least(&self, all: &[Vec<NodeId>], objective: Objective) -> BigInt {
        all.iter()
            .map(|chosen| self.of(chosen, objective))
            .min()
            .unwrap()
    }

    fn below(
        &self,
        chosen: &[NodeId],
        classes: &[ClassId],
        join: fn(BigInt, BigInt) -> BigInt,
    ) -> BigInt {
        let cost = |&class: &ClassId| {
            let node = choice(self.graph, chosen, class).unwrap();
            self.below(chosen, self.graph.children(node), join) + &self.values[node]
        };
        classes.iter().map(cost).reduce(join).unwrap_or_default()
    }
}
