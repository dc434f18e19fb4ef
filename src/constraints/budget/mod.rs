//! A budget: the most of a resource that a term's nodes may use, each counted once.

mod amounts;
mod limit;
mod spending;

pub(crate) use self::limit::Budget;
pub(crate) use self::spending::Spending;
