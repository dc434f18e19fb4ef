//! From an `egg::EGraph`.

use std::fmt::Display;

use egg::{Analysis, Id, Language};

use crate::{Builder, EGraph, Error};

/// An [`egg::EGraph`] with roots and costs, ready for extraction. Needs the feature `egg`.
///
/// It replaces egg's `LpExtractor`: each node is paid once, however often the term uses it.
///
/// ```
/// use egg::{Runner, SymbolLang, rewrite};
///
/// let rules = [rewrite!("unshift"; "(<< ?a 1)" => "(+ ?a ?a)")];
/// let start = "(<< (f x y) 1)".parse()?;
/// let runner = Runner::<SymbolLang, ()>::default().with_expr(&start).run(&rules);
///
/// let graph = eboost::FromEgg::new(&runner.egraph, &runner.roots, |_class, _node| 1.0)?;
/// let extraction = eboost::extract(graph.egraph(), &eboost::Settings::default())?;
/// let (term, _roots) = graph.term(&extraction)?;
///
/// assert_eq!(term.to_string(), "(+ (f x y) (f x y))");
/// assert_eq!(extraction.cost, 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FromEgg<L> {
    pub(crate) egraph: EGraph,
    /// In the order of the builder.
    pub(crate) nodes: Vec<L>,
    pub(crate) roots: Vec<String>,
}

impl<L: Language + Display> FromEgg<L> {
    /// Copies `egraph`, calling `cost` once for each node with its class.
    ///
    /// A cost is the node's own, without its children's. It may be zero or negative, and a node of
    /// infinite cost is never chosen. A class's id is egg's canonical one, in decimal; a node's
    /// is `CLASS.INDEX`; and its op is what it displays as. Roots may repeat and need not be
    /// canonical.
    ///
    /// # Errors
    /// [`Error::Input`] for a cost of NaN or minus infinity, and [`Error::Settings`] for a root
    /// that is not of this e-graph or an e-graph that needs a `rebuild`.
    pub fn new<N: Analysis<L>>(
        egraph: &egg::EGraph<L, N>,
        roots: &[Id],
        mut cost: impl FnMut(Id, &L) -> f64,
    ) -> Result<Self, Error> {
        if !egraph.clean && !egraph.is_empty() {
            let message = "the egg e-graph has changed: call `rebuild` on it before extracting";
            return Err(Error::Settings(message.into()));
        }
        if let Some(root) = roots
            .iter()
            .find(|&&root| usize::from(root) >= egraph.nodes().len())
        {
            return Err(Error::Settings(format!(
                "the root {root} is not in the egg e-graph: give ids that its `add` returned"
            )));
        }
        let name = |&class: &Id| egraph.find(class).to_string();
        let mut builder = Builder::new();
        let mut nodes = Vec::with_capacity(egraph.total_number_of_nodes());
        for class in egraph.classes() {
            let class_name = name(&class.id);
            for (index, node) in class.iter().enumerate() {
                let children: Vec<String> = node.children().iter().map(name).collect();
                let children: Vec<&str> = children.iter().map(String::as_str).collect();
                let (id, op) = (format!("{class_name}.{index}"), node.to_string());
                builder.add_node(&id, &class_name, &op, cost(class.id, node), &children);
                nodes.push(node.clone());
            }
        }
        let roots: Vec<String> = roots.iter().map(name).collect();
        for root in &roots {
            builder.add_root(root);
        }
        Ok(Self {
            egraph: builder.build()?,
            nodes,
            roots,
        })
    }
}

impl<L: Language> FromEgg<L> {
    /// The graph to pass to [`extract`](crate::extract), or to any other function of this crate.
    pub fn egraph(&self) -> &EGraph {
        &self.egraph
    }
}
