//! An extraction's roots and choices, apart from its e-graph.

use std::sync::OnceLock;

use crate::graph::{ClassId, NodeId};
use crate::input::egraph::Numbers;
use crate::input::ids::Ids;
use crate::message::message;
use crate::{EGraph, Error, Name};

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
    pub fn new(egraph: &EGraph, roots: &[ClassId], nodes: &[NodeId]) -> Self {
        // In the order of their classes.
        let (graph, mut chosen) = (&egraph.graph, nodes.to_vec());
        chosen.sort_unstable();
        if let Some(numbers) = &egraph.numbers {
            let mut nodes = Vec::with_capacity(chosen.len());
            for node in chosen {
                let class = graph.class_of(node);
                nodes.push((
                    numbers.classes[class],
                    node.0 - graph.node_range(class).start,
                ));
            }
            let roots = Vec::from_iter(roots.iter().map(|&root| numbers.classes[root]));
            return Self {
                numbers: Some(ChosenNumbers { roots, nodes }),
                ids: OnceLock::new(),
            };
        }
        let ids = egraph.ids_of(&chosen, roots);
        Self {
            numbers: None,
            ids: ids.into(),
        }
    }

    /// The ids of each class and of its node.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.ids().classes.iter().zip(self.ids().nodes.iter())
    }

    /// Its roots and its nodes in an e-graph.
    pub fn find_in(&self, egraph: &EGraph) -> Result<(Vec<ClassId>, Vec<NodeId>), Error> {
        let numbers = egraph.numbers.as_ref().zip(self.numbers.as_ref());
        if let Some(found) = numbers.and_then(|(all, chosen)| chosen.find_in(egraph, all)) {
            return Ok(found);
        }
        let class = |id: &str| {
            let missing = || Error::Mismatch(message!("it has no class {}", Name::class(id)));
            egraph.find_class(id).ok_or_else(missing)
        };
        let node = |(class_id, node_id)| {
            egraph.find_node(class(class_id)?, node_id).ok_or_else(|| {
                let (class, node) = (Name::class(class_id), Name::node(node_id));
                Error::Mismatch(message!("its class {} has no node {}", class, node))
            })
        };
        let roots = self
            .ids()
            .roots
            .iter()
            .map(class)
            .collect::<Result<_, _>>()?;
        Ok((roots, self.pairs().map(node).collect::<Result<_, _>>()?))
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

impl ChosenNumbers {
    /// With no text. `None` leaves it to the ids to say what is missing.
    fn find_in(&self, egraph: &EGraph, numbers: &Numbers) -> Option<(Vec<ClassId>, Vec<NodeId>)> {
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for &(class, index) in &self.nodes {
            nodes.push(
                egraph
                    .graph
                    .nodes_of(numbers.find(class)?)
                    .nth(index as usize)?,
            );
        }
        let roots = self.roots.iter().map(|&root| numbers.find(root));
        Some((roots.collect::<Option<_>>()?, nodes))
    }
}

impl serde::Serialize for Choices {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.pairs())
    }
}
