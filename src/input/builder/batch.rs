//! A few thousand nodes as they were given. Batches are parsed and linked side by side.

use super::endings::{Endings, Suffix};
use super::key::PackedId;
use super::size::Size;
use crate::input::delays::GivenDelays;
use crate::input::keys::GivenKeys;
use crate::input::names::Names;
use crate::input::scopes::GivenScopes;
use crate::input::uses::GivenUses;

/// An address is a batch's number above these bits, and the place of a run in it below.
const PLACE_BITS: u32 = 13;
const MAX_NODES: usize = 1 << PLACE_BITS;
/// A batch is also full with this much text.
const MAX_BYTES: usize = 1 << 20;

#[inline]
pub(super) fn address(batch: usize, place: usize) -> u32 {
    (batch << PLACE_BITS | place) as u32
}

#[inline]
pub(super) fn locate(address: u32) -> (usize, usize) {
    (
        (address >> PLACE_BITS) as usize,
        address as usize % MAX_NODES,
    )
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    /// Empty once a builder has taken the batch in.
    pub written: Written,
    /// The place of its first node in the input, once a builder has taken the batch in.
    pub(super) first: u32,
    pub(super) nodes: Vec<Pending>,
    /// The class id of each run of consecutive nodes in one class, and the run of each node.
    pub(super) runs: Names,
    pub(super) run_of: Vec<u16>,
    pub(super) children: Children,
    /// The node ids that must be indexed.
    pub(super) sought: Endings,
}

/// What an e-graph keeps of its nodes in the order of the input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Written {
    pub ids: Names,
    pub ops: Names,
    /// Whether each node is subsumed. The list ends at the last one that is.
    pub(super) subsumed: Vec<bool>,
    pub(super) delays: GivenDelays,
    pub(super) uses: GivenUses,
    pub(super) scopes: GivenScopes,
    pub keys: GivenKeys,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    pub cost: f64,
    pub suffix: Option<Suffix>,
    pub children_end: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Children {
    pub ids: Vec<PackedId>,
    /// Written as a number, which is never a node's id. It ends with the last such child.
    is_class: Vec<bool>,
    /// The ids that do not fit in their keys.
    pub long: Names,
    bytes: usize,
}

impl Children {
    #[inline]
    pub fn is_class(&self, child: usize) -> bool {
        self.is_class.get(child) == Some(&true)
    }
}

impl Written {
    pub(super) fn append(&mut self, more: &Self) {
        let place = self.ids.len();
        extend_at(&mut self.subsumed, place, false, &more.subsumed);
        self.delays.append(place, &more.delays);
        self.uses.append(place, &more.uses);
        self.scopes.append(place, &more.scopes);
        self.keys.append(&more.keys);
        self.ids.append(&more.ids);
        self.ops.append(&more.ops);
    }
}

/// Puts values at a place at or past the end of a table, and `usual` ones before them.
#[inline]
fn extend_at<T: Copy>(table: &mut Vec<T>, place: usize, usual: T, values: &[T]) {
    if !values.is_empty() {
        table.resize(place, usual);
        table.extend_from_slice(values);
    }
}

impl Batch {
    /// Closes the node whose children were pushed, with its id, class and op.
    #[inline(always)]
    pub fn push_node(&mut self, (id, class, op): (&str, &str, &str), cost: f64) {
        self.written.ids.push(id);
        self.written.ops.push(op);
        self.push_class(class);
        self.close_node(cost, false);
    }

    /// A node's id, op, class, children and delay may also come in any order before `close_node`.
    #[inline(always)]
    pub fn push_class(&mut self, class: &str) {
        if !self.runs.ends_with(class) {
            self.runs.push(class);
        }
    }

    #[inline(always)]
    pub fn push_child(&mut self, id: &str, is_class: bool) {
        let children = &mut self.children;
        if is_class {
            extend_at(&mut children.is_class, children.ids.len(), false, &[true]);
        }
        let long = &mut children.long;
        let name = PackedId::new(id, || {
            long.push(id);
            long.len() as u32 - 1
        });
        children.ids.push(name);
        children.bytes += id.len();
        self.sought.insert(id.as_bytes());
    }

    #[inline(always)]
    pub fn close_node(&mut self, cost: f64, subsumed: bool) {
        let place = self.nodes.len();
        let id = self.written.ids.get(place);
        let suffix = self.runs.last().and_then(|class| Suffix::of(id, class));
        if suffix.is_none() {
            self.sought.insert(self.written.ids.bytes_of(place));
        }
        if subsumed {
            extend_at(&mut self.written.subsumed, place, false, &[true]);
        }
        self.run_of.push(self.runs.len() as u16 - 1);
        self.nodes.push(Pending {
            cost: if subsumed { f64::INFINITY } else { cost },
            suffix,
            children_end: self.children.ids.len() as u32,
        });
    }

    /// How many children the node that is not yet closed has.
    pub fn open_children(&self) -> usize {
        let closed = self.nodes.last().map_or(0, |node| node.children_end);
        self.children.ids.len() - closed as usize
    }

    /// Repeats each child of that node, so that it occurs as often as its count says.
    pub fn repeat_children(&mut self, counts: &[usize]) {
        let children = &mut self.children;
        let first = children.ids.len() - counts.len();
        let once = (first..children.ids.len()).map(|at| (children.ids[at], children.is_class(at)));
        let once: Vec<(PackedId, bool)> = once.collect();
        children.ids.truncate(first);
        children.is_class.truncate(first);
        for ((name, is_class), &count) in once.into_iter().zip(counts) {
            let start = children.ids.len();
            if is_class {
                extend_at(&mut children.is_class, start, false, &vec![true; count]);
            }
            children.ids.resize(start + count, name);
            // A byte for each repeat makes the batch full before it is large.
            children.bytes += count - 1;
        }
    }

    /// Sets the delay of the node that was closed last.
    pub fn set_delay(&mut self, delay: f64) {
        self.written.delays.set(self.nodes.len() - 1, delay);
    }

    /// The place of the node that was closed last, and how many children it has.
    fn last_node(&self) -> (usize, usize) {
        let end = |place: usize| self.nodes[place].children_end as usize;
        let place = self.nodes.len() - 1;
        (place, end(place) - place.checked_sub(1).map_or(0, end))
    }

    /// Gives the node that was closed last a delay for each child.
    pub fn set_child_delays(&mut self, delays: &[f64]) {
        let (place, children) = self.last_node();
        self.written.delays.set_list(place, delays, children);
    }

    /// Gives the children of the node that was closed last their weights. The error goes on from its name.
    pub fn set_scopes(&mut self, weights: &[Option<f64>]) -> Result<(), String> {
        let (place, children) = self.last_node();
        self.written.scopes.set(place, weights, children)
    }

    /// Sets how much of a resource the node that was closed last uses.
    pub fn set_use(&mut self, resource: &str, amount: f64) {
        self.written
            .uses
            .push(self.nodes.len() - 1, resource, amount);
    }

    /// Notes that the `uses` of the node that was closed last is no object.
    pub fn spoil_uses(&mut self) {
        self.written
            .uses
            .malformed
            .push(self.nodes.len() as u32 - 1);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.nodes.len() == MAX_NODES || self.size().bytes > MAX_BYTES as u64
    }

    /// Moves the nodes to a batch that has no spare room, and keeps this one's for the next.
    pub fn seal(&mut self) -> Self {
        if self.size().bytes > 2 * MAX_BYTES as u64 {
            return std::mem::take(self);
        }
        let sealed = self.clone();
        self.clear();
        sealed
    }

    fn clear(&mut self) {
        self.written.ids.clear();
        self.written.ops.clear();
        self.written.subsumed.clear();
        self.written.delays.clear();
        self.written.uses = GivenUses::default();
        self.written.scopes = GivenScopes::default();
        self.written.keys = GivenKeys::default();
        self.nodes.clear();
        self.runs.clear();
        self.run_of.clear();
        self.children.ids.clear();
        self.children.is_class.clear();
        self.children.long.clear();
        self.children.bytes = 0;
        self.sought = Endings::default();
    }

    #[inline]
    pub fn size(&self) -> Size {
        let names = self.written.ids.bytes() + self.written.ops.bytes() + self.runs.bytes();
        Size {
            nodes: self.nodes.len(),
            edges: self.children.ids.len(),
            bytes: (names + self.children.bytes + self.written.uses.bytes()) as u64,
        }
    }

    /// The size that this batch adds to the one before it, whose last run it may go on with.
    #[inline]
    pub(super) fn size_after(&self, before: Option<&Self>) -> Size {
        let mut size = self.size();
        if let Some((before, first)) = before.zip(self.runs.iter().next())
            && before.runs.ends_with(first)
        {
            size.bytes -= first.len() as u64;
        }
        size
    }
}
