//! Shares a row of steps among threads, where a step may wait for earlier ones, and ends it early.
//!
//! Where the allowance ends a sweep depends only on the steps' efforts. Threads run a little past
//! that point, and what they did there does not count.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::slot::Slot;

/// A wait takes microseconds, too short to sleep. After this many spins, the thread yields.
const SPINS: u32 = 256;

/// Threads that share fewer steps of a level mostly wait for each other.
const LEAST_STRETCH: usize = 8;

/// A number of trie nodes, counted as if no union were remembered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effort {
    /// Those that take memory.
    pub built: u64,
    /// Those of unions that were only weighed, which take time.
    pub weighed: u64,
}

impl Effort {
    fn plus(self, other: Self) -> Self {
        Self {
            built: self.built + other.built,
            weighed: self.weighed + other.weighed,
        }
    }

    pub fn exceeds(self, allowance: Self) -> bool {
        self.built > allowance.built || self.weighed > allowance.weighed
    }

    /// Never 0. Each count saturates above any allowance.
    fn pack(self) -> u64 {
        let most = u64::from(u32::MAX - 1);
        (self.built.min(most) << 32 | self.weighed.min(most)) + 1
    }

    fn unpack(word: u64) -> Option<Self> {
        word.checked_sub(1).map(|word| Self {
            built: word >> 32,
            weighed: word & u64::from(u32::MAX),
        })
    }
}

/// What the threads have spent, on a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Account {
    total: Effort,
    /// The steps that it includes lie before this one.
    reach: usize,
}

pub(super) struct Sweep<'a> {
    pub allowance: Effort,
    /// Where each level starts, and the last one ends.
    levels: &'a [u32],
    account: Mutex<Account>,
    /// The steps from here on are given up.
    end: AtomicUsize,
    /// Of each finished step, packed.
    efforts: Vec<AtomicU64>,
}

impl<'l> Sweep<'l> {
    pub fn new(levels: &'l [u32], allowance: Effort) -> Self {
        let steps = levels[levels.len() - 1] as usize;
        Self {
            allowance,
            levels,
            account: Mutex::default(),
            end: AtomicUsize::new(steps),
            efforts: (0..steps).map(|_| AtomicU64::new(0)).collect(),
        }
    }

    /// The steps of one member of a team, in order: the same stretch of each level. Most of what
    /// a step waits for is then its own thread's work, and in its cache.
    pub fn share(
        &self,
        member: usize,
        team: usize,
    ) -> impl Iterator<Item = usize> + Clone + use<'l> {
        self.levels.windows(2).flat_map(move |ends| {
            let (start, width) = (ends[0] as usize, (ends[1] - ends[0]) as usize);
            let stretch = width.div_ceil(team).max(LEAST_STRETCH);
            start + width.min(member * stretch)..start + width.min((member + 1) * stretch)
        })
    }

    /// Takes the steps of a share. One that gives `None` or panics ends the sweep there.
    pub fn work(
        &self,
        share: impl Iterator<Item = usize>,
        mut step: impl FnMut(usize) -> Option<Effort>,
    ) {
        // A thread tells the others only now and then, as that takes a lock.
        let (mut spent, unreported) = (Effort::default(), self.allowance.built / 512);
        for at in share.take_while(|&at| !self.has_given_up(at)) {
            let unfinished = Unfinished(self, at);
            let Some(effort) = step(at) else { return };
            std::mem::forget(unfinished);
            self.efforts[at].store(effort.pack(), Relaxed);
            spent = spent.plus(effort);
            if spent.built + spent.weighed > unreported {
                let mut account = self.account.lock();
                account.total = account.total.plus(std::mem::take(&mut spent));
                account.reach = account.reach.max(at + 1);
                if account.total.exceeds(self.allowance) {
                    self.end.fetch_min(account.reach, Relaxed);
                }
            }
        }
    }

    #[inline]
    pub fn has_given_up(&self, at: usize) -> bool {
        at >= self.end.load(Relaxed)
    }

    /// What an earlier step puts in `cell`, or `None` if the step `at` is given up meanwhile.
    #[inline]
    pub fn wait<'a, T: Sync>(&self, at: usize, cell: &Slot<'a, T>) -> Option<&'a T> {
        cell.get().or_else(|| self.spin(at, cell))
    }

    #[cold]
    fn spin<'a, T: Sync>(&self, at: usize, cell: &Slot<'a, T>) -> Option<&'a T> {
        let mut spins = 0;
        while cell.get().is_none() && !self.has_given_up(at) {
            if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                std::thread::yield_now();
            }
        }
        cell.get()
    }

    /// How many steps from the first were finished within the allowance.
    pub fn finished(self) -> usize {
        let mut total = Effort::default();
        let efforts = self.efforts.into_iter().map(AtomicU64::into_inner);
        let counted = efforts.map_while(Effort::unpack).take_while(|&effort| {
            total = total.plus(effort);
            !total.exceeds(self.allowance)
        });
        counted.count()
    }
}

/// Releases those who wait for a step that will never finish.
struct Unfinished<'a>(&'a Sweep<'a>, usize);

impl Drop for Unfinished<'_> {
    fn drop(&mut self) {
        self.0.end.fetch_min(self.1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::graph::ThreadPool;

    const STEPS: usize = 500;

    /// Each step waits for the one before, and then does as `step` says.
    fn chain(threads: usize, built: u64, step: impl Fn(usize) -> Option<u64> + Sync) -> usize {
        let allowance = Effort { built, weighed: 0 };
        let levels = [0, 1, 3, 30, 45, 200, 201, STEPS as u32];
        let sweep = Sweep::new(&levels, allowance);
        let cells = Vec::from_iter((0..STEPS).map(|_| Slot::empty()));
        ThreadPool::exactly(threads).threads().team(|member, team| {
            sweep.work(sweep.share(member, team), |at| {
                if at > 0 {
                    sweep.wait(at, &cells[at - 1])?;
                }
                let built = step(at)?;
                cells[at].set(&());
                Some(Effort { built, weighed: 0 })
            });
        });
        sweep.finished()
    }

    #[test]
    fn ends_at_the_same_step_on_any_number_of_threads() {
        for threads in [1, 2, 3, 7] {
            assert_eq!(chain(threads, u64::MAX, |_| Some(1)), STEPS);
            assert_eq!(chain(threads, 5050, |at| Some(at as u64)), 101);
            assert_eq!(chain(threads, 5050, |at| (at != 40).then_some(1)), 40);
        }
    }

    #[test]
    fn a_worker_that_dies_ends_the_others() {
        for (threads, fatal) in [(2, 0), (2, 3), (4, 41), (4, 42)] {
            let step = |at| Some(1).inspect(|_| assert_ne!(at, fatal));
            let run = AssertUnwindSafe(|| chain(threads, u64::MAX, step));
            assert!(catch_unwind(run).is_err());
        }
    }
}
