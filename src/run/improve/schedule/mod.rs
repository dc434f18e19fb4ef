//! How many steps the search and the bound get: in all, and in each round.

mod by_steps;
mod by_time;
mod plan;

pub(super) use self::by_steps::BySteps;
pub(crate) use self::by_steps::Length;
pub(super) use self::by_time::ByTime;
pub(crate) use self::plan::Work;
pub(super) use self::plan::{Allotment, Effort, Load, Schedule, Spent, Steps};
