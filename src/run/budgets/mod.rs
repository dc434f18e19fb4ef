//! What a run does for its budgets. Both steps give the engine a problem of the kind that it knows.

mod first;
mod priced;

pub(super) use self::first::{Solver, first_within};
pub(super) use self::priced::search_by_prices;
