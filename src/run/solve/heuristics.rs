//! Looks for cheaper extractions: by search, and by a solver on parts of the core.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::mip::Mip;
use super::{Portfolio, neighbourhood};
use crate::Stage;
use crate::Theta;
use crate::engine::search::{Chain, Schedule, anneal};
use crate::run::monitor::Step;

/// The thresholds that are tried in turn, before the unpruned model.
const THETAS: [f64; 4] = [1.05, 1.25, 1.5, 2.0];

const NEIGHBOURHOOD_TIME: Duration = Duration::from_secs(1);

/// The least and the first size of a neighbourhood, and its change after a finished or a cut solve.
const NEIGHBOURHOOD_NODES: (f64, f64) = (50.0, 500.0);
const GROWTH: f64 = 1.25;
const SHRINKAGE: f64 = 0.6;

/// The solver pays less often than the search, so its fruitless time counts this many times.
const NEIGHBOURHOOD_WEIGHT: f64 = 3.0;
const PRUNED_WEIGHT: f64 = 6.0;

/// A pruned model gets one part in this many of the time left.
const PRUNED_SHARE: u32 = 15;

#[derive(Clone, Copy)]
enum Method {
    Search,
    Neighbourhood,
    Pruned,
}

/// Gives each method time by how lately it paid.
pub(super) struct Heuristics<'a> {
    portfolio: &'a Portfolio<'a>,
    index: usize,
    rng: Rng,
    /// The methods still in use, each with the weighted time that it has had since it last paid.
    methods: Vec<(Method, f64)>,
    schedule: Schedule,
    neighbourhood_size: f64,
    thetas: std::slice::Iter<'static, f64>,
}

impl<'a> Heuristics<'a> {
    pub fn new(portfolio: &'a Portfolio<'a>, index: usize) -> Self {
        let settings = portfolio.settings;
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
            portfolio,
            index,
            rng: Rng::with_seed(settings.seed ^ (index as u64 + 1) << 32),
            methods: methods
                .into_iter()
                .filter(|(_, used)| *used)
                .map(|(method, _)| (method, 0.0))
                .collect(),
            schedule: Schedule::new(portfolio.topology.graph.node_count()),
            neighbourhood_size: NEIGHBOURHOOD_NODES.1,
            thetas: THETAS.iter(),
        }
    }

    pub fn work(&mut self, stop: &dyn Fn() -> bool) {
        while !stop() {
            let by_time = |&a: &usize, &b: &usize| self.methods[a].1.total_cmp(&self.methods[b].1);
            let Some(at) = (0..self.methods.len()).min_by(by_time) else {
                return;
            };
            let began = Instant::now();
            let has_solver = !self.portfolio.has_failed()
                && self.portfolio.monitor().has_time_for(Step::NARROWING);
            let (paid, weight) = match self.methods[at].0 {
                Method::Search => (Some(self.search(stop)), 1.0),
                Method::Neighbourhood => (
                    has_solver.then(|| self.neighbourhood(stop)),
                    NEIGHBOURHOOD_WEIGHT,
                ),
                Method::Pruned => (
                    has_solver.then(|| self.pruned(stop)).flatten(),
                    PRUNED_WEIGHT,
                ),
            };
            match paid {
                None => drop(self.methods.remove(at)),
                Some(true) => {}
                Some(false) => self.methods[at].1 += weight * began.elapsed().as_secs_f64(),
            }
        }
    }

    fn search(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let portfolio = self.portfolio;
        let (start, count) = (portfolio.term(), portfolio.settings.thread_count());
        let work = self.schedule.next_round(start.nodes().len(), usize::MAX);
        let chain = Chain {
            index: self.index + self.rng.usize(..count),
            count,
            work,
            seed: self.rng.u64(..),
        };
        let found = portfolio.monitor().stage(Stage::Search, || {
            anneal(&portfolio.topology, &start, chain, stop)
        });
        found
            .into_iter()
            .filter(|term| portfolio.offer(Stage::Search, term.clone()))
            .count()
            > 0
    }

    /// Grows the neighbourhoods while the solver finishes them, and shrinks them when it does not.
    fn neighbourhood(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let portfolio = self.portfolio;
        let size = self.neighbourhood_size as usize;
        let keep =
            neighbourhood::around(&portfolio.topology, &portfolio.term(), size, &mut self.rng);
        let (stage, seed) = (Stage::Neighbourhoods, self.rng.u64(..));
        let outcome = Mip {
            stage,
            keep: &keep,
            time_limit: NEIGHBOURHOOD_TIME,
            seed,
            stop,
        }
        .run(portfolio);
        self.neighbourhood_size = (self.neighbourhood_size
            * if outcome.exhausted { GROWTH } else { SHRINKAGE })
        .max(NEIGHBOURHOOD_NODES.0);
        outcome.improved
    }

    /// `None` once a threshold was too wide to finish: a wider one would do no better.
    fn pruned(&mut self, stop: &dyn Fn() -> bool) -> Option<bool> {
        let (portfolio, theta) = (self.portfolio, *self.thetas.next()?);
        let time_limit = portfolio.remaining() / PRUNED_SHARE;
        if !portfolio.is_within_reach(&portfolio.keep(Some(theta)), time_limit) {
            return None;
        }
        let outcome = portfolio.solve_mip(Some(theta), time_limit, stop);
        (outcome.exhausted || outcome.improved).then_some(outcome.improved)
    }
}
