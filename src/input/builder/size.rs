//! The size of an e-graph, against the limits and the memory that is left.

use std::ops::Add;

use crate::input::limits::{MAX_EDGES, MAX_NAME_BYTES, MAX_NODES, size};
use crate::meters::memory;

/// What linking takes for each node and each edge, beside a copy of the text.
const NODE_BYTES: usize = 64;
const EDGE_BYTES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub nodes: usize,
    pub edges: usize,
    /// The length of all ids and ops.
    pub bytes: u64,
}

impl Size {
    #[inline]
    pub fn check(self) -> Result<(), String> {
        let limit = if self.nodes > MAX_NODES {
            format!("{MAX_NODES} nodes")
        } else if self.edges > MAX_EDGES {
            format!("{MAX_EDGES} children in all")
        } else if self.bytes > MAX_NAME_BYTES {
            format!("{} of ids and ops", size(MAX_NAME_BYTES))
        } else {
            return Ok(());
        };
        Err(format!("the e-graph is over the limit of {limit}"))
    }

    pub fn link_bytes(self) -> usize {
        NODE_BYTES * self.nodes + EDGE_BYTES * self.edges + self.bytes as usize
    }

    pub fn has_room_to_link(self, spare: usize) -> bool {
        memory::has_room(self.link_bytes() + spare)
    }

    pub fn out_of_memory(self) -> String {
        let nodes = self.nodes;
        format!("out of memory after {nodes} nodes; raise the memory limit")
    }
}

impl Add for Size {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            edges: self.edges + other.edges,
            bytes: self.bytes + other.bytes,
        }
    }
}
