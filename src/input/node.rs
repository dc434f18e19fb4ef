//! A node as a caller's cost function sees it.

use std::fmt;

use crate::graph::NodeId;
use crate::input::builder::check_cost;
use crate::message::quoted;
use crate::{EGraph, Error};

/// An e-node of an [`EGraph`], as passed to the closures of [`EGraph::with_node_costs`] and [`EGraph::fold`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    egraph: &'a EGraph,
    node: NodeId,
}

impl<'a> Node<'a> {
    pub(crate) fn new(egraph: &'a EGraph, node: NodeId) -> Self {
        Self { egraph, node }
    }

    /// The node's id.
    pub fn id(&self) -> &'a str {
        self.egraph.node_name(self.node)
    }

    /// The id of its class.
    pub fn class(&self) -> &'a str {
        (self.egraph).class_name(self.egraph.graph.class_of(self.node))
    }

    /// Its op, which is empty if none was given.
    pub fn op(&self) -> &'a str {
        self.egraph.op(self.node)
    }

    /// The ids of its children's classes.
    pub fn children(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        let egraph = self.egraph;
        let children = egraph.graph.children(self.node).iter();
        children.map(move |&child| egraph.class_name(child))
    }

    /// Its own cost, excluding its children.
    pub fn cost(&self) -> f64 {
        self.egraph.graph.costs[self.node]
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Node");
        fields.field("id", &self.id()).finish_non_exhaustive()
    }
}

impl EGraph {
    /// Returns a copy of the e-graph in which each node costs `cost(node)`. Infinity forbids a
    /// node. `cost` is not called for nodes that are already forbidden.
    ///
    /// ```
    /// let mut builder = eboost::Builder::new();
    /// builder
    ///     .add_node("x", "X", "x", 1.0, &[])
    ///     .add_node("mul", "R", "*", 1.0, &["X", "X"])
    ///     .add_node("square", "R", "square", 2.0, &["X"])
    ///     .add_root("R");
    /// let egraph = builder.build()?;
    /// let by_arity = egraph.with_node_costs(|node| node.children().len() as f64)?;
    /// assert_eq!(eboost::extract(&by_arity, &Default::default())?.choice("R"), Some("square"));
    /// assert!(egraph.with_node_costs(|_| f64::NAN).is_err());
    /// # Ok::<(), eboost::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Input`] for a cost of NaN or minus infinity.
    pub fn with_node_costs(&self, mut cost: impl FnMut(Node<'_>) -> f64) -> Result<Self, Error> {
        let (mut priced, graph) = (self.clone(), &self.graph);
        priced.keys.without_cost = 0;
        for node in graph.nodes().filter(|&node| graph.costs[node].is_finite()) {
            let cost = cost(Node { egraph: self, node });
            let name = || format!("node {}", quoted(self.node_name(node)));
            check_cost(cost, name).map_err(|message| self.fault(message))?;
            priced.graph.costs[node] = cost + 0.0;
        }
        Ok(priced)
    }
}
