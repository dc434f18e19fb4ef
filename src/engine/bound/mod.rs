//! A lower bound on the DAG cost, from the dual of an LP whose rows are found as they are needed.
//!
//! Most rows are *landmarks*: sets of nodes of which every extraction uses one. LM-cut or Wong's
//! ascent finds the first. Cycles of the ascent then improve the multipliers and find more rows,
//! each cycle from a high temperature to a low one. Branching closes the gap that the LP leaves.
//! All that is in floats; a certificate has the bound in integers.

mod ascent;
mod branching;
mod budgets;
mod carry;
mod certificate;
mod dual;
mod fixed;
mod goals;
mod implied;
mod lanes;
mod lm_cut;
mod minimal;
mod pareto;
mod plan;
mod rows;
mod scaling;
mod separation;
mod wong;
mod zero_half;
mod zone;

pub(crate) use self::branching::{Brancher, Tree};
pub(crate) use self::carry::{Fate, carry};
pub(crate) use self::dual::{Allowance, Dual};
#[cfg(test)]
pub(crate) use self::minimal::minimal_landmarks;
pub(crate) use self::pareto::Pareto;
pub(crate) use self::plan::Ascended;
pub(crate) use self::rows::{Row, Rows};
