//! A budget: the most of a resource that a term's nodes may use, each counted once.

mod amounts;
mod spending;

pub(crate) use self::amounts::Budget;
pub(crate) use self::spending::Spending;
