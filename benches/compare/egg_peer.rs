//! egg's own extractor as a program: it minimises tree cost, and this prints the term's DAG cost.

use std::collections::HashMap;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use eboost_testkit::dialect::Graph;
use egg::{CostFunction, EGraph, Extractor, Id, Language};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Op {
    /// Stands for a class until its nodes are in, which is how a cycle gets into egg.
    Class(usize),
    Node(usize, Vec<Id>),
}

impl Language for Op {
    type Discriminant = (bool, usize);

    fn discriminant(&self) -> Self::Discriminant {
        match self {
            Self::Class(index) => (false, *index),
            Self::Node(index, _) => (true, *index),
        }
    }

    fn matches(&self, other: &Self) -> bool {
        self.discriminant() == other.discriminant()
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Class(_) => &[],
            Self::Node(_, children) => children,
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Class(_) => &mut [],
            Self::Node(_, children) => children,
        }
    }
}

fn cost_of(graph: &Graph, op: &Op) -> f64 {
    match op {
        Op::Class(_) => f64::INFINITY,
        Op::Node(index, _) => graph.nodes[*index].cost,
    }
}

impl CostFunction<Op> for &Graph {
    type Cost = f64;

    fn cost<C: FnMut(Id) -> f64>(&mut self, op: &Op, mut costs: C) -> f64 {
        op.fold(cost_of(self, op), |sum, child| sum + costs(child))
    }
}

pub fn extract(path: &Path) -> Result<()> {
    let text = std::fs::read(path).with_context(|| format!("cannot read {path:?}"))?;
    let graph = Graph::parse(&text)?;
    let mut egraph = EGraph::<Op, ()>::default();
    for (index, node) in graph.nodes.iter().enumerate() {
        let mut class = |class: &usize| egraph.add(Op::Class(*class));
        let (own, children) = (class(&node.class), node.children.iter().map(class));
        let op = Op::Node(index, children.collect());
        let added = egraph.add(op);
        egraph.union(own, added);
    }
    egraph.rebuild();
    let roots = graph.roots.iter().map(|&root| egraph.add(Op::Class(root)));
    let mut stack: Vec<(Id, bool)> = roots.map(|root| (root, false)).collect();

    let start = Instant::now();
    let extractor = Extractor::new(&egraph, &graph);
    eprintln!("extractor {} s", start.elapsed().as_secs_f64());
    let mut finished = HashMap::new();
    let mut cost = 0.0;
    while let Some((class, leaving)) = stack.pop() {
        let op = extractor.find_best_node(class);
        match finished.get(&class) {
            Some(true) => continue,
            Some(false) if leaving => cost += cost_of(&graph, op),
            Some(false) => bail!("egg's choices form a cycle"),
            None => {
                stack.push((class, true));
                stack.extend(op.children().iter().map(|&child| (child, false)));
            }
        }
        finished.insert(class, leaving);
    }
    if !cost.is_finite() {
        bail!("the tree cost overflows");
    }
    println!("dag: {cost}");
    Ok(())
}
