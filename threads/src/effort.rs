//! Measures how well a computation could use more threads than the machine has.

use std::cell::Cell;
use std::sync::OnceLock;
use std::time::Instant;

use parking_lot::Mutex;

/// When [`Effort::so_far`] was first called. Until then no step is measured.
static EPOCH: OnceLock<Instant> = OnceLock::new();

thread_local! {
    /// What the steps that this thread has led add to the time since the epoch.
    static CORRECTION: Cell<Effort> = Cell::default();
}

/// In seconds. On `n` threads a computation takes at least `work / n`, and at least `chain`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The time of all tasks together, without the waits between steps.
    pub work: f64,
    /// The time of the longest chain of tasks that depend on each other.
    pub chain: f64,
}

impl Effort {
    /// That of this thread, with the tasks that it has handed out. Only differences have a meaning.
    pub fn so_far() -> Self {
        let seconds = EPOCH.get_or_init(Instant::now).elapsed().as_secs_f64();
        let Self { work, chain } = CORRECTION.get();
        Self {
            work: work + seconds,
            chain: chain + seconds,
        }
    }

    /// What has been added to an earlier reading.
    pub fn since(self, earlier: Self) -> Self {
        Self {
            work: self.work - earlier.work,
            chain: self.chain - earlier.chain,
        }
    }
}

/// The independent tasks of one step. Dropping it books them to the thread that made it.
pub(crate) struct Tasks {
    began: Option<Effort>,
    total: Mutex<Effort>,
}

impl Tasks {
    pub fn new() -> Self {
        Self {
            began: EPOCH.get().map(|_| Effort::so_far()),
            total: Mutex::default(),
        }
    }

    pub fn run<T>(&self, task: impl FnOnce() -> T) -> T {
        self.measure(1.0, task)
    }

    /// For a task that more threads would share evenly.
    pub fn run_divisible<T>(&self, task: impl FnOnce() -> T) -> T {
        self.measure(0.0, task)
    }

    fn measure<T>(&self, in_chain: f64, task: impl FnOnce() -> T) -> T {
        let began = self.began.map(|_| Effort::so_far());
        let outcome = task();
        if let Some(own) = began.map(|began| Effort::so_far().since(began)) {
            let mut total = self.total.lock();
            total.work += own.work;
            total.chain = total.chain.max(in_chain * own.chain);
        }
        outcome
    }
}

impl Drop for Tasks {
    fn drop(&mut self) {
        if let Some(began) = self.began {
            let surplus = Effort::so_far().since(began).since(*self.total.get_mut());
            CORRECTION.set(CORRECTION.get().since(surplus));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ThreadPool;

    /// Books this much to the thread without taking any time.
    fn spend(seconds: f64) {
        let (work, chain) = (-seconds, -seconds);
        CORRECTION.set(CORRECTION.get().since(Effort { work, chain }));
    }

    #[test]
    fn work_adds_up_and_the_chain_takes_the_longest_task_of_each_step() {
        for count in [1, 3] {
            let (pool, began) = (ThreadPool::exactly(count), Effort::so_far());
            let threads = pool.threads();
            spend(1e6);
            threads.join(|| spend(4e6), || threads.map([2e6, 3e6, 5e6], spend));
            let Effort { work, chain } = Effort::so_far().since(began);
            assert_eq!([work, chain].map(|sum| (sum / 1e6).round()), [15.0, 6.0]);
        }
    }
}
