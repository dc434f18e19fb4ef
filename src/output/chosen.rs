//! Finds an extraction's ids in its e-graph again.

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::graph::scopes::{ScopeId, Unfolded, Weights};
use crate::graph::verify::{Term, verify_from};
use crate::graph::{ClassId, Graph, NodeId, Selection};
use crate::message::message;
use crate::{EGraph, Error, Extraction, Node};

/// An extraction, verified against the e-graph that a caller paired it with.
pub(crate) struct Chosen<'a> {
    /// The e-graph's own, or with scopes that of the [`Unfolded`] term. All ids here are this graph's.
    pub graph: Cow<'a, Graph>,
    pub roots: Vec<ClassId>,
    pub term: Term,
    selection: Selection,
    /// The weights in the e-graph.
    pub weights: Weights,
    /// Empty without scopes.
    origin: Vec<(ScopeId, NodeId)>,
}

impl<'a> Chosen<'a> {
    pub fn new(egraph: &'a EGraph, extraction: &Extraction) -> Result<Self, Error> {
        let (whole, weights) = (&egraph.graph, egraph.weights(&extraction.scope_table));
        let (roots, nodes) = extraction.choices.find_in(egraph)?;
        let mismatch = || Error::Mismatch("the choices do not form a term in it".into());
        let (graph, roots, term, origin) = if weights.is_empty() {
            let term = verify_from(whole, &roots, &Selection::of(whole, nodes));
            (
                Cow::Borrowed(whole),
                roots,
                term.map_err(|_| mismatch())?,
                Vec::new(),
            )
        } else {
            let entry = |scope, node| ((scope, whole.class_of(node)), node);
            let mut choices =
                HashMap::<_, _>::from_iter(nodes.into_iter().map(|node| entry(None, node)));
            for scope in &extraction.scopes {
                let (root, nodes) = scope.choices.find_in(egraph)?;
                choices.extend(nodes.into_iter().map(|node| entry(Some(root[0]), node)));
            }
            let choice = |scope, class| choices.get(&(scope, class)).copied();
            let unfolded = Unfolded::new((whole, &weights), &roots, choice);
            let Unfolded {
                graph,
                term,
                origin,
            } = unfolded.map_err(|_| mismatch())?;
            let roots = graph.roots.clone();
            (Cow::Owned(graph), roots, term, origin)
        };
        Ok(Self {
            selection: term.selection(&graph),
            graph,
            roots,
            term,
            weights,
            origin,
        })
    }

    /// The node of a class that the term uses.
    pub fn node(&self, class: ClassId) -> NodeId {
        let node = self.selection.get(class);
        node.expect("a verified term has a node in each class that it uses")
    }

    /// The e-graph's node that one of the term's stands for.
    pub fn original(&self, node: NodeId) -> NodeId {
        self.origin
            .get(node.index())
            .map_or(node, |origin| origin.1)
    }

    pub fn scope(&self, node: NodeId) -> ScopeId {
        self.origin.get(node.index())?.0
    }

    /// Makes a value of each node from those of its children. Gives the values of `roots`.
    fn values<T: Clone>(
        &self,
        roots: &[ClassId],
        mut make: impl FnMut(NodeId, &[T]) -> T,
    ) -> Vec<T> {
        let mut places = vec![0u32; self.graph.class_count()];
        let mut values: Vec<T> = Vec::with_capacity(self.term.nodes().len());
        let mut children = Vec::new();
        for &node in self.term.nodes() {
            let value = |&child: &ClassId| values[places[child] as usize].clone();
            children.clear();
            children.extend(self.graph.children(node).iter().map(value));
            places[self.graph.class_of(node)] = values.len() as u32;
            values.push(make(node, &children));
        }
        let value = |&root: &ClassId| values[places[root] as usize].clone();
        roots.iter().map(value).collect()
    }

    /// The same with the e-graph's nodes, for the roots that a numbered e-graph was made with.
    pub fn fold<T: Clone>(
        &self,
        egraph: &EGraph,
        mut make: impl FnMut(NodeId, &[T]) -> T,
    ) -> Result<Vec<T>, Error> {
        let numbers = egraph.numbers.as_ref().expect("the e-graph is numbered");
        let outermost = (self.origin.iter().zip(0..)).filter(|(origin, _)| origin.0.is_none());
        let copies =
            outermost.map(|(origin, copy)| (egraph.graph.class_of(origin.1), ClassId(copy)));
        let copies = HashMap::<_, _>::from_iter(copies);
        let root = |&root: &u32| {
            let class = numbers.find(root).and_then(|class| match self.origin[..] {
                [] => self.selection.get(class).map(|_| class),
                _ => copies.get(&class).copied(),
            });
            class.ok_or_else(|| Error::Mismatch(message!("its root {root} was not extracted")))
        };
        let roots: Vec<ClassId> = numbers.roots.iter().map(root).collect::<Result<_, _>>()?;
        Ok(self.values(&roots, |node, children| make(self.original(node), children)))
    }
}

impl EGraph {
    /// Calls `make` once for each chosen node of each scope, children first. It gets the id of the
    /// scope's root class, which is `None` in the outermost scope, and what it returned for each
    /// child. Returns the value for each of the extraction's roots.
    ///
    /// # Errors
    /// [`Error::Mismatch`] if the extraction belongs to another e-graph.
    pub fn fold<'a, T: Clone>(
        &'a self,
        extraction: &Extraction,
        mut make: impl FnMut(Option<&'a str>, Node<'a>, &[T]) -> T,
    ) -> Result<Vec<T>, Error> {
        let chosen = Chosen::new(self, extraction)?;
        Ok(chosen.values(&chosen.roots, |node, children| {
            let scope = chosen.scope(node).map(|root| self.class_name(root));
            make(scope, Node::new(self, chosen.original(node)), children)
        }))
    }
}
