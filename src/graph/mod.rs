//! The flat graph, and the algorithms on it that all stages share.

pub(crate) mod assemble;
pub(crate) mod distance;
pub(crate) mod enumerate;
pub(crate) mod exact;
mod flat;
mod parents;
pub(crate) mod precision;
mod proof;
pub(crate) mod rank;
pub(crate) mod scc;
pub(crate) mod scopes;
pub(crate) mod sets;
pub(crate) mod state;
pub(crate) mod subgraph;
mod tarjan;
pub(crate) mod verify;
pub(crate) mod wires;

pub(crate) use eboost_threads::{ThreadPool, Threads};
pub(crate) use flat::{ClassId, Graph, NodeId, Selection};
pub(crate) use parents::{Indexed, Parents};
pub(crate) use proof::Proof;
