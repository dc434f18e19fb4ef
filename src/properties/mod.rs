//! Seeded property tests, against enumeration and naive versions of each stage.

mod bound;
mod budgets;
mod case;
mod closing;
mod fronts;
mod greedy;
#[cfg(feature = "scip")]
mod large;
mod limited;
mod linking;
mod optimality;
mod oracle;
mod search;
pub(crate) mod setup;
mod structure;
mod time_limit;
