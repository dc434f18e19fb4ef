//! A few thousand nodes as they were given. Parts are parsed and linked side by side.

use std::ops::Range;

use super::key::Name;
use super::size::Size;
use crate::input::egraph::DEFAULT_DELAY;
use crate::input::names::{Names, equal};

/// An address is a part's number above these bits, and the place of a node or run in it below.
const PLACE_BITS: u32 = 13;
const MAX_NODES: usize = 1 << PLACE_BITS;
/// A part is also full with this much text.
const MAX_BYTES: usize = 1 << 20;

#[inline]
pub(super) fn address(part: usize, place: usize) -> u32 {
    (part << PLACE_BITS | place) as u32
}

#[inline]
pub(super) fn locate(address: u32) -> (usize, usize) {
    (
        (address >> PLACE_BITS) as usize,
        address as usize % MAX_NODES,
    )
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub node_ids: Names,
    pub ops: Names,
    pub(super) nodes: Vec<Pending>,
    pub(super) subsumed: Vec<bool>,
    /// Up to the last node that has one.
    pub(super) delays: Vec<f64>,
    /// The class id of each run of consecutive nodes in one class, and its first node.
    pub(super) runs: Names,
    run_starts: Vec<u32>,
    pub(super) children: Children,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    pub cost: f64,
    pub id: Name,
    pub children_end: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Children {
    pub ids: Vec<Name>,
    /// Written as a number, which is never a node's id.
    pub is_class: Vec<bool>,
    /// The ids that do not fit in their keys.
    pub long: Names,
    bytes: usize,
}

impl Part {
    /// A node's id, op, class, children and delay may be given in any order before `close_node`.
    #[inline(always)]
    pub fn push_class(&mut self, class: &str) {
        if !self.runs.last().is_some_and(|last| equal(last, class)) {
            self.runs.push(class);
            self.run_starts.push(self.nodes.len() as u32);
        }
    }

    #[inline(always)]
    pub fn push_child(&mut self, id: &str, is_class: bool) {
        let Children { ids, long, .. } = &mut self.children;
        ids.push(Name::new(id, || {
            long.push(id);
            long.len() as u32 - 1
        }));
        self.children.is_class.push(is_class);
        self.children.bytes += id.len();
    }

    #[inline(always)]
    pub fn close_node(&mut self, cost: f64, subsumed: bool) {
        self.subsumed.push(subsumed);
        self.nodes.push(Pending {
            cost: if subsumed { f64::INFINITY } else { cost },
            id: Name::new(self.node_ids.get(self.nodes.len()), || 0),
            children_end: self.children.ids.len() as u32,
        });
    }

    /// Of the node that was closed last.
    pub fn set_delay(&mut self, delay: f64) {
        self.delays.resize(self.nodes.len() - 1, DEFAULT_DELAY);
        self.delays.push(delay);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.nodes.len() == MAX_NODES || self.size().bytes > MAX_BYTES as u64
    }

    /// Moves the nodes to a part that has no spare room, and keeps this one's for the next.
    pub fn seal(&mut self) -> Self {
        if self.size().bytes > 2 * MAX_BYTES as u64 {
            return std::mem::take(self);
        }
        let sealed = self.clone();
        self.clear();
        sealed
    }

    pub fn clear(&mut self) {
        let Children {
            ids,
            is_class,
            long,
            bytes,
        } = &mut self.children;
        for names in [&mut self.node_ids, &mut self.ops, &mut self.runs, long] {
            names.clear();
        }
        self.nodes.clear();
        self.subsumed.clear();
        self.delays.clear();
        self.run_starts.clear();
        ids.clear();
        is_class.clear();
        *bytes = 0;
    }

    #[inline]
    pub(super) fn size(&self) -> Size {
        let names = self.node_ids.bytes() + self.ops.bytes() + self.runs.bytes();
        Size {
            nodes: self.nodes.len(),
            edges: self.children.ids.len(),
            bytes: (names + self.children.bytes) as u64,
        }
    }

    /// The size that this part adds to the one before it, whose last run it may go on with.
    #[inline]
    pub(super) fn size_after(&self, before: Option<&Self>) -> Size {
        let mut size = self.size();
        let (last, first) = (
            before.and_then(|part| part.runs.last()),
            self.runs.iter().next(),
        );
        if let Some((_, first)) = last.zip(first).filter(|(last, first)| equal(last, first)) {
            size.bytes -= first.len() as u64;
        }
        size
    }

    #[inline]
    pub(super) fn nodes_of_run(&self, run: usize) -> Range<usize> {
        let next = self.run_starts.get(run + 1);
        self.run_starts[run] as usize..next.map_or(self.nodes.len(), |&start| start as usize)
    }

    #[inline]
    pub(super) fn edges_of(&self, node: usize) -> Range<usize> {
        let before = node.checked_sub(1).map(|before| self.nodes[before]);
        before.map_or(0, |node| node.children_end as usize)..self.nodes[node].children_end as usize
    }
}
