//! Decides what each thread of a solve spends its time on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Portfolio;
use super::heuristics::Heuristics;
use super::mip::{Mip, Outcome};
use crate::Stage;
use crate::Theta;

/// A solver gets nowhere on a model with more nodes than this for each second that it has.
const NODES_PER_SECOND: f64 = 10_000.0;

/// An outside solver may take this long to start and to read its model.
const STARTING_TIME: Duration = Duration::from_secs(2);

/// The solver restarts from a better incumbent while that loses one part in this many of its time.
const RESTART_SHARE: u32 = 16;

/// On one thread, the proof first gets one part in this many of the time, and at last this share.
const GLANCE_SHARE: u32 = 12;
const PROOF_SHARE: f64 = 0.75;

pub(super) fn run(portfolio: &Portfolio) {
    let settings = portfolio.settings;
    let in_process = eboost_solvers::in_process(settings.solver);
    // An outside solver uses all the threads itself.
    let helpers = if in_process {
        settings.thread_count() - 1
    } else {
        0
    };
    let done = AtomicBool::new(false);
    let stop = || done.load(Ordering::Relaxed) || portfolio.is_over();
    let own = || {
        match settings.theta {
            Theta::Fixed(theta) => {
                let offset = portfolio.run.best.reduction.offset.nearest();
                let outcome = portfolio.solve_mip(Some(theta), Duration::MAX, &stop);
                portfolio.notes.lock().model_bound = outcome.bound.map(|bound| bound + offset);
            }
            Theta::Off => drop(portfolio.solve_mip(None, Duration::MAX, &stop)),
            Theta::Auto if helpers > 0 => lead(portfolio, &stop),
            Theta::Auto => alone(portfolio, &stop),
        }
        done.store(true, Ordering::Relaxed);
    };
    let threads = portfolio.run.threads.at_most(1 + helpers);
    threads.beside(own, |index| Heuristics::new(portfolio, index).work(&stop));
}

/// Works on the proof while other threads improve the incumbent.
fn lead(portfolio: &Portfolio, stop: &dyn Fn() -> bool) {
    while !stop() && portfolio.is_within_reach(&portfolio.keep(None), portfolio.remaining()) {
        // The solver cannot be told of a better incumbent, but early on a restart loses little.
        let (began, cost) = (Instant::now(), portfolio.best.lock().cost);
        let outdated = || {
            began.elapsed() * RESTART_SHARE < portfolio.remaining()
                && portfolio.best.lock().cost < cost
        };
        let restart = std::cell::Cell::new(false);
        let outcome = portfolio.solve_mip(None, Duration::MAX, &|| {
            restart.set(restart.get() || began.elapsed() > STARTING_TIME && outdated());
            restart.get() || stop()
        });
        if outcome.exhausted || !restart.get() {
            return;
        }
    }
    Heuristics::new(portfolio, 0).work(stop);
}

/// On one thread, or with an outside solver: the cheap methods first, and last the proof.
fn alone(portfolio: &Portfolio, stop: &dyn Fn() -> bool) {
    let stop = || stop() || portfolio.has_failed();
    let whole = portfolio.keep(None);
    // Many proofs are quick, and should not wait for the rest.
    let glance = portfolio.remaining() / GLANCE_SHARE;
    if portfolio.is_within_reach(&whole, glance)
        && portfolio.solve_mip(None, glance, &stop).exhausted
    {
        return;
    }
    let for_proof = portfolio.remaining().mul_f64(PROOF_SHARE);
    let provable =
        portfolio.is_within_reach(&whole, for_proof) || portfolio.remaining() < STARTING_TIME * 2;
    Heuristics::new(portfolio, 0).work(&|| stop() || provable && portfolio.remaining() < for_proof);
    if provable && !stop() {
        portfolio.solve_mip(None, Duration::MAX, &stop);
    }
}

impl Portfolio<'_> {
    pub(super) fn keep(&self, theta: Option<f64>) -> Vec<bool> {
        self.run.keep(theta, &self.term())
    }

    pub(super) fn has_failed(&self) -> bool {
        self.notes.lock().failure.is_some()
    }

    pub(super) fn is_within_reach(&self, keep: &[bool], time: Duration) -> bool {
        let nodes = keep.iter().filter(|&&kept| kept).count();
        (eboost_solvers::in_process(self.settings.solver) || time >= STARTING_TIME)
            && nodes as f64 <= NODES_PER_SECOND * time.as_secs_f64()
    }

    pub(super) fn solve_mip(
        &self,
        theta: Option<f64>,
        time_limit: Duration,
        stop: &dyn Fn() -> bool,
    ) -> Outcome {
        let stage = if theta.is_some() {
            Stage::Pruned
        } else {
            Stage::Proof
        };
        let keep = self.keep(theta);
        let mip = Mip {
            stage,
            keep: &keep,
            time_limit,
            seed: self.settings.seed,
            stop,
        };
        let outcome = mip.run(self);
        // The allowance on a solver's bound follows its start, so a better start may yet prove it.
        if theta.is_none() && outcome.exhausted && outcome.improved && !stop() {
            return mip.run(self);
        }
        outcome
    }
}
