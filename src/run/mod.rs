//! The drivers, which put the stages in order and share out the time.

pub(crate) mod compile;
mod improve;
mod incumbent;
mod monitor;
pub(crate) mod pipeline;
pub(crate) mod solve;
