//! From an `egg::EGraph`.

use std::fmt::Display;

use egg::{Analysis, Id, Language};

use crate::graph::{ClassId, Graph, NodeId};
use crate::input::builder::size::Size;
use crate::input::builder::{SOURCE, check_cost};
use crate::input::egraph::Numbers;
use crate::input::names::Names;
use crate::message::message;
use crate::{EGraph, Error};

const EMPTY: ClassId = ClassId(u32::MAX);

/// An [`egg::EGraph`] with roots and costs, ready for extraction. Needs the feature `egg`.
///
/// It replaces egg's `LpExtractor`: each node counts once, however often the term uses it.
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
    /// In the order of the graph.
    pub(crate) nodes: Vec<L>,
}

impl<L: Language + Display> FromEgg<L> {
    /// Copies `egraph`, calling `cost` once for each node with its class.
    ///
    /// `cost` returns the node's own cost, excluding its children. It may be zero or negative, and
    /// a node of infinite cost is never chosen. A class's id is egg's canonical id, in decimal. A
    /// node's id is `CLASS.INDEX`, and its op is its `Display` text. Roots may repeat and need not
    /// be canonical.
    ///
    /// # Errors
    /// [`Error::Input`] for a cost of NaN or minus infinity, and [`Error::Settings`] for a root
    /// that is not in this e-graph or an e-graph that needs a `rebuild`.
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
            return Err(Error::Settings(message!(
                "the root {root} is not in the egg e-graph: give ids that its `add` returned"
            )));
        }
        let invalid = |message: String| Error::input(SOURCE, message);
        let mut classes = Vec::from_iter(egraph.classes().filter(|class| !class.is_empty()));
        classes.sort_unstable_by_key(|class| class.id);
        let mut places = vec![EMPTY; egraph.nodes().len()];
        let mut size = Size::default();
        for (class, place) in classes.iter().zip(0..) {
            places[usize::from(class.id)] = ClassId(place);
            size.nodes += class.len();
            size.edges += class.iter().map(Language::len).sum::<usize>();
        }
        size.check().map_err(invalid)?;

        let mut graph = Graph::with_capacity(classes.len(), size.nodes, size.edges);
        let mut nodes = Vec::with_capacity(size.nodes);
        let mut ops = Names::with_capacity(size.nodes);
        let place = |&child: &Id| places[usize::from(egraph.find(child))];
        for class in &classes {
            for (index, node) in class.iter().enumerate() {
                let name = || format!("node \"{}.{index}\"", class.id);
                let cost = cost(class.id, node);
                check_cost(cost, name).map_err(invalid)?;
                graph.push_node(cost + 0.0, node.children().iter().map(place));
                let children = graph.children(NodeId(nodes.len() as u32));
                if let Some(at) = children.iter().position(|&child| child == EMPTY) {
                    let (node, child) = (name(), egraph.find(node.children()[at]));
                    return Err(invalid(format!(
                        "{node} has the child \"{child}\", which has no nodes; \
                         add one, or remove its parent"
                    )));
                }
                ops.write(node);
                size.bytes = ops.bytes() as u64;
                size.check().map_err(invalid)?;
                nodes.push(node.clone());
            }
            graph.close_class();
        }
        let number = |class: Id| usize::from(class) as u32;
        let numbers = Numbers {
            classes: classes.iter().map(|class| number(class.id)).collect(),
            roots: Vec::from_iter(roots.iter().map(|&root| number(egraph.find(root)))),
        };
        let egraph = EGraph::numbered(graph, numbers, ops, SOURCE);
        Ok(Self { egraph, nodes })
    }
}

impl<L: Language> FromEgg<L> {
    /// The graph to pass to [`extract`](crate::extract), or to any other function of this crate.
    pub fn egraph(&self) -> &EGraph {
        &self.egraph
    }

    /// Sets each node's delay to `delay(class, node)`. The default is 1. Delays are checked and
    /// used only with a [`max_delay`](crate::Settings::max_delay).
    ///
    /// ```
    /// use egg::{EGraph, SymbolLang};
    ///
    /// let mut egraph = EGraph::<SymbolLang, ()>::default();
    /// let root = egraph.add_expr(&"(mux (not s) a b)".parse()?);
    /// egraph.rebuild();
    /// let graph = eboost::FromEgg::new(&egraph, &[root], |_class, _node| 1.0)?
    ///     .with_delays(|_class, _node| 0.0)
    ///     .with_child_delays(|_class, node, child| match (node.op.as_str(), child) {
    ///         ("mux", 0) => 3.0,
    ///         _ => 2.0,
    ///     });
    ///
    /// let mut settings = eboost::Settings::default();
    /// settings.max_delay = Some(eboost::MaxDelay::Min);
    /// assert_eq!(eboost::extract(graph.egraph(), &settings)?.delay, Some(5.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_delays(mut self, mut delay: impl FnMut(Id, &L) -> f64) -> Self {
        for (place, node) in self.nodes.iter().enumerate() {
            let class = self.class_at(place);
            self.egraph.delays.set(place, delay(class, node));
        }
        self
    }

    /// Sets the delay from each child of each node to `delay(class, node, child's index)`. Leaves
    /// keep their delays.
    #[must_use]
    pub fn with_child_delays(mut self, mut delay: impl FnMut(Id, &L, usize) -> f64) -> Self {
        let mut delays = Vec::new();
        for (place, node) in self
            .nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| !node.is_leaf())
        {
            let class = self.class_at(place);
            delays.clear();
            delays.extend((0..node.len()).map(|child| delay(class, node, child)));
            self.egraph.delays.set_list(place, &delays, node.len());
        }
        self
    }

    /// egg's id of the class of the node at a place in `nodes`.
    fn class_at(&self, place: usize) -> Id {
        let class = self.egraph.graph.class_of(NodeId(place as u32));
        let numbers = self
            .egraph
            .numbers
            .as_ref()
            .expect("a graph from egg is numbered");
        Id::from(numbers.classes[class] as usize)
    }
}
