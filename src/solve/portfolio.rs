//! Decides what each thread of a solve spends its time on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::attempt::{Attempt, Verdict};
use super::{Campaign, neighbourhood};
use crate::monitor::Stage;
use crate::search::{Lane, anneal};
use crate::{Theta, prune};

/// The thresholds that are tried in turn, before the unpruned model.
const THETAS: [f64; 4] = [1.05, 1.25, 1.5, 2.0];

/// A solver gets nowhere on a model with more nodes than this for each second that it has.
const NODES_PER_SECOND: f64 = 10_000.0;

/// An outside solver may take this long to start and to read its model.
const STARTING_TIME: Duration = Duration::from_secs(2);

const NEIGHBOURHOOD_TIME: Duration = Duration::from_secs(1);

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
            scope.spawn(move |_| Improver::new(campaign, index).work(&stop));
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
            restart.set(restart.get() || began.elapsed() > NEIGHBOURHOOD_TIME * 2 && outdated());
            restart.get() || stop()
        });
        if verdict.exhausted || !restart.get() {
            return;
        }
    }
    Improver::new(campaign, 0).work(stop);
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
    Improver::new(campaign, 0).work(&|| stop() || provable && campaign.remaining() < for_proof);
    if provable && !stop() {
        campaign.attempt(None, Duration::MAX, &stop);
    }
}

impl Campaign<'_> {
    fn keep(&self, theta: Option<f64>) -> Vec<bool> {
        let Some(theta) = theta else {
            return vec![true; self.terrain.graph.node_count()];
        };
        let run = self.run;
        prune::keep(
            &run.problem.graph,
            &run.scores,
            &run.best.reduction,
            self.term().nodes(),
            theta,
        )
    }

    fn has_failed(&self) -> bool {
        self.notes.lock().failure.is_some()
    }

    fn is_within_reach(&self, keep: &[bool], time: Duration) -> bool {
        let nodes = keep.iter().filter(|&&kept| kept).count();
        (eboost_solvers::in_process(self.settings.solver) || time >= STARTING_TIME)
            && nodes as f64 <= NODES_PER_SECOND * time.as_secs_f64()
    }

    fn attempt(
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
        Attempt {
            stage,
            keep: &self.keep(theta),
            time_limit,
            seed: self.settings.seed,
            stop,
        }
        .run(self)
    }
}

#[derive(Clone, Copy)]
enum Method {
    Search,
    Neighbourhood,
    Pruned,
}

/// Looks for cheaper extractions, giving each method time by how lately it paid.
struct Improver<'a> {
    campaign: &'a Campaign<'a>,
    index: usize,
    rng: Rng,
    /// The methods still in use, each with the weighted time that it has had since it last paid.
    methods: Vec<(Method, f64)>,
    effort: f64,
    neighbourhood_size: f64,
    thetas: std::slice::Iter<'static, f64>,
}

impl<'a> Improver<'a> {
    fn new(campaign: &'a Campaign<'a>, index: usize) -> Self {
        let settings = campaign.settings;
        let automatic = settings.theta == Theta::Auto;
        // Starting an outside solver takes longer than solving a neighbourhood.
        let methods = [
            (Method::Search, !settings.greedy),
            (
                Method::Neighbourhood,
                automatic && eboost_solvers::in_process(settings.solver),
            ),
            (Method::Pruned, automatic && index <= 1),
        ];
        Self {
            campaign,
            index,
            rng: Rng::with_seed(settings.seed ^ (index as u64 + 1) << 32),
            methods: methods
                .into_iter()
                .filter(|(_, used)| *used)
                .map(|(method, _)| (method, 0.0))
                .collect(),
            effort: 4000.0,
            neighbourhood_size: 500.0,
            thetas: THETAS.iter(),
        }
    }

    fn work(&mut self, stop: &dyn Fn() -> bool) {
        while !stop() {
            let by_time = |&a: &usize, &b: &usize| self.methods[a].1.total_cmp(&self.methods[b].1);
            let Some(at) = (0..self.methods.len()).min_by(by_time) else {
                return;
            };
            let began = Instant::now();
            let has_solver =
                !self.campaign.has_failed() && self.campaign.monitor().has_time_for(3.0);
            let (paid, weight) = match self.methods[at].0 {
                Method::Search => (Some(self.search(stop)), 1.0),
                Method::Neighbourhood => (has_solver.then(|| self.neighbourhood(stop)), 3.0),
                Method::Pruned => (has_solver.then(|| self.pruned(stop)).flatten(), 6.0),
            };
            match paid {
                None => drop(self.methods.remove(at)),
                Some(true) => {}
                Some(false) => self.methods[at].1 += weight * began.elapsed().as_secs_f64(),
            }
        }
    }

    fn search(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let campaign = self.campaign;
        let (start, count) = (campaign.term(), campaign.settings.thread_count());
        let work = ((start.nodes().len() as f64 * self.effort) as usize).min(200_000_000);
        self.effort *= 1.3;
        let lane = Lane {
            index: self.index + self.rng.usize(..count),
            count,
            work,
            seed: self.rng.u64(..),
        };
        let found = campaign.monitor().stage(Stage::Search, || {
            anneal(&campaign.terrain, &start, lane, stop)
        });
        found
            .into_iter()
            .filter(|term| campaign.offer(Stage::Search, term.clone()))
            .count()
            > 0
    }

    /// Grows the neighbourhoods while the solver finishes them, and shrinks them when it does not.
    fn neighbourhood(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let campaign = self.campaign;
        let size = self.neighbourhood_size as usize;
        let keep = neighbourhood::around(&campaign.terrain, &campaign.term(), size, &mut self.rng);
        let (stage, seed) = (Stage::Neighbourhoods, self.rng.u64(..));
        let verdict = Attempt {
            stage,
            keep: &keep,
            time_limit: NEIGHBOURHOOD_TIME,
            seed,
            stop,
        }
        .run(campaign);
        self.neighbourhood_size =
            (self.neighbourhood_size * if verdict.exhausted { 1.25 } else { 0.6 }).max(50.0);
        verdict.improved
    }

    /// `None` once a threshold was too wide to finish: a wider one would do no better.
    fn pruned(&mut self, stop: &dyn Fn() -> bool) -> Option<bool> {
        let (campaign, theta) = (self.campaign, *self.thetas.next()?);
        let time_limit = campaign.remaining() / 15;
        if !campaign.is_within_reach(&campaign.keep(Some(theta)), time_limit) {
            return None;
        }
        let verdict = campaign.attempt(Some(theta), time_limit, stop);
        (verdict.exhausted || verdict.improved).then_some(verdict.improved)
    }
}
