//! Collects nodes with string ids, in any order.

mod batch;
mod buckets;
mod classes;
mod endings;
mod gather;
mod index;
mod key;
pub(crate) mod keyed;
mod link;
pub(crate) mod size;

pub(crate) use self::batch::Batch;
use self::batch::Written;
use self::size::Size;
use crate::graph::Threads;
use crate::input::names::Names;
use crate::message::quoted;
use crate::{EGraph, Error, Settings};

/// What messages call an e-graph that was made in memory.
pub(crate) const SOURCE: &str = "the e-graph";

const NO_NODE_YET: &str =
    "an op, a delay, an amount or a weight came before any node; call `add_node` first";

/// Repeated ids are looked for at this many nodes of a stream, and otherwise only at its end.
const REPEAT_CHECK: usize = 1 << 22;
/// When memory runs out, repeated ids are looked for among this many nodes.
const REPEAT_SAMPLE: usize = 1 << 16;

/// The memory that is left is probed whenever a stream has grown by one part in this many.
const PROBE_GROWTH: usize = 8;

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
    /// None of them is empty.
    batches: Vec<Batch>,
    sealed: Size,
    written: Written,
    /// The nodes after those of `batches`.
    pub(crate) open: Batch,
    /// What linking may take before the memory is probed again.
    probed: usize,
    roots: Names,
    types: PendingLabels,
    lets: PendingLabels,
    /// The first fault, kept for `build`.
    fault: Option<String>,
}

#[derive(Clone, Debug, Default)]
struct PendingLabels {
    classes: Names,
    texts: Names,
}

impl Builder {
    /// Makes an empty builder.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the node `id` to the class `class`.
    ///
    /// A child that is a node's id stands for that node's class; any other child is a class id.
    /// Children may be added later. A cost may be zero or negative, and a node of infinite cost
    /// is never chosen. [`build`](Self::build) rejects NaN and minus infinity.
    pub fn add_node(
        &mut self,
        id: &str,
        class: &str,
        op: &str,
        cost: f64,
        children: &[&str],
    ) -> &mut Self {
        if let Err(fault) = check_cost(cost, || format!("node {}", quoted(id))) {
            self.fault.get_or_insert(fault);
        }
        self.add(|builder| {
            if builder.open.is_full() {
                builder.seal();
            }
            let batch = &mut builder.open;
            (children.iter()).for_each(|child| batch.push_child(child, false));
            batch.push_node((id, class, op), cost + 0.0);
        })
    }

    /// Sets the delay of the last node added. The default is 1. Delays are ignored without a delay
    /// limit.
    pub fn with_delay(&mut self, delay: f64) -> &mut Self {
        self.change_last(|batch| batch.set_delay(delay))
    }

    /// Sets one delay for each child of the last node added, in the children's order. The node's
    /// arrival time is the maximum, over its children, of the child's arrival time plus its delay.
    pub fn with_child_delays(&mut self, delays: &[f64]) -> &mut Self {
        self.change_last(|batch| batch.set_child_delays(delays))
    }

    /// Sets how much of a resource the last node added uses. The amount is checked and used only if
    /// the resource has a [budget](Settings::budgets).
    pub fn with_use(&mut self, resource: &str, amount: f64) -> &mut Self {
        self.change_last(|batch| batch.set_use(resource, amount))
    }

    /// Gives each child of the last node added a weight, or `None`. A child with a weight starts a
    /// [scope](Settings::scopes).
    pub fn with_scopes(&mut self, weights: &[Option<f64>]) -> &mut Self {
        let mut outcome = Ok(());
        self.change_last(|batch| outcome = batch.set_scopes(weights));
        if let (Err(fault), Some(id)) = (outcome, self.open.written.ids.last()) {
            self.fault = Some(format!("node {} {fault}", quoted(id)));
        }
        self
    }

    /// Makes a class a root. [`Settings::roots`] overrides these.
    pub fn add_root(&mut self, class: &str) -> &mut Self {
        self.add(|builder| builder.roots.push(class))
    }

    /// Gives a class a name, or a comma-separated list of names, for use in [`Settings::roots`].
    pub fn add_name(&mut self, class: &str, name: &str) -> &mut Self {
        self.add(|builder| builder.lets.push(class, name))
    }

    /// Records a class's type. It is only passed on to outputs.
    pub fn set_type(&mut self, class: &str, name: &str) -> &mut Self {
        self.add(|builder| builder.types.push(class, name))
    }

    /// Resolves the children and returns the e-graph.
    ///
    /// Fails with [`Error::Input`] on a repeated node id, an unknown child, or an invalid cost or weight.
    pub fn build(self) -> Result<EGraph, Error> {
        self.link(SOURCE, Settings::default().pool().threads())
    }

    fn change_last(&mut self, change: impl FnOnce(&mut Batch)) -> &mut Self {
        if self.open.nodes.is_empty() {
            self.fault.get_or_insert_with(|| NO_NODE_YET.into());
        }
        self.add(|builder| change(&mut builder.open))
    }

    fn add(&mut self, change: impl FnOnce(&mut Self)) -> &mut Self {
        if self.fault.is_none() {
            change(self);
            self.fault = self.check_size().err();
        }
        self
    }

    #[inline]
    fn size(&self) -> Size {
        let mut size = self.sealed + self.open.size();
        size.bytes += (self.types.bytes() + self.lets.bytes() + self.roots.bytes()) as u64;
        size
    }

    #[inline]
    pub(crate) fn check_size(&self) -> Result<(), String> {
        self.size().check().or_else(|_| {
            let mut size = self.size();
            size.bytes -= self.open.size().bytes - self.open.size_after(self.batches.last()).bytes;
            size.check()
        })
    }

    /// Call after each node of a stream, so that one without end is refused and does not abort.
    #[inline]
    pub(crate) fn check_growth(&mut self, threads: Threads) -> Result<(), String> {
        let nodes = self.sealed.nodes + self.open.nodes.len();
        if nodes == REPEAT_CHECK || self.open.is_full() {
            self.seal();
            if !self.has_room_for(self.sealed) {
                // A stream that repeats itself is not short of memory.
                link::check_ids(&self.written.ids, REPEAT_SAMPLE, Threads::ONE)?;
                return Err(self.sealed.out_of_memory());
            }
            if nodes == REPEAT_CHECK {
                link::check_ids(&self.written.ids, nodes, threads)?;
            }
        }
        self.check_size()
    }

    /// Whether [`Self::check_growth`] would have nothing to do for any node of these batches.
    pub(crate) fn admits(&mut self, batches: &[Batch]) -> bool {
        let before = self.size();
        let after = batches
            .iter()
            .fold(before, |size, batch| size + batch.size());
        after.check().is_ok()
            && !(before.nodes + 1..=after.nodes).contains(&REPEAT_CHECK)
            && self.has_room_for(after)
    }

    pub(crate) fn append(&mut self, batches: Vec<Batch>) {
        self.seal();
        batches.into_iter().for_each(|batch| self.push_batch(batch));
    }

    fn has_room_for(&mut self, size: Size) -> bool {
        let (needed, growth) = (size.link_bytes(), size.link_bytes() / PROBE_GROWTH);
        // Growing takes as much again as linking what has grown.
        if needed > self.probed && size.has_room_to_link(2 * growth) {
            self.probed = needed + growth;
        }
        needed <= self.probed
    }

    fn seal(&mut self) {
        let batch = self.open.seal();
        self.push_batch(batch);
    }

    fn push_batch(&mut self, mut batch: Batch) {
        if !batch.nodes.is_empty() {
            self.sealed = self.sealed + batch.size_after(self.batches.last());
            batch.first = self.written.ids.len() as u32;
            self.written.append(&std::mem::take(&mut batch.written));
            self.batches.push(batch);
        }
    }
}

/// Refuses NaN and minus infinity, as the cost of `node`.
#[inline]
pub(crate) fn check_cost(cost: f64, node: impl FnOnce() -> String) -> Result<(), String> {
    if cost > f64::NEG_INFINITY {
        return Ok(());
    }
    let remedy = "give a finite cost, or infinity to forbid it";
    Err(format!("{} costs {cost}; {remedy}", node()))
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
