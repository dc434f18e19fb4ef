//! Decides what each thread of a solve spends its time on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Campaign;
use super::attempt::{Attempt, Verdict};
use super::scout::Scout;
use crate::Theta;
use crate::monitor::Stage;

/// A solver gets nowhere on a model with more nodes than this for each second that it has.
const NODES_PER_SECOND: f64 = 10_000.0;

/// An outside solver may take this long to start and to read its model.
const STARTING_TIME: Duration = Duration::from_secs(2);

pub(super) fn run(campaign: &Campaign) {
    let settings = campaign.settings;
    let in_process = eboost_solvers::in_process(settings.solver);
    // An outside solver uses all the threads itself.
    let helpers = if in_process {
        settings.thread_count() - 1
    } else {
        0
    };
    let done = AtomicBool::new(false);
    let stop = || done.load(Ordering::Relaxed) || campaign.is_over();
    campaign.run.pool.in_place_scope(|scope| {
        for index in 1..=helpers {
            scope.spawn(move |_| Scout::new(campaign, index).work(&stop));
        }
        match settings.theta {
            Theta::Fixed(theta) => {
                let offset = campaign.run.best.reduction.offset;
                let verdict = campaign.attempt(Some(theta), Duration::MAX, &stop);
                campaign.notes.lock().model_bound = verdict.bound.map(|bound| bound + offset);
            }
            Theta::Off => drop(campaign.attempt(None, Duration::MAX, &stop)),
            Theta::Auto if helpers > 0 => lead(campaign, &stop),
            Theta::Auto => alone(campaign, &stop),
        }
        done.store(true, Ordering::Relaxed);
    });
}

/// Works on the proof while other threads improve the incumbent.
fn lead(campaign: &Campaign, stop: &dyn Fn() -> bool) {
    while !stop() && campaign.is_within_reach(&campaign.keep(None), campaign.remaining()) {
        // The solver cannot be told of a better incumbent, but early on a restart loses little.
        let (began, cost) = (Instant::now(), campaign.best.lock().cost);
        let outdated =
            || began.elapsed() * 16 < campaign.remaining() && campaign.best.lock().cost < cost;
        let restart = std::cell::Cell::new(false);
        let verdict = campaign.attempt(None, Duration::MAX, &|| {
            restart.set(restart.get() || began.elapsed() > STARTING_TIME && outdated());
            restart.get() || stop()
        });
        if verdict.exhausted || !restart.get() {
            return;
        }
    }
    Scout::new(campaign, 0).work(stop);
}

/// On one thread, or with an outside solver: the cheap methods first, and last the proof.
fn alone(campaign: &Campaign, stop: &dyn Fn() -> bool) {
    let stop = || stop() || campaign.has_failed();
    let whole = campaign.keep(None);
    // Many proofs are quick, and should not wait for the rest.
    let glance = campaign.remaining() / 12;
    if campaign.is_within_reach(&whole, glance) && campaign.attempt(None, glance, &stop).exhausted {
        return;
    }
    let for_proof = campaign.remaining() / 4 * 3;
    let provable =
        campaign.is_within_reach(&whole, for_proof) || campaign.remaining() < STARTING_TIME * 2;
    Scout::new(campaign, 0).work(&|| stop() || provable && campaign.remaining() < for_proof);
    if provable && !stop() {
        campaign.attempt(None, Duration::MAX, &stop);
    }
}

impl Campaign<'_> {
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

    pub(super) fn attempt(
        &self,
        theta: Option<f64>,
        time_limit: Duration,
        stop: &dyn Fn() -> bool,
    ) -> Verdict {
        let stage = if theta.is_some() {
            Stage::Pruned
        } else {
            Stage::Proof
        };
        let keep = self.keep(theta);
        let attempt = Attempt {
            stage,
            keep: &keep,
            time_limit,
            seed: self.settings.seed,
            stop,
        };
        let verdict = attempt.run(self);
        // The allowance on a solver's bound follows its start, so a better start may yet prove it.
        if theta.is_none() && verdict.exhausted && verdict.improved && !stop() {
            return attempt.run(self);
        }
        verdict
    }
}
