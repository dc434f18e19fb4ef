//! A budget: the most of a resource that a term's nodes may use, each counted once.

mod amounts;
mod market;
mod prices;
mod spending;

pub(crate) use self::amounts::Budget;
pub(crate) use self::market::Market;
pub(crate) use self::prices::Prices;
pub(crate) use self::spending::Spending;
