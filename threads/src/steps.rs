//! The ways to share a step among threads. The calling thread always takes part.

use std::sync::OnceLock;
use std::sync::mpsc::channel;

use parking_lot::Mutex;

use crate::effort::Tasks;
use crate::pool::ThreadPool;

/// The threads that a step may use. It gets fewer while other steps keep the pool's workers busy.
///
/// A panic in a step reaches the caller once all of the step's threads have ended.
#[derive(Clone, Copy, Debug)]
pub struct Threads<'a> {
    pool: Option<&'a ThreadPool>,
    count: usize,
}

impl ThreadPool {
    /// All of the pool's threads.
    pub fn threads(&self) -> Threads<'_> {
        Threads {
            pool: Some(self),
            count: self.size(),
        }
    }
}

impl Threads<'_> {
    /// The calling thread alone.
    pub const ONE: Self = Self {
        pool: None,
        count: 1,
    };

    /// How many there are, the caller's included.
    pub fn count(self) -> usize {
        self.count
    }

    /// No more than `count`, and at least one.
    pub fn at_most(self, count: usize) -> Self {
        let count = count.clamp(1, self.count);
        Self { count, ..self }
    }

    /// Runs `own` on this thread and `other` on each further one, with its number from 1 up.
    fn beside<A, B: Send>(
        self,
        own: impl FnOnce() -> A,
        other: impl Fn(usize) -> B + Sync,
    ) -> (A, Vec<B>) {
        let results = Mutex::new(Vec::new());
        let help = |number| {
            let result = other(number);
            results.lock().push(result);
        };
        let own = self.run(|_| own(), help);
        (own, results.into_inner())
    }

    /// Runs `work` on every thread at once, with its number from 0 and the size of the team.
    pub fn team(self, work: impl Fn(usize, usize) + Sync) {
        let (size, measured) = (OnceLock::new(), Tasks::new());
        let work = |member, size| measured.run_divisible(|| work(member, size));
        let own = |helpers| work(0, *size.get_or_init(|| 1 + helpers));
        self.run(own, |number| work(number, *size.wait()));
    }

    fn run<A>(self, own: impl FnOnce(usize) -> A, other: impl Fn(usize) + Sync) -> A {
        match self.pool {
            Some(pool) if self.count > 1 => pool.run(self.count - 1, own, &other),
            _ => own(0),
        }
    }

    /// Runs `a` on this thread, and `b` beside it if there is a second one.
    pub fn join<A, B: Send>(self, a: impl FnOnce() -> A, b: impl FnOnce() -> B + Send) -> (A, B) {
        let (b, measured) = (Mutex::new(Some(b)), Tasks::new());
        let a = || measured.run(a);
        let run_b = || {
            let b = b.lock().take();
            b.map(|b| measured.run(b))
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
        if self.count == 1 {
            return lead(&mut |task| {
                let (at, task) = numbered(task);
                work(at, task);
            });
        }
        let ((sender, tasks), measured) = (channel(), Tasks::new());
        let work = |at, task| measured.run(|| work(at, task));
        let tasks = Mutex::new(tasks);
        let next = || tasks.lock().recv().ok();
        let drain = || std::iter::from_fn(next).for_each(|(at, task)| work(at, task));
        let own = || {
            // The others end when the sender is dropped, which a panic does too.
            let outcome = measured.run(|| {
                lead(&mut move |task| {
                    (sender.send(numbered(task))).expect("the receiver outlives the sender");
                })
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
        let (threads, measured) = (self.at_most(tasks.len() + 1), Tasks::new());
        let (own, work) = (|| measured.run(own), |task| measured.run(|| work(task)));
        if threads.count == 1 {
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
            let pool = ThreadPool::exactly(threads);
            let (threads, expected) = (pool.threads(), Vec::from_iter(0..tasks));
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
        ThreadPool::exactly(3).threads().team(|index, size| {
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
            let run = || {
                ThreadPool::exactly(3)
                    .threads()
                    .pipe(lead, |_, task| assert!(!in_work || task != 7))
            };
            assert!(catch_unwind(AssertUnwindSafe(run)).is_err());
        }
    }
}
