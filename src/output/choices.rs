//! An extraction's roots and choices, apart from its e-graph.

use std::sync::OnceLock;

use crate::EGraph;
use crate::graph::Graph;
use crate::graph::verify::Term;
use crate::input::ids::Ids;

#[derive(Clone, Debug)]
pub(crate) struct Choices {
    /// Set if the e-graph has numbers in place of ids. The `ids` are then made on first use.
    pub numbers: Option<ChosenNumbers>,
    ids: OnceLock<Ids>,
}

#[derive(Clone, Debug)]
pub(crate) struct ChosenNumbers {
    pub roots: Vec<u32>,
    /// Each class's number and its node's index in it, in ascending order.
    pub nodes: Vec<(u32, u32)>,
}

impl Choices {
    /// `graph` is the e-graph's own graph with its roots.
    pub fn new(egraph: &EGraph, graph: &Graph, term: &Term) -> Self {
        // In the order of their classes.
        let mut chosen = term.nodes().to_vec();
        chosen.sort_unstable();
        if let Some(numbers) = &egraph.numbers {
            let mut nodes = Vec::with_capacity(term.nodes().len());
            for node in chosen {
                let class = graph.class_of(node);
                nodes.push((
                    numbers.classes[class],
                    node.0 - graph.node_range(class).start,
                ));
            }
            let roots = Vec::from_iter(graph.roots.iter().map(|&root| numbers.classes[root]));
            return Self {
                numbers: Some(ChosenNumbers { roots, nodes }),
                ids: OnceLock::new(),
            };
        }
        let ids = egraph.ids_of(&chosen, &graph.roots);
        Self {
            numbers: None,
            ids: ids.into(),
        }
    }

    /// Each of its nodes is the choice of the class at the same place.
    pub fn ids(&self) -> &Ids {
        self.ids.get_or_init(|| {
            let numbers = self.numbers.as_ref().expect("ids are written or numbered");
            let nodes = numbers.nodes.iter().map(|&(class, index)| (class, [index]));
            Ids::spell(nodes, &numbers.roots)
        })
    }
}
