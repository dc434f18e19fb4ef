//! Collects nodes with string ids, in any order.

mod index;
mod link;

use std::collections::TryReserveError;

use self::index::Index;
use crate::input::limits::{MAX_EDGES, MAX_NAME_BYTES, MAX_NODES, size};
use crate::input::names::{Names, equal};
use crate::message::quoted;
use crate::{EGraph, Error, Settings};

/// Makes an [`EGraph`] in memory, with the same ids and rules as the JSON.
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder
///     .add_node("x", "X", "x", 1.0, &[])
///     .add_node("double", "R", "+", 1.0, &["X", "X"])
///     .add_node("shift", "R", "<<1", 2.5, &["X"])
///     .add_root("R");
/// assert_eq!(builder.build()?.class_count(), 2);
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    pub(crate) node_ids: Names,
    pub(crate) ops: Names,
    nodes: Vec<Pending>,
    subsumed: Vec<bool>,
    /// One id for each run of consecutive nodes in one class.
    runs: Names,
    children: Names,
    child_is_class: Vec<bool>,
    roots: Names,
    types: PendingLabels,
    lets: PendingLabels,
    /// The first fault, kept for `build`.
    fault: Option<String>,
}

#[derive(Clone, Copy, Debug)]
struct Pending {
    cost: f64,
    run: u32,
    children_end: u32,
}

#[derive(Clone, Debug, Default)]
struct PendingLabels {
    classes: Names,
    texts: Names,
}

impl Builder {
    /// An e-graph with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the node `id` to the class `class`.
    ///
    /// A child that is a node's id stands for that node's class; any other child is a class id.
    /// Children may be added later. A cost may be zero or negative, and a node of infinite cost
    /// is never chosen. [`build`](Self::build) refuses NaN and minus infinity.
    pub fn add_node(
        &mut self,
        id: &str,
        class: &str,
        op: &str,
        cost: f64,
        children: &[&str],
    ) -> &mut Self {
        if cost.is_nan() || cost == f64::NEG_INFINITY {
            let remedy = "give a finite cost, or infinity to forbid it";
            self.fault
                .get_or_insert_with(|| format!("node {} costs {cost}; {remedy}", quoted(id)));
        }
        self.add(|builder| {
            builder.node_ids.push(id);
            builder.ops.push(op);
            builder.push_class(class);
            children
                .iter()
                .for_each(|child| builder.push_child(child, false));
            builder.close_node(cost + 0.0, false);
        })
    }

    /// Makes a class a root. [`Settings::roots`] overrides these.
    pub fn add_root(&mut self, class: &str) -> &mut Self {
        self.add(|builder| builder.roots.push(class))
    }

    /// Gives a class a name, or several with commas between, for use in [`Settings::roots`].
    pub fn add_name(&mut self, class: &str, name: &str) -> &mut Self {
        self.add(|builder| builder.lets.push(class, name))
    }

    /// Records a class's type. It is only passed on to outputs.
    pub fn set_type(&mut self, class: &str, name: &str) -> &mut Self {
        self.add(|builder| builder.types.push(class, name))
    }

    /// Links the children to their classes.
    ///
    /// Fails with [`Error::Input`] on a repeated node id, an unknown child or an invalid cost.
    pub fn build(self) -> Result<EGraph, Error> {
        self.link("the e-graph", &Settings::default())
    }

    fn add(&mut self, change: impl FnOnce(&mut Self)) -> &mut Self {
        if self.fault.is_none() {
            change(self);
            self.fault = self.check_size().err();
        }
        self
    }

    /// A node's id, op, class and children may be pushed in any order before `close_node`.
    #[inline]
    pub(crate) fn push_class(&mut self, class: &str) {
        if !self.runs.last().is_some_and(|last| equal(last, class)) {
            self.runs.push(class);
        }
    }

    #[inline]
    pub(crate) fn push_child(&mut self, id: &str, is_class: bool) {
        self.children.push(id);
        self.child_is_class.push(is_class);
    }

    #[inline]
    pub(crate) fn close_node(&mut self, cost: f64, subsumed: bool) {
        self.subsumed.push(subsumed);
        self.nodes.push(Pending {
            cost: if subsumed { f64::INFINITY } else { cost },
            run: self.runs.len() as u32 - 1,
            children_end: self.children.len() as u32,
        });
    }

    #[inline]
    pub(crate) fn check_size(&self) -> Result<(), String> {
        let labels = self.types.bytes() + self.lets.bytes() + self.roots.bytes();
        let text = [&self.node_ids, &self.ops, &self.runs, &self.children].map(Names::bytes);
        let limit = if self.nodes.len() > MAX_NODES {
            format!("{MAX_NODES} nodes")
        } else if self.children.len() > MAX_EDGES {
            format!("{MAX_EDGES} children in all")
        } else if (text.iter().sum::<usize>() + labels) as u64 > MAX_NAME_BYTES {
            format!("{} of ids and ops", size(MAX_NAME_BYTES))
        } else {
            return Ok(());
        };
        Err(format!("the e-graph is over the limit of {limit}"))
    }

    /// Call after each node of a stream, so that one without end is refused and does not abort.
    #[inline]
    pub(crate) fn check_growth(&mut self) -> Result<(), String> {
        let count = self.nodes.len();
        // Repeated ids are otherwise found only at the end.
        if count == 1 << 22 {
            self.index_nodes()?;
        }
        if count.is_multiple_of(1 << 16) {
            let full = |_| format!("out of memory after {count} nodes; allow the process more");
            self.try_grow().map_err(full)?;
        }
        self.check_size()
    }

    fn try_grow(&mut self) -> Result<(), TryReserveError> {
        self.nodes.try_reserve(self.nodes.len() / 2)?;
        self.subsumed.try_reserve(self.subsumed.len() / 2)?;
        self.child_is_class
            .try_reserve(self.child_is_class.len() / 2)?;
        let names = [
            &mut self.node_ids,
            &mut self.ops,
            &mut self.runs,
            &mut self.children,
        ];
        names.into_iter().try_for_each(Names::try_grow)
    }

    fn index_nodes(&self) -> Result<Index<'_>, String> {
        let index = Index::new(&self.node_ids);
        match index.repeat {
            Some(id) => Err(format!(
                "two nodes have the id {}; give each its own",
                quoted(id)
            )),
            None => Ok(index),
        }
    }
}

impl PendingLabels {
    fn push(&mut self, class: &str, text: &str) {
        self.classes.push(class);
        self.texts.push(text);
    }

    fn bytes(&self) -> usize {
        self.classes.bytes() + self.texts.bytes()
    }
}
