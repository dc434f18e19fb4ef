//! A limit on delay: the most that the delays on a path from a root to a leaf may add up to.

mod arrivals;
mod curves;
mod deadlines;
mod delays;
mod recovery;
mod rows;
mod slack;
mod timing;

pub(crate) use self::arrivals::Arrivals;
pub(super) use self::curves::cover;
pub(crate) use self::deadlines::Deadlines;
pub(crate) use self::delays::Delays;
pub(super) use self::recovery::recover_area;
pub(super) use self::rows::add_rows;
pub(crate) use self::slack::Slack;
pub(crate) use self::timing::{Timing, Unmet};
