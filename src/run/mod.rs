//! The drivers, which put the stages in order and share out the time.

mod alternatives;
pub(crate) mod compile;
mod conclude;
mod greedy;
mod improve;
mod incumbent;
mod limited;
mod monitor;
pub(crate) mod pipeline;
pub(crate) mod solve;
mod watch;
