//! The one way that a run uses several threads.
//!
//! Threads are started for a step and end with it, so a small call starts none. There is no pool:
//! a caller that waits for one from inside its own rayon pool takes up other tasks meanwhile, and
//! would run one whole extraction inside another.

use std::panic::resume_unwind;
use std::sync::OnceLock;
use std::sync::mpsc::channel;
use std::thread;

use parking_lot::Mutex;

use crate::Settings;

/// How many threads a step may use, the caller's included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(usize);

impl Threads {
    pub const ONE: Self = Self(1);

    pub fn of(settings: &Settings) -> Self {
        Self(settings.thread_count())
    }

    /// Whatever the settings say, as for threads that mostly wait.
    pub fn exactly(count: usize) -> Self {
        Self(count)
    }

    /// No more than there are cores. Further threads would only take memory, and keep those that
    /// wait for them waiting.
    pub fn on_cores(self) -> Self {
        match self {
            Self::ONE => self,
            // The property tests compare more thread counts than a small machine has.
            _ if cfg!(test) => self,
            _ => self.at_most(Settings::default().thread_count()),
        }
    }

    pub fn count(self) -> usize {
        self.0
    }

    /// No more than `count`, and at least one.
    pub fn at_most(self, count: usize) -> Self {
        Self(self.0.min(count).max(1))
    }

    /// Runs `own` on this thread and `other` on each further one, with its number from 1 up.
    ///
    /// Threads that the system refuses are left out. A panic goes on once all have ended.
    pub fn beside<A, B: Send>(
        self,
        own: impl FnOnce() -> A,
        other: impl Fn(usize) -> B + Sync,
    ) -> (A, Vec<B>) {
        if self.0 == 1 {
            return (own(), Vec::new());
        }
        self.start(|_| own(), other)
    }

    /// Runs `work` on every thread at once, with its number from 0 and the number of threads that
    /// the system gave.
    pub fn team(self, work: impl Fn(usize, usize) + Sync) {
        if self.0 == 1 {
            return work(0, 1);
        }
        let size = OnceLock::new();
        let own = |count| work(0, *size.get_or_init(|| count));
        self.start(own, |index| work(index, *size.wait()));
    }

    fn start<A, B: Send>(
        self,
        own: impl FnOnce(usize) -> A,
        other: impl Fn(usize) -> B + Sync,
    ) -> (A, Vec<B>) {
        thread::scope(|scope| {
            let other = &other;
            let start = |index| thread::Builder::new().spawn_scoped(scope, move || other(index));
            let started: Vec<_> = (1..self.0).map_while(|index| start(index).ok()).collect();
            let own = own(1 + started.len());
            let ended = started.into_iter().map(|thread| thread.join());
            (
                own,
                ended
                    .map(|end| end.unwrap_or_else(|panic| resume_unwind(panic)))
                    .collect(),
            )
        })
    }

    /// Runs both, side by side if there is a second thread.
    pub fn join<A, B: Send>(self, a: impl FnOnce() -> A, b: impl FnOnce() -> B + Send) -> (A, B) {
        let b = Mutex::new(Some(b));
        let run_b = || {
            let b = b.lock().take();
            b.map(|b| b())
        };
        let (a, mut ended) = self.at_most(2).beside(a, |_| run_b());
        let b = ended.pop().flatten().or_else(run_b);
        (a, b.expect("`b` ran on one thread or the other"))
    }

    /// Runs `lead`, and meanwhile `work` on each task that it hands out, with the task's number.
    /// This thread takes tasks too once it has led, or at once if it is alone.
    pub fn pipe<A, T: Send>(
        self,
        lead: impl FnOnce(&mut dyn FnMut(T)) -> A,
        work: impl Fn(usize, T) + Sync,
    ) -> A {
        let mut count = 0;
        let mut numbered = |task| {
            count += 1;
            (count - 1, task)
        };
        if self.0 == 1 {
            return lead(&mut |task| {
                let (at, task) = numbered(task);
                work(at, task);
            });
        }
        let (sender, tasks) = channel();
        let tasks = Mutex::new(tasks);
        let next = || tasks.lock().recv().ok();
        let drain = || std::iter::from_fn(next).for_each(|(at, task)| work(at, task));
        let own = || {
            // The others end when the sender is dropped, which a panic does too.
            let outcome = lead(&mut move |task| {
                (sender.send(numbered(task))).expect("the receiver outlives the sender");
            });
            drain();
            outcome
        };
        self.beside(own, |_| drain()).0
    }

    /// The results of `work` for each task, in order. Threads take the tasks in order too.
    pub fn map<T, R: Send>(
        self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator + Send>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let tasks = tasks.into_iter();
        self.at_most(tasks.len()).map_beside(|| (), tasks, work).1
    }

    /// Like [`Self::map`], but this thread runs `own` before it takes any task.
    pub fn map_beside<A, T, R: Send>(
        self,
        own: impl FnOnce() -> A,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator + Send>,
        work: impl Fn(T) -> R + Sync,
    ) -> (A, Vec<R>) {
        let tasks = tasks.into_iter();
        let threads = self.at_most(tasks.len() + 1);
        if threads.0 == 1 {
            return (own(), tasks.map(work).collect());
        }
        let tasks = Mutex::new(tasks.enumerate());
        let next = || tasks.lock().next();
        let drain = || Vec::from_iter(std::iter::from_fn(next).map(|(at, task)| (at, work(task))));
        let ((own, mut results), others) = threads.beside(|| (own(), drain()), |_| drain());
        results.extend(others.into_iter().flatten());
        results.sort_unstable_by_key(|&(at, _)| at);
        (own, results.into_iter().map(|(_, result)| result).collect())
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn each_task_is_done_once_and_keeps_its_number() {
        for (threads, tasks) in [(1, 50), (2, 0), (3, 1), (4, 500)] {
            let (threads, expected) = (Threads(threads), Vec::from_iter(0..tasks));
            let (own, mapped) = threads.map_beside(|| "own", 0..tasks, |task| task);
            assert_eq!((own, &mapped), ("own", &expected));

            let done = Mutex::new(Vec::new());
            let work = |at, task| done.lock().push((at, task));
            threads.pipe(|hand_out| (0..tasks).for_each(hand_out), work);
            let mut done = done.into_inner();
            done.sort_unstable();
            assert!(done.into_iter().eq((0..tasks).zip(0..tasks)));
        }
    }

    #[test]
    fn a_team_runs_at_once_and_knows_its_size() {
        let (all_there, members) = (Barrier::new(3), Mutex::new(Vec::new()));
        Threads(3).team(|index, size| {
            all_there.wait();
            members.lock().push((index, size));
        });
        let mut members = members.into_inner();
        members.sort_unstable();
        assert_eq!(members, [(0, 3), (1, 3), (2, 3)]);
    }

    #[test]
    fn a_panic_in_a_pipe_reaches_the_caller_and_leaves_no_thread_waiting() {
        for (in_lead, in_work) in [(true, false), (false, true)] {
            let lead = |hand_out: &mut dyn FnMut(usize)| {
                (0..20).for_each(hand_out);
                assert!(!in_lead);
            };
            let run = || Threads(3).pipe(lead, |_, task| assert!(!in_work || task != 7));
            assert!(catch_unwind(AssertUnwindSafe(run)).is_err());
        }
    }
}
