//! A rayon pool that starts when it is first needed, and knows how many of its workers are idle.

use std::panic::resume_unwind;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, OnceLock};
use std::thread;

use rayon::{Scope, ThreadPoolBuilder};

/// The cores that this process may use.
pub fn cores() -> usize {
    // Asking reads several files, which takes longer than a small extraction.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// The workers that help one calling thread. They end when the pool is dropped.
#[derive(Debug)]
pub struct ThreadPool {
    workers: usize,
    /// A step takes only idle workers, so that it never waits for another step's tasks.
    idle: AtomicUsize,
    /// `None` if the system refused the threads. The caller then does all the work.
    rayon: OnceLock<Option<rayon::ThreadPool>>,
}

impl ThreadPool {
    /// For `count` threads, the caller's included, but no more than there are cores.
    pub fn new(count: usize) -> Self {
        Self::exactly(if count > 1 { count.min(cores()) } else { 1 })
    }

    /// For `count` threads on any number of cores, as for threads that mostly wait.
    pub fn exactly(count: usize) -> Self {
        let workers = count.saturating_sub(1);
        Self {
            workers,
            idle: AtomicUsize::new(workers),
            rayon: OnceLock::new(),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.workers + 1
    }

    /// Runs `own` on this thread, and `other` on up to `wanted` idle workers. `own` is told how
    /// many there are, and each of them gets its number, from 1 up.
    pub(crate) fn run<A>(
        &self,
        wanted: usize,
        own: impl FnOnce(usize) -> A,
        other: &(dyn Fn(usize) + Sync),
    ) -> A {
        let Some(rayon) = self.rayon.get_or_init(|| self.start()) else {
            return own(0);
        };
        let helpers = self.reserve(wanted);
        if helpers.0 == 0 {
            return own(0);
        }
        let count = helpers.0;
        if rayon::current_thread_index().is_none() {
            return rayon.in_place_scope(|scope| {
                helpers.spawn(scope, other);
                own(count)
            });
        }
        // A worker of any rayon pool takes up that pool's tasks while it waits for a scope, and so
        // would run one whole extraction inside another. A plain thread waits in its place.
        thread::scope(|scope| {
            let wait = || rayon.in_place_scope(|scope| helpers.spawn(scope, other));
            let Ok(waiter) = thread::Builder::new().spawn_scoped(scope, wait) else {
                return own(0);
            };
            let outcome = own(count);
            waiter.join().unwrap_or_else(|panic| resume_unwind(panic));
            outcome
        })
    }

    fn start(&self) -> Option<rayon::ThreadPool> {
        let builder = ThreadPoolBuilder::new().num_threads(self.workers);
        builder.build().ok()
    }

    fn reserve(&self, wanted: usize) -> Reserved<'_> {
        let take = |idle: usize| idle.saturating_sub(wanted);
        let idle = self.idle.update(Relaxed, Relaxed, take);
        Reserved(idle.min(wanted), self)
    }
}

/// A number of workers that are taken from a pool. They are idle again once this is dropped.
struct Reserved<'a>(usize, &'a ThreadPool);

impl<'a> Reserved<'a> {
    fn spawn(mut self, scope: &Scope<'a>, work: &'a (dyn Fn(usize) + Sync)) {
        for number in 1..=std::mem::take(&mut self.0) {
            let worker = Reserved(1, self.1);
            scope.spawn(move |_| {
                work(number);
                drop(worker);
            });
        }
    }
}

impl Drop for Reserved<'_> {
    fn drop(&mut self) {
        self.1.idle.fetch_add(self.0, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn steps_on_one_thread_do_not_start_the_pool() {
        let pool = ThreadPool::exactly(4);
        pool.threads().map([1], |task| task);
        pool.threads().at_most(1).join(|| (), || ());
        assert!(pool.rayon.get().is_none());
    }

    #[test]
    fn the_caller_does_all_the_work_if_the_system_refuses_threads() {
        let pool = ThreadPool::exactly(4);
        pool.rayon.set(None).unwrap();
        assert_eq!(pool.threads().map(0..3, |task| task), [0, 1, 2]);
        assert_eq!(pool.threads().join(|| 1, || 2), (1, 2));
        pool.threads().team(|_, size| assert_eq!(size, 1));
    }

    #[test]
    fn a_step_does_not_wait_for_a_busy_worker() {
        let (pool, both_there) = (ThreadPool::exactly(2), Barrier::new(2));
        let inner_step = || {
            let squares = pool.threads().map(0..3, |task| task * task);
            both_there.wait();
            squares
        };
        let (squares, _) = pool.threads().join(inner_step, || both_there.wait());
        assert_eq!(squares, [0, 1, 4]);
    }

    #[test]
    fn workers_are_idle_again_after_a_panic() {
        let pool = ThreadPool::exactly(3);
        let step = || pool.threads().team(|member, _| assert_ne!(member, 2));
        assert!(catch_unwind(AssertUnwindSafe(step)).is_err());
        pool.threads().team(|_, size| assert_eq!(size, 3));
    }
}
