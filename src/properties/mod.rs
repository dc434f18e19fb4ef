//! Seeded property tests of the engine, against enumeration and naive versions of each stage.

mod greedy;
mod optimality;
mod oracle;
mod search;
