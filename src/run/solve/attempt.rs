//! A stretch of time in which the solver works on proofs, and spare threads go on searching.
//!
//! The provers work on copies and send what they find. Only the caller's thread touches the incumbent.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::job::Job;
use super::mip::{Finding, INFEASIBLE, INVALID, Mip, Notes, REFUTED};
use crate::Stage;
use crate::graph::Pool;
use crate::graph::exact::Exact;
use crate::run::context::Context;
use crate::run::improve::Improver;
use crate::run::incumbent::{Incumbent, raise};

/// How long the caller's thread waits for a finding before it looks at the clock.
const POLL: Duration = Duration::from_millis(20);

pub(super) struct Attempt<'a> {
    pub jobs: &'a [Job],
    pub context: Context<'a>,
    pub time: Duration,
}

/// What has come of a job.
#[derive(Clone, Copy, Default)]
pub(super) struct JobState {
    pub bound: Option<f64>,
    pub exhausted: bool,
}

/// `None` says that the solver has finished the job.
type Message = (usize, Option<Finding>);

/// Runs a closure at the end of a scope, also when a panic ends it.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Attempt<'_> {
    pub fn run(
        &self,
        best: &mut Incumbent,
        improver: Option<&mut Improver>,
        notes: &mut Notes,
    ) -> Vec<JobState> {
        let thread_count = self.context.settings.thread_count();
        let provers = self.jobs.len().clamp(1, thread_count);
        // An outside solver uses all the threads itself.
        let has_spare_threads =
            eboost_solvers::in_process(self.context.settings.solver) && thread_count > provers;
        let mut improver = improver.filter(|_| has_spare_threads);
        if let Some(improver) = &mut improver {
            improver.use_threads(thread_count - provers);
        }
        let (began, next, open) = (
            Instant::now(),
            AtomicUsize::new(0),
            AtomicUsize::new(self.jobs.len()),
        );
        let left = || self.time.saturating_sub(began.elapsed());
        let (sender, messages) = mpsc::channel();
        let prove = || loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            if at >= self.jobs.len() {
                return;
            }
            let _done = Finally(|| _ = open.fetch_sub(1, Ordering::Release));
            // The jobs come smallest first, and what one leaves of its time goes to the rest.
            let turns = (self.jobs.len() - at).div_ceil(provers);
            self.prove(at, left() / turns as u32, &sender);
        };

        let mut states = vec![JobState::default(); self.jobs.len()];
        let listen = || {
            let _over = Finally(|| self.jobs.iter().for_each(Job::end));
            let is_over = || open.load(Ordering::Acquire) == 0;
            self.context.monitor.publish(self.stage(), None, None);
            while !is_over() {
                let mut wait = POLL;
                if let Some(improver) = &mut improver
                    && improver.try_round(best, Some(left()), &is_over)
                {
                    wait = Duration::ZERO;
                }
                self.take_findings(&messages, wait, best, &mut states, notes);
                // The system has refused every thread.
                if next.load(Ordering::Relaxed) == 0 && began.elapsed() > 50 * POLL {
                    prove();
                }
            }
            self.take_findings(&messages, Duration::ZERO, best, &mut states, notes);
        };
        // The provers block for long and the listener mostly waits, so they have a pool of their own.
        Pool::exactly(1 + provers)
            .threads()
            .beside(listen, |_| prove());
        self.context.monitor.record(self.stage(), began.elapsed());
        states
    }

    fn stage(&self) -> Stage {
        if self.jobs.iter().any(|job| job.is_pruned) {
            Stage::Pruned
        } else {
            Stage::Proof
        }
    }

    fn prove(&self, at: usize, time: Duration, sender: &Sender<Message>) {
        let (job, began) = (&self.jobs[at], Instant::now());
        let stop = || job.is_over() || self.context.monitor.clock.should_stop();
        let best = RefCell::new(job.model.term.clone());
        let cost = |term: &crate::graph::verify::Term| term.exact_cost(&job.model.graph);
        let tell = |finding| {
            if let Finding::Term(term) = &finding
                && cost(term) < cost(&best.borrow())
            {
                best.replace(term.clone());
            }
            drop(sender.send((at, Some(finding))));
        };
        while !stop() && began.elapsed() < time {
            let start = best.borrow().clone();
            let mip = Mip {
                part: &job.model,
                keep: &job.keep,
                others: &[],
                settings: self.context.settings,
                time_limit: time.saturating_sub(began.elapsed()),
                seed: self.context.settings.seed,
            };
            if !mip.run(&start, &tell, &stop) {
                return;
            }
            // The allowance on a solver's bound follows its start, so a better start may yet prove it.
            if job.is_pruned || *best.borrow() == start {
                return drop(sender.send((at, None)));
            }
            std::thread::sleep(2 * POLL);
        }
    }

    fn take_findings(
        &self,
        messages: &Receiver<Message>,
        wait: Duration,
        best: &mut Incumbent,
        states: &mut [JobState],
        notes: &mut Notes,
    ) {
        let first = messages.recv_timeout(wait).ok();
        if first.is_none() && !wait.is_zero() {
            return best.save(self.context);
        }
        for (at, finding) in first.into_iter().chain(messages.try_iter()) {
            match finding {
                Some(Finding::Term(term)) => self.jobs[at].offer(&term, best),
                Some(Finding::Bound(bound)) => raise(&mut states[at].bound, bound),
                Some(Finding::Infeasible) => notes.fault = Some(INFEASIBLE),
                Some(Finding::Fault(answer)) => notes.fault = notes.fault.or(Some(answer)),
                Some(Finding::Failure(failure)) => notes.failure = Some(failure),
                None => states[at].exhausted = true,
            }
        }
        // Against the incumbent as it is now, which another thread may have improved.
        let jobs = || self.jobs.iter().zip(&*states);
        if jobs().any(|(job, state)| state.bound.is_some_and(|bound| job.is_refuted(bound, best))) {
            notes.fault = Some(REFUTED);
        }
        if notes.fault.is_some_and(|fault| fault != INVALID) {
            states.iter_mut().for_each(|state| state.bound = None);
            best.solver_bound = None;
        }
        best.take_term(self.context);
        self.add_up_bounds(best, states);
        let is_over = notes.failure.is_some() || best.is_done(self.context.settings.gap);
        for (job, state) in self.jobs.iter().zip(&*states) {
            let is_proved = state
                .bound
                .is_some_and(|bound| job.is_proved_by(bound, best));
            if is_over || is_proved || job.parts(best).all(|part| part.is_proved()) {
                job.end();
            }
        }
        best.report(self.stage(), self.context);
    }

    fn add_up_bounds(&self, best: &mut Incumbent, states: &[JobState]) {
        let own = |sum: Exact, part: &crate::engine::part::Part| sum.plus(&part.bound());
        let (mut sum, mut is_known) = (best.core.bound(), false);
        for (job, state) in self
            .jobs
            .iter()
            .zip(states)
            .filter(|(job, _)| !job.is_pruned)
        {
            let own = job.parts(best).fold(Exact::default(), own);
            if let Some(bound) = state.bound.map(Exact::from).filter(|bound| *bound >= own) {
                (sum, is_known) = (sum.minus(&own).plus(&bound), true);
            }
        }
        if is_known {
            raise(&mut best.solver_bound, sum.floor());
        }
    }
}
