//! Puts the stages in order.

mod alternatives;
mod budgets;
mod checkpoint;
pub(crate) mod compile;
mod context;
mod driver;
pub(crate) mod extract;
mod first_term;
mod front;
mod monitor;
mod scopes;
pub(crate) mod solve;
mod starts;
