//! Seeded property tests of the engine, against enumeration and naive versions of each stage.

mod bound;
mod exact;
mod greedy;
#[cfg(feature = "scip")]
mod large;
mod limited;
mod optimality;
mod oracle;
mod search;
