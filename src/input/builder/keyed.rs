//! Collects the caller's own nodes under the caller's own class keys, with no strings.

use std::hash::Hash;
use std::ops::Range;

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use super::size::Size;
use super::{NO_NODE_YET, SOURCE, check_cost};
use crate::graph::{ClassId, Graph};
use crate::input::delays::GivenDelays;
use crate::input::egraph::{Numbers, Sort};
use crate::input::names::Names;
use crate::input::scopes::GivenScopes;
use crate::input::uses::GivenUses;
use crate::{EGraph, Error};

/// Makes a [`Keyed`] e-graph from any structure: `K` names a class, and `N` is your node.
///
/// ```
/// let mut builder = eboost::KeyedBuilder::new();
/// builder
///     .add_node('x', "x", 1.0, [])
///     .add_node('r', "mul", 4.0, ['x', 'x'])
///     .add_node('r', "square", 2.0, ['x'])
///     .add_root('r');
/// let graph = builder.build()?;
/// let best = eboost::extract(graph.egraph(), &eboost::Settings::default())?;
/// let terms = graph.fold(&best, |_class, op, children: &[String]| {
///     format!("{op}({})", children.join(", "))
/// })?;
/// assert_eq!(terms, ["square(x())"]);
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KeyedBuilder<K, N> {
    keys: IndexSet<K, DefaultHashBuilder>,
    nodes: Vec<N>,
    pending: Vec<Pending>,
    children: Vec<ClassId>,
    /// The list ends at the last node that has an op.
    ops: Names,
    delays: GivenDelays,
    uses: GivenUses,
    scopes: GivenScopes,
    /// The list ends at the last class that has a sort.
    sorts: Vec<Option<Sort>>,
    roots: Vec<u32>,
    /// The first fault, kept for `build`.
    fault: Option<String>,
}

#[derive(Clone, Copy, Debug)]
struct Pending {
    cost: f64,
    class: ClassId,
    children_end: u32,
}

/// An e-graph of your own class keys and nodes, from a [`KeyedBuilder`].
///
/// Results and messages use generated ids. Classes are numbered from 0, in the order in which their
/// keys were first given. A node's id is `CLASS.INDEX`, in the order in which nodes were added.
/// These orders also break ties between equally cheap terms.
#[derive(Clone, Debug)]
pub struct Keyed<K, N> {
    pub(crate) egraph: EGraph,
    pub(crate) keys: IndexSet<K, DefaultHashBuilder>,
    /// The caller's nodes, in the order in which they were added.
    pub(crate) nodes: Vec<N>,
}

impl<K, N> Default for KeyedBuilder<K, N> {
    fn default() -> Self {
        Self {
            keys: IndexSet::default(),
            nodes: Vec::new(),
            pending: Vec::new(),
            children: Vec::new(),
            ops: Names::default(),
            delays: GivenDelays::default(),
            uses: GivenUses::default(),
            scopes: GivenScopes::default(),
            sorts: Vec::new(),
            roots: Vec::new(),
            fault: None,
        }
    }
}

impl<K: Hash + Eq, N> KeyedBuilder<K, N> {
    /// Makes an empty builder.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `node` to the class `class`. Its children are classes, whose nodes may come later.
    ///
    /// `cost` is the node's own cost, excluding its children. It may be zero or negative, and a
    /// node of infinite cost is never chosen. [`build`](Self::build) rejects NaN and minus
    /// infinity.
    pub fn add_node(
        &mut self,
        class: K,
        node: N,
        cost: f64,
        children: impl IntoIterator<Item = K>,
    ) -> &mut Self {
        self.add(|builder| {
            let class = builder.class(class);
            for child in children {
                let child = builder.class(child);
                builder.children.push(child);
            }
            builder.nodes.push(node);
            builder.pending.push(Pending {
                cost: cost + 0.0,
                class,
                children_end: builder.children.len() as u32,
            });
            check_cost(cost, || added(builder.nodes.len() - 1))
        })
    }

    /// Sets the op of the last node added, for [`Settings::costs`](crate::Settings::costs),
    /// [`exclude_ops`](crate::Settings::exclude_ops) and the [writers](crate::export).
    pub fn with_op(&mut self, op: &str) -> &mut Self {
        self.add(|builder| {
            let before = builder.nodes.len().checked_sub(1).ok_or(NO_NODE_YET)?;
            builder.ops.resize(before);
            builder.ops.push(op);
            Ok(())
        })
    }

    /// Sets the delay of the last node added. The default is 1. Delays are ignored without a delay
    /// limit.
    pub fn with_delay(&mut self, delay: f64) -> &mut Self {
        self.add(|builder| {
            let last = builder.nodes.len().checked_sub(1).ok_or(NO_NODE_YET)?;
            builder.delays.set(last, delay);
            Ok(())
        })
    }

    /// Sets one delay for each child of the last node added, in the children's order. The node's
    /// arrival time is the maximum, over its children, of the child's arrival time plus its delay.
    pub fn with_child_delays(&mut self, delays: &[f64]) -> &mut Self {
        self.add(|builder| {
            let last = builder.nodes.len().checked_sub(1).ok_or(NO_NODE_YET)?;
            let children = builder.edges_of(last).len();
            builder.delays.set_list(last, delays, children);
            Ok(())
        })
    }

    /// Sets how much of a resource the last node added uses. The amount is checked and used only if
    /// the resource has a [budget](crate::Settings::budgets).
    pub fn with_use(&mut self, resource: &str, amount: f64) -> &mut Self {
        self.add(|builder| {
            let last = builder.nodes.len().checked_sub(1).ok_or(NO_NODE_YET)?;
            builder.uses.push(last, resource, amount);
            Ok(())
        })
    }

    /// Gives each child of the last node added a weight, or `None`. A child with a weight starts a
    /// [scope](crate::Settings::scopes).
    pub fn with_scopes(&mut self, weights: &[Option<f64>]) -> &mut Self {
        self.add(|builder| {
            let last = builder.nodes.len().checked_sub(1).ok_or(NO_NODE_YET)?;
            let children = builder.edges_of(last).len();
            let outcome = builder.scopes.set(last, weights, children);
            outcome.map_err(|fault| format!("{} {fault}", added(last)))
        })
    }

    /// For an e-graph from egglog, gives a class its sort, as any number that stands for that sort.
    /// `is_base` says whether the class is a base value, such as a number.
    ///
    /// A run then keeps folded constants: where the cheapest tree of such a class is a constant, it
    /// chooses another node only if that costs less than the constant's top node.
    pub fn set_egglog_sort(&mut self, class: K, sort: u32, is_base: bool) -> &mut Self {
        let class = self.class(class);
        self.sorts.resize(self.keys.len(), None);
        self.sorts[class] = Some(Sort {
            number: sort,
            is_base,
        });
        self
    }

    /// Makes a class a root. Roots may repeat.
    pub fn add_root(&mut self, class: K) -> &mut Self {
        let root = self.class(class);
        self.roots.push(root.0);
        self
    }

    /// Fails with [`Error::Input`] on an invalid cost or weight, or a child or root that has no node.
    pub fn build(mut self) -> Result<Keyed<K, N>, Error> {
        let classes = self.keys.len();
        let mut starts = vec![0u32; classes + 1];
        (self.pending.iter()).for_each(|node| starts[node.class.index() + 1] += 1);
        let fault = self.fault.take();
        if let Some(message) = fault.or_else(|| self.describe_empty(&starts[1..])) {
            return Err(Error::input(SOURCE, message));
        }
        (0..classes).for_each(|class| starts[class + 1] += starts[class]);
        let mut places = vec![0u32; self.pending.len()];
        for (node, place) in self.pending.iter().zip(0..) {
            places[starts[node.class] as usize] = place;
            starts[node.class] += 1;
        }

        let mut graph = Graph::with_capacity(classes, places.len(), self.children.len());
        for (done, &place) in (1..).zip(&places) {
            let node = self.pending[place as usize];
            let edges = self.edges_of(place as usize);
            graph.push_node(node.cost, self.children[edges].iter().copied());
            if starts[node.class] == done {
                graph.close_class();
            }
        }
        if !self.sorts.is_empty() {
            self.sorts.resize(classes, None);
        }
        let numbers = Numbers {
            classes: (0..classes as u32).collect(),
            roots: self.roots,
        };
        Ok(Keyed {
            egraph: EGraph {
                places,
                delays: self.delays,
                uses: self.uses,
                scopes: self.scopes,
                sorts: self.sorts,
                ..EGraph::numbered(graph, numbers, self.ops, SOURCE)
            },
            keys: self.keys,
            nodes: self.nodes,
        })
    }

    /// The places in `children` of the children of the node that was added at `place`.
    #[inline]
    fn edges_of(&self, place: usize) -> Range<usize> {
        let end = |place: usize| self.pending[place].children_end as usize;
        place.checked_sub(1).map_or(0, end)..end(place)
    }

    #[inline]
    fn class(&mut self, key: K) -> ClassId {
        ClassId(self.keys.insert_full(key).0 as u32)
    }

    #[inline]
    fn add(&mut self, change: impl FnOnce(&mut Self) -> Result<(), String>) -> &mut Self {
        if self.fault.is_none() {
            let outcome = change(self);
            let size = Size {
                nodes: self.nodes.len(),
                edges: self.children.len(),
                bytes: (self.ops.bytes() + self.uses.bytes()) as u64,
            };
            self.fault = outcome.and_then(|()| size.check()).err();
        }
        self
    }

    /// Names a use of a class that has no node, given the size of each class.
    fn describe_empty(&self, sizes: &[u32]) -> Option<String> {
        let empty = ClassId(sizes.iter().position(|&size| size == 0)? as u32);
        let user = match self.children.iter().position(|&child| child == empty) {
            Some(edge) => {
                let node =
                    (self.pending).partition_point(|node| node.children_end as usize <= edge);
                format!("a child of {}", added(node))
            }
            None => "a root".into(),
        };
        Some(format!(
            "{user} is a class with no node; add one, or give the key that its nodes have"
        ))
    }
}

fn added(place: usize) -> String {
    format!("node {} (counted from 1, as added)", place + 1)
}

impl<K: Hash + Eq, N> Keyed<K, N> {
    /// The graph to pass to [`extract`](crate::extract), or to any other function of this crate.
    pub fn egraph(&self) -> &EGraph {
        &self.egraph
    }

    /// The id of a class, as [`Settings::roots`](crate::Settings::roots) takes it.
    pub fn id(&self, class: &K) -> Option<String> {
        Some(self.keys.get_index_of(class)?.to_string())
    }

    /// The key of a class that a result or an error names by its id.
    pub fn key(&self, id: &str) -> Option<&K> {
        self.keys.get_index(id.parse().ok()?)
    }
}
