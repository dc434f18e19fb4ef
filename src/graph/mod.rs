//! The flat graph, the algorithms on it that all stages share, and a run's clock and threads.

pub(crate) mod assemble;
mod clock;
pub(crate) mod delay;
pub(crate) mod distance;
pub(crate) mod exact;
mod flat;
pub(crate) mod ground;
pub(crate) mod memory;
pub(crate) mod precision;
mod proof;
pub(crate) mod rank;
mod retain;
pub(crate) mod scc;
pub(crate) mod steps;
pub(crate) mod subgraph;
mod tarjan;
mod threads;
pub(crate) mod verify;

pub(crate) use clock::Clock;
pub(crate) use flat::{ClassId, Graph, NodeId, Parents, Selection};
pub(crate) use proof::Proof;
pub(crate) use threads::Threads;
