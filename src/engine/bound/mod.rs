//! A lower bound on the DAG cost, from the dual of an LP whose rows are found as they are needed.
//!
//! Most rows are *landmarks*: sets of nodes of which every extraction uses one. LM-cut finds the
//! first. Cycles of dual ascent then improve the multipliers and find more rows, each cycle from
//! a high temperature to a low one. All that is in floats; a certificate has the bound in integers.

mod ascent;
mod budgets;
mod carry;
mod certificate;
mod dual;
mod fixed;
mod goals;
mod implied;
mod lm_cut;
mod plan;
mod rows;
mod scaling;
mod separation;
mod zone;

pub(crate) use self::carry::{Fate, carry};
pub(crate) use self::dual::{Allowance, Dual};
pub(crate) use self::plan::Ascended;
pub(crate) use self::rows::{Row, Rows};
