//! Further extractions of the whole graph: the next cheapest that differ enough from each other.

mod distant;
mod enumerate;
mod nearest;
mod pool;

pub(crate) use self::enumerate::enumerate;
pub(crate) use self::pool::Pool;
use super::view::View;

/// Adds terms from around the pool's until it is full, or there seem to be no more.
pub(crate) fn fill(view: View, pool: &mut Pool, seed: u64, stop: &dyn Fn() -> bool) {
    match pool.differ {
        1 => nearest::fill(view, pool, seed, stop),
        _ => distant::fill(view, pool, seed, stop),
    }
}
