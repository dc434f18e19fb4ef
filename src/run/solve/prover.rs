//! The solver as one of the optimiser's methods.
//!
//! A solver cannot be paused, and loses its work when it is stopped. So it runs in threads of its
//! own, and in its turns it only hands over what it has found.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::job::Job;
use super::mip::Notes;
use crate::engine::core::Core;
use crate::engine::methods::{Findings, Method, Task, Turn};
use crate::engine::optimise::Round;
use crate::engine::part::Part;
use crate::graph::precision::Precision;
use crate::meters::Clock;
use crate::tuning::{Tuning, Work};
use crate::{Settings, Stage, Theta};

/// The nanoseconds that a turn waits for news while the solver has all the threads.
const POLL: Work = Work::new(20_000_000, 200);

pub(super) struct Prover<'a> {
    pub settings: &'a Settings,
    pub clock: &'a Clock,
    /// The threads of the run, and the jobs that may run at once.
    pub threads: usize,
    pub workers: usize,
    /// No other method runs.
    pub is_alone: bool,
    /// The nodes of a part that its model has.
    pub keep: &'a (dyn Fn(&Part) -> Vec<bool> + Sync),
    pub precision: &'a (dyn Fn(&Part) -> Precision + Sync),
    pub notes: &'a Mutex<Notes>,
    pub queue: Queue,
}

#[derive(Default)]
pub(super) struct Queue {
    jobs: Mutex<Jobs>,
    changed: Condvar,
}

#[derive(Default)]
struct Jobs {
    /// The latest for each part.
    all: Vec<Arc<Job>>,
    /// Each with the time by which it must end.
    waiting: Vec<(Arc<Job>, Duration)>,
    running: usize,
    is_closed: bool,
}

impl Prover<'_> {
    /// Runs jobs, smallest first, until the queue is closed.
    pub fn work(&self) {
        let mut jobs = self.queue.jobs.lock();
        while !jobs.is_closed {
            let size = |&at: &usize| jobs.waiting[at].0.model.size();
            let Some(smallest) = (0..jobs.waiting.len()).min_by_key(size) else {
                self.queue.changed.wait(&mut jobs);
                continue;
            };
            // What one job leaves of its time goes to the rest.
            let turns = jobs.waiting.len().div_ceil(self.workers) as u32;
            let (job, deadline) = jobs.waiting.swap_remove(smallest);
            let time = deadline.saturating_sub(self.clock.elapsed()) / turns;
            jobs.running += 1;
            let stop = || self.queue.jobs.lock().is_closed || self.clock.should_stop();
            parking_lot::MutexGuard::unlocked(&mut jobs, || {
                job.run(self.settings, time, self.notes, &stop)
            });
            jobs.running -= 1;
            self.queue.changed.notify_all();
        }
    }

    pub fn close(&self) {
        self.queue.jobs.lock().is_closed = true;
        self.queue.changed.notify_all();
    }

    pub fn job_for(&self, part: &Part) -> Option<Arc<Job>> {
        let jobs = self.queue.jobs.lock();
        jobs.all.iter().find(|job| job.is_for(part)).cloned()
    }

    /// Whether the solver has failed, or has no more to say of any open part.
    pub fn is_done(&self, core: &Core) -> bool {
        let is_done = |job: Arc<Job>| {
            let state = job.state.lock();
            state.has_ended && (state.is_exhausted || self.is_alone)
        };
        let mut open = core.parts.iter().filter(|part| !part.is_proved());
        !self.notes.lock().is_sound() || open.all(|part| self.job_for(part).is_some_and(is_done))
    }

    /// Queues a job if the solver has a chance on the part, and more time for it than it has had.
    fn queue_job(&self, turn: Turn, earlier: Option<&Job>) -> Option<Arc<Job>> {
        let (part, tuning) = (turn.part, turn.context.tuning);
        let mut time = self.clock.remaining().unwrap_or(Duration::MAX / 4);
        if !self.is_alone && self.threads_for(self.workers) >= self.threads {
            time = time.mul_f64(turn.share);
        }
        let is_news = |job: &Job| {
            let state = job.state.lock();
            state.has_ended && !state.is_exhausted && state.time < Some(time.mul_f64(turn.portion))
        };
        let is_in_reach =
            part.graph.node_count() as f64 <= tuning.solver_speed * time.as_secs_f64();
        if !earlier.is_none_or(is_news) || !(is_in_reach || self.is_alone) {
            return None;
        }
        let job = Arc::new(Job::new(part, (self.keep)(part), (self.precision)(part)));
        let mut jobs = self.queue.jobs.lock();
        jobs.all.retain(|job| !job.is_stale() && !job.is_for(part));
        jobs.all.push(Arc::clone(&job));
        let deadline = self.clock.elapsed().saturating_add(time);
        jobs.waiting.push((Arc::clone(&job), deadline));
        self.queue.changed.notify_all();
        Some(job)
    }

    /// An outside solver uses all the threads for one job.
    fn threads_for(&self, jobs: usize) -> usize {
        if eboost_solvers::in_process(self.settings.solver) {
            return jobs;
        }
        jobs.min(1) * self.threads
    }

    fn wait_for(&self, job: &Job) {
        let until = Instant::now() + Duration::from_nanos(POLL.on(job.model.size()) as u64);
        let is_running = |_: &mut Jobs| {
            let state = job.state.lock();
            state.time.is_some() && !state.has_ended
        };
        (self.queue.changed).wait_while_until(&mut self.queue.jobs.lock(), is_running, until);
    }
}

impl Method for Prover<'_> {
    fn name(&self) -> &'static str {
        "solver"
    }

    fn stage(&self) -> Stage {
        match self.settings.theta {
            Theta::Fixed(_) => Stage::Pruned,
            _ => Stage::Proof,
        }
    }

    fn weight(&self, _: &Part, _: Round, tuning: &Tuning) -> f64 {
        tuning.solver_weight
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let earlier = self.job_for(turn.part);
        let queued = self.queue_job(turn, earlier.as_deref());
        let task = |job: Arc<Job>| {
            Task::new(turn.steps, move || {
                if turn.round.steps == 0.0 {
                    self.wait_for(&job);
                }
                Findings {
                    steps: turn.steps,
                    ..job.findings(turn.part, self.notes)
                }
            })
        };
        earlier.into_iter().chain(queued).map(task).collect()
    }

    fn threads_held(&self) -> usize {
        if self.is_alone {
            return self.threads;
        }
        let jobs = self.queue.jobs.lock();
        self.threads_for((jobs.running + jobs.waiting.len()).min(self.workers))
    }
}
