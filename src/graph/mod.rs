//! The flat graph, the algorithms on it that all stages share, and a run's clock.

pub(crate) mod assemble;
mod clock;
pub(crate) mod distance;
pub(crate) mod enumerate;
pub(crate) mod exact;
mod flat;
pub(crate) mod memory;
pub(crate) mod model;
mod parents;
pub(crate) mod precision;
mod proof;
pub(crate) mod rank;
pub(crate) mod scc;
pub(crate) mod sets;
pub(crate) mod state;
pub(crate) mod steps;
pub(crate) mod subgraph;
mod tarjan;
pub(crate) mod verify;
pub(crate) mod wires;

pub(crate) use clock::{Clock, Stop};
pub(crate) use eboost_threads::{Pool, Threads};
pub(crate) use flat::{ClassId, Graph, NodeId, Selection};
pub(crate) use parents::{Indexed, Parents};
pub(crate) use proof::Proof;
