//! From an `egg::EGraph`.

use std::collections::BTreeMap;
use std::fmt::Display;

use egg::{Analysis, CostFunction, Id, Language};
use num_traits::{FromPrimitive, ToPrimitive};

use crate::graph::{ClassId, Graph, NodeId};
use crate::input::builder::size::Size;
use crate::input::builder::{SOURCE, check_cost};
use crate::input::cost_function::{CostType, NOT_LINEAR};
use crate::input::egraph::Numbers;
use crate::input::names::Names;
use crate::input::scopes::GivenScopes;
use crate::message::{message, quoted};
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

    /// Like [`new`](Self::new), with a cost function of egg's own `Extractor`.
    ///
    /// The function is called several times for each node, with chosen costs for the children. It
    /// must give a cost of the node's own, plus a fixed multiple of each child's. A child that counts
    /// once can be shared, and any other starts a [scope](crate::Settings::scopes).
    ///
    /// ```
    /// use egg::{CostFunction, Id, Language, SymbolLang};
    ///
    /// struct Cycles;
    ///
    /// impl CostFunction<SymbolLang> for Cycles {
    ///     type Cost = usize;
    ///
    ///     fn cost<C: FnMut(Id) -> usize>(&mut self, node: &SymbolLang, mut costs: C) -> usize {
    ///         let trips = if node.op.as_str() == "loop" { 100 } else { 1 };
    ///         node.fold(1, |sum, child| sum + trips * costs(child))
    ///     }
    /// }
    ///
    /// let mut egraph = egg::EGraph::<SymbolLang, ()>::default();
    /// let root = egraph.add_expr(&"(loop (* (f x) (f x)))".parse()?);
    /// egraph.rebuild();
    /// let graph = eboost::FromEgg::from_cost_function(&egraph, &[root], Cycles)?;
    /// assert_eq!(eboost::extract(graph.egraph(), &Default::default())?.cost, 301.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `new`, and [`Error::Input`] for a function of another form, such as a maximum.
    pub fn from_cost_function<N: Analysis<L>, F>(
        egraph: &egg::EGraph<L, N>,
        roots: &[Id],
        mut function: F,
    ) -> Result<Self, Error>
    where
        F: CostFunction<L, Cost: FromPrimitive + ToPrimitive>,
    {
        let round_trip = |number| F::Cost::from_f64(number)?.to_f64();
        let cost_type = CostType::new(|number| round_trip(number) == Some(number));
        let (mut scopes, mut place, mut fault) = (GivenScopes::default(), 0, None);
        let graph = Self::new(egraph, roots, |_, node| {
            let Some((own, weights)) = linear_form(&mut function, cost_type, node) else {
                let op = quoted(&node.to_string());
                fault = Some(format!("the cost of the op {op} {NOT_LINEAR}"));
                // This ends the copy.
                return f64::NAN;
            };
            (scopes.set(place, &weights, node.len())).expect("each child has a valid weight");
            place += 1;
            own
        });
        let mut graph =
            graph.map_err(|error| fault.map_or(error, |why| Error::input(SOURCE, why)))?;
        graph.egraph.scopes = scopes;
        Ok(graph)
    }
}

/// A node's own cost, and the weight of each child that starts a scope.
fn linear_form<L: Language, F: CostFunction<L, Cost: FromPrimitive + ToPrimitive>>(
    function: &mut F,
    cost_type: CostType,
    node: &L,
) -> Option<(f64, Vec<Option<f64>>)> {
    // The function asks by class, so a class that occurs twice has one weight for both.
    let mut counts = BTreeMap::<Id, f64>::new();
    node.for_each(|child| *counts.entry(child).or_default() += 1.0);
    let classes = Vec::from_iter(counts.keys().copied());
    let mut largest = f64::INFINITY;
    let (own, weights) = cost_type.linear_form(classes.len(), |costs| {
        let mut asks_for_others = false;
        let total = function.cost(node, |class| {
            let at = classes.binary_search(&class);
            asks_for_others |= at.is_err();
            FromPrimitive::from_f64(at.map_or(0.0, |at| costs[at])).expect("it holds the probes")
        });
        let cost = total
            .to_f64()
            .filter(|_| !asks_for_others)
            .unwrap_or(f64::NAN);
        // A sum that has saturated says nothing of the children.
        if cost.is_finite() && F::Cost::from_f64(cost + 1.0).is_none() {
            largest = cost;
            return f64::INFINITY;
        }
        cost
    })?;
    let weight = |child: &Id| {
        let (weight, count) = (weights[classes.binary_search(child).ok()?], counts[child]);
        (weight != 1.0 && weight != count).then_some(weight / count)
    };
    Some((
        own.min(largest),
        node.children().iter().map(weight).collect(),
    ))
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

    /// Gives each child of each node the weight `weight(class, node, child's index)`. A child with a
    /// weight starts a [scope](crate::Settings::scopes).
    ///
    /// # Errors
    /// [`Error::Input`] for a weight that is negative or not finite.
    pub fn with_scopes(
        mut self,
        mut weight: impl FnMut(Id, &L, usize) -> Option<f64>,
    ) -> Result<Self, Error> {
        for (place, node) in self.nodes.iter().enumerate() {
            let class = self.class_at(place);
            let weights = Vec::from_iter((0..node.len()).map(|child| weight(class, node, child)));
            let outcome = self.egraph.scopes.set(place, &weights, node.len());
            outcome.map_err(|fault| self.egraph.fault_of(NodeId(place as u32), &fault))?;
        }
        Ok(self)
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
