//! What a run has used of its time and memory, and the steps that tests count in place of time.

mod clock;
pub(crate) mod memory;
pub(crate) mod steps;

pub(crate) use clock::{Clock, Stop};
