//! The one way that eboost uses several threads.
//!
//! A call owns a [`ThreadPool`], and lends [`Threads`] to its steps. The pool starts at the first step
//! that uses a second thread, so a small call starts none. Rayon's global pool is never used,
//! because it has no threads left in a forked process.
//!
//! ```
//! let pool = eboost_threads::ThreadPool::new(4);
//! assert_eq!(pool.threads().map(1..4, |n| n * n), [1, 4, 9]);
//! ```

mod effort;
mod pool;
mod steps;

pub use effort::Effort;
pub use pool::{ThreadPool, cores};
pub use steps::Threads;
