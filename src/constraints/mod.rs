//! What a term must meet, beyond being a term.
//!
//! Each kind of constraint has a folder, and answers what `questions` and `changes` ask. Every `match`
//! there is exhaustive, so a new kind does not compile until it has answered them all.

pub(crate) mod budget;
mod changes;
pub(crate) mod delay;
mod questions;
pub(crate) mod ticks;

pub(crate) use self::changes::{Margins, Tracker};
pub(crate) use self::questions::{Axis, Constraint, Constraints, Measures};
