//! Looks for cheaper extractions by solving small neighbourhoods of the incumbent exactly.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::mip::{Mip, News};
use crate::Settings;
use crate::engine::bound::Dual;
use crate::engine::part::Part;
use crate::engine::search::{Patch, Placement, guide, merge};
use crate::graph::Threads;

/// The time of a turn, and the most that one neighbourhood gets.
const TURN: Duration = Duration::from_millis(700);

/// The least and the first size of a neighbourhood, and its change after a finished or a cut solve.
const NODES: (f64, f64) = (50.0, 1500.0);
const GROWTH: f64 = 1.25;
const SHRINKAGE: f64 = 0.6;

/// The steps of ascent that give a neighbourhood its landmarks, for each node and edge.
const ASCENT: usize = 1500;

pub(super) struct Neighbourhoods<'a> {
    settings: &'a Settings,
    rng: Rng,
    nodes: f64,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            rng: Rng::with_seed(!settings.seed),
            nodes: NODES.1,
        }
    }

    /// One turn on one of the open parts. True if it made that cheaper.
    pub fn turn(
        &mut self,
        parts: &mut [Part],
        threads: Threads,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        let mut open: Vec<&mut Part> = parts.iter_mut().filter(|part| !part.is_proved()).collect();
        let mut place = self
            .rng
            .usize(..=open.iter().map(|part| part.size()).sum::<usize>());
        let has_place = |part: &&mut &mut Part| {
            place
                .checked_sub(part.size() + 1)
                .map(|left| place = left + 1)
                .is_none()
        };
        let Some(part) = open.iter_mut().find(has_place) else {
            return false;
        };
        let (placement, began) = (Placement::new(part.view()), Instant::now());
        let seeds: Vec<u64> = (0..threads.count()).map(|_| self.rng.u64(..)).collect();
        let found = threads.map(seeds, |seed| {
            let (mut rng, mut nodes, mut patches) = (Rng::with_seed(seed), self.nodes, Vec::new());
            while began.elapsed() < TURN && !stop() {
                let finished = self.solve(
                    part,
                    &placement,
                    nodes as usize,
                    &mut rng,
                    &mut patches,
                    stop,
                );
                let factor = if finished { GROWTH } else { SHRINKAGE };
                nodes = (nodes * factor)
                    .min(part.graph.node_count() as f64)
                    .max(NODES.0);
            }
            (nodes, patches)
        });
        self.nodes = found.iter().map(|(nodes, _)| nodes).sum::<f64>() / found.len() as f64;
        let patches: Vec<Patch> = found.into_iter().flat_map(|(_, patches)| patches).collect();
        let term = merge(part.view(), &patches);
        part.offer(term)
    }

    /// True if the neighbourhood was solved to its end.
    fn solve(
        &self,
        part: &Part,
        placement: &Placement,
        nodes: usize,
        rng: &mut Rng,
        patches: &mut Vec<Patch>,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        let guide = guide(&part.dual.reduced_costs, part.slack(), rng);
        let around = placement.free(&placement.ball(nodes, rng), nodes, guide);
        let mut sub = Part::new(
            around.graph.clone(),
            Vec::new(),
            around.term.clone(),
            Dual::default(),
        );
        sub.timing.clone_from(&around.timing);
        if !sub.is_proved() {
            let work = ASCENT * sub.size();
            sub.with_dual(|dual, view| dual.complete(view, work, stop));
        }
        if sub.is_proved() {
            return true;
        }
        let mip = Mip {
            part: &sub,
            keep: &sub.survivors(),
            others: &[],
            settings: self.settings,
            time_limit: TURN,
            seed: rng.u64(..),
        };
        let best = RefCell::new(None);
        // Whatever is wrong with the solver shows on the models that it is to prove.
        let tell = |news| {
            if let News::Term(term) = news {
                best.replace(Some(term));
            }
        };
        let finished = mip.run(&sub.term, &tell, stop);
        patches.extend(best.into_inner().map(|term| around.patch(&term)));
        finished
    }
}
