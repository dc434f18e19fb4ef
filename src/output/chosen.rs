//! Finds an extraction's ids in its e-graph again.

use super::choices::ChosenNumbers;
use crate::graph::verify::{Term, verify_from};
use crate::graph::{ClassId, NodeId, Selection};
use crate::input::egraph::Numbers;
use crate::message::message;
use crate::{EGraph, Error, Extraction, Name};

/// An extraction, verified against the e-graph that a caller paired it with.
pub(crate) struct Chosen {
    pub roots: Vec<ClassId>,
    pub term: Term,
    pub selection: Selection,
}

impl Chosen {
    pub fn new(egraph: &EGraph, extraction: &Extraction) -> Result<Self, Error> {
        let numbers = egraph.numbers.as_ref();
        let numbers = numbers.zip(extraction.choices.numbers.as_ref());
        let (roots, selection) = numbers
            .and_then(|(numbers, chosen)| by_numbers(egraph, numbers, chosen))
            .map_or_else(|| by_ids(egraph, extraction), Ok)?;
        let term = verify_from(&egraph.graph, &roots, &selection)
            .map_err(|_| Error::Mismatch("the choices do not form a term in it".into()))?;
        Ok(Self {
            selection: term.selection(&egraph.graph),
            roots,
            term,
        })
    }

    /// The node of a class that the term uses.
    pub fn node(&self, class: ClassId) -> NodeId {
        let node = self.selection.get(class);
        node.expect("a verified term has a node in each class that it uses")
    }

    /// Makes a value of each node from those of its children, and gives those of the roots that
    /// a numbered e-graph was made with.
    pub fn fold<T: Clone>(
        &self,
        egraph: &EGraph,
        mut make: impl FnMut(NodeId, &[T]) -> T,
    ) -> Result<Vec<T>, Error> {
        let graph = &egraph.graph;
        let numbers = egraph.numbers.as_ref().expect("the e-graph is numbered");
        let root = |&root: &u32| {
            let class = numbers.find(root);
            let class = class.filter(|&class| self.selection.get(class).is_some());
            class.ok_or_else(|| Error::Mismatch(message!("its root {root} was not extracted")))
        };
        let roots: Vec<ClassId> = numbers.roots.iter().map(root).collect::<Result<_, _>>()?;
        let mut places = vec![0u32; graph.class_count()];
        let mut values: Vec<T> = Vec::with_capacity(self.term.nodes().len());
        let mut children = Vec::new();
        for &node in self.term.nodes() {
            let value = |&child: &ClassId| values[places[child] as usize].clone();
            children.clear();
            children.extend(graph.children(node).iter().map(value));
            places[graph.class_of(node)] = values.len() as u32;
            values.push(make(node, &children));
        }
        let value = |root: ClassId| values[places[root] as usize].clone();
        Ok(roots.into_iter().map(value).collect())
    }
}

/// What [`by_ids`] gives, with no text. `None` leaves it to that to say what is missing.
fn by_numbers(
    egraph: &EGraph,
    numbers: &Numbers,
    chosen: &ChosenNumbers,
) -> Option<(Vec<ClassId>, Selection)> {
    let mut selection = Selection::empty(&egraph.graph);
    for &(class, index) in &chosen.nodes {
        let class = numbers.find(class)?;
        selection.set(class, egraph.graph.nodes_of(class).nth(index as usize)?);
    }
    let roots = chosen.roots.iter().map(|&root| numbers.find(root));
    Some((roots.collect::<Option<_>>()?, selection))
}

fn by_ids(egraph: &EGraph, extraction: &Extraction) -> Result<(Vec<ClassId>, Selection), Error> {
    let class = |id: &str| {
        let missing = || Error::Mismatch(message!("it has no class {}", Name::class(id)));
        egraph.find_class(id).ok_or_else(missing)
    };
    let roots = extraction.roots().map(class).collect::<Result<_, _>>()?;
    let mut selection = Selection::empty(&egraph.graph);
    for (class_id, node_id) in extraction.choices() {
        let class = class(class_id)?;
        let node = egraph.find_node(class, node_id).ok_or_else(|| {
            let (class, node) = (Name::class(class_id), Name::node(node_id));
            Error::Mismatch(message!("its class {} has no node {}", class, node))
        })?;
        selection.set(class, node);
    }
    Ok((roots, selection))
}
