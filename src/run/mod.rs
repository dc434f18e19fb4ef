//! Puts the stages in order, and shares out the time.

mod alternatives;
mod budgets;
mod checkpoint;
pub(crate) mod compile;
mod conclude;
mod context;
mod driver;
pub(crate) mod extract;
mod first_term;
mod improve;
mod incumbent;
mod monitor;
mod nested;
pub(crate) mod solve;
mod starts;
