//! Looks for cheaper extractions: by search, and by a solver on parts of the core.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::attempt::Attempt;
use super::{Campaign, neighbourhood};
use crate::Theta;
use crate::monitor::Stage;
use crate::search::{Lane, anneal};

/// The thresholds that are tried in turn, before the unpruned model.
const THETAS: [f64; 4] = [1.05, 1.25, 1.5, 2.0];

const NEIGHBOURHOOD_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
enum Method {
    Search,
    Neighbourhood,
    Pruned,
}

/// Gives each method time by how lately it paid.
pub(super) struct Scout<'a> {
    campaign: &'a Campaign<'a>,
    index: usize,
    rng: Rng,
    /// The methods still in use, each with the weighted time that it has had since it last paid.
    methods: Vec<(Method, f64)>,
    effort: f64,
    neighbourhood_size: f64,
    thetas: std::slice::Iter<'static, f64>,
}

impl<'a> Scout<'a> {
    pub fn new(campaign: &'a Campaign<'a>, index: usize) -> Self {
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

    pub fn work(&mut self, stop: &dyn Fn() -> bool) {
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
