//! A stretch of time in which the solver works on proofs, and spare threads go on searching.
//!
//! The provers work on copies and send their news. Only the caller's thread touches the incumbent.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::job::Job;
use super::mip::{INFEASIBLE, Mip, News, Notes, REFUTED};
use super::portfolio::Heuristics;
use crate::graph::Threads;
use crate::graph::exact::Exact;
use crate::run::incumbent::{Incumbent, raise};
use crate::run::monitor::Monitor;
use crate::{Settings, Stage};

/// How long the caller's thread waits for news before it looks at the clock.
const POLL: Duration = Duration::from_millis(20);

pub(super) struct Stint<'a> {
    pub jobs: &'a [Job],
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub time: Duration,
}

/// What has come of a job.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    pub bound: Option<f64>,
    pub exhausted: bool,
}

/// `None` says that the solver has finished the job.
type Message = (usize, Option<News>);

/// Runs a closure at the end of a scope, also when a panic ends it.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Stint<'_> {
    pub fn run(
        &self,
        best: &mut Incumbent,
        heuristics: Option<&mut Heuristics>,
        notes: &mut Notes,
    ) -> Vec<Standing> {
        let threads = Threads::of(self.settings);
        let provers = threads.at_most(self.jobs.len()).count();
        // An outside solver uses all the threads itself.
        let spare =
            eboost_solvers::in_process(self.settings.solver).then(|| threads.count() - provers);
        let mut heuristics = heuristics.zip(spare.filter(|&spare| spare > 0));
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

        let mut standings = vec![Standing::default(); self.jobs.len()];
        let listen = || {
            let _over = Finally(|| self.jobs.iter().for_each(Job::end));
            let is_over = || open.load(Ordering::Acquire) == 0;
            self.monitor.publish(self.stage(), None, None);
            while !is_over() {
                let mut wait = POLL;
                if let Some((heuristics, spare)) = &mut heuristics
                    && heuristics.turn(best, threads.at_most(*spare), left(), notes, &is_over)
                {
                    wait = Duration::ZERO;
                }
                self.take_news(&messages, wait, best, &mut standings, notes);
                // The system has refused every thread.
                if next.load(Ordering::Relaxed) == 0 && began.elapsed() > 50 * POLL {
                    prove();
                }
            }
            self.take_news(&messages, Duration::ZERO, best, &mut standings, notes);
        };
        Threads::exactly(1 + provers).beside(listen, |_| prove());
        self.monitor.record(self.stage(), began.elapsed());
        standings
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
        let stop = || job.is_over() || self.monitor.clock.should_stop();
        let best = RefCell::new(job.model.term.clone());
        let cost = |term: &crate::graph::verify::Term| term.exact_cost(&job.model.graph);
        let tell = |news| {
            if let News::Term(term) = &news
                && cost(term) < cost(&best.borrow())
            {
                best.replace(term.clone());
            }
            drop(sender.send((at, Some(news))));
        };
        while !stop() && began.elapsed() < time {
            let start = best.borrow().clone();
            let mip = Mip {
                part: &job.model,
                keep: &job.keep,
                others: &[],
                settings: self.settings,
                time_limit: time.saturating_sub(began.elapsed()),
                seed: self.settings.seed,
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

    fn take_news(
        &self,
        messages: &Receiver<Message>,
        wait: Duration,
        best: &mut Incumbent,
        standings: &mut [Standing],
        notes: &mut Notes,
    ) {
        let first = messages.recv_timeout(wait).ok();
        if first.is_none() && !wait.is_zero() {
            return;
        }
        for (at, news) in first.into_iter().chain(messages.try_iter()) {
            match news {
                Some(News::Term(term)) => self.jobs[at].offer(&term, best),
                Some(News::Bound(bound)) => raise(&mut standings[at].bound, bound),
                Some(News::Infeasible) => notes.fault = Some(INFEASIBLE),
                Some(News::Fault(answer)) => notes.fault = Some(answer),
                Some(News::Failure(failure)) => notes.failure = Some(failure),
                None => standings[at].exhausted = true,
            }
        }
        // Against the incumbent as it is now, which another thread may have improved.
        let jobs = || self.jobs.iter().zip(&*standings);
        if jobs().any(|(job, standing)| {
            standing
                .bound
                .is_some_and(|bound| job.is_refuted(bound, best))
        }) {
            notes.fault = Some(REFUTED);
        }
        if notes.fault.is_some() {
            standings
                .iter_mut()
                .for_each(|standing| standing.bound = None);
            best.solver_bound = None;
        }
        self.add_up_bounds(best, standings);
        let is_over = notes.failure.is_some() || best.is_done(self.settings.gap);
        for (job, standing) in self.jobs.iter().zip(&*standings) {
            let is_proved = standing
                .bound
                .is_some_and(|bound| job.is_proved_by(bound, best));
            if is_over || is_proved || job.parts(best).all(|part| part.is_proved()) {
                job.end();
            }
        }
        best.publish(self.stage(), self.monitor);
    }

    fn add_up_bounds(&self, best: &mut Incumbent, standings: &[Standing]) {
        let own = |sum: Exact, part: &crate::engine::part::Part| sum.plus(&part.bound());
        let (mut sum, mut is_known) = (best.parts.iter().fold(best.offset.clone(), own), false);
        for (job, standing) in self
            .jobs
            .iter()
            .zip(standings)
            .filter(|(job, _)| !job.is_pruned)
        {
            let own = job.parts(best).fold(Exact::default(), own);
            if let Some(bound) = standing
                .bound
                .map(Exact::from)
                .filter(|bound| *bound >= own)
            {
                (sum, is_known) = (sum.minus(&own).plus(&bound), true);
            }
        }
        if is_known {
            raise(&mut best.solver_bound, sum.floor());
        }
    }
}
