//! Looks for cheaper extractions by solving small neighbourhoods of the incumbent exactly.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::mip::{Finding, INFEASIBLE, Mip, Notes, REFUTED};
use crate::Settings;
use crate::engine::part::Part;
use crate::engine::search::{Patch, Placement, guide, merge};
use crate::graph::Threads;
use crate::graph::precision::Precision;

/// The time of a turn, and the most that one neighbourhood gets.
const TURN: Duration = Duration::from_millis(700);

/// The nodes of a neighbourhood, and their change after a solve that finished or was cut short.
const FEWEST_NODES: f64 = 50.0;
const FIRST_NODES: f64 = 1500.0;
const GROWTH: f64 = 1.25;
const SHRINKAGE: f64 = 0.6;

/// The steps of ascent that give a neighbourhood its landmarks, for each node and edge.
const ASCENT: usize = 1500;

/// [`Mip::run`] from the incumbent of its part. Tests put a faulty solver in its place.
type Solver = fn(&Mip, &dyn Fn(Finding), &dyn Fn() -> bool) -> bool;

pub(super) struct Neighbourhoods<'a> {
    settings: &'a Settings,
    solver: Solver,
    rng: Rng,
    nodes: f64,
}

/// One thread's work in a turn.
struct Worker {
    rng: Rng,
    nodes: f64,
    patches: Vec<Patch>,
    notes: Notes,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            solver: |mip, tell, stop| mip.run(&mip.part.term, tell, stop),
            rng: Rng::with_seed(!settings.seed),
            nodes: FIRST_NODES,
        }
    }

    /// One turn on one of the open parts. True if it made that cheaper.
    pub fn turn(
        &mut self,
        parts: &mut [Part],
        threads: Threads,
        notes: &mut Notes,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        let Some(part) = draw_open_part(parts, &mut self.rng) else {
            return false;
        };
        let (placement, began) = (Placement::new(part.view()), Instant::now());
        let seeds: Vec<u64> = (0..threads.count()).map(|_| self.rng.u64(..)).collect();
        let workers = threads.map(seeds, |seed| {
            let mut worker = Worker {
                rng: Rng::with_seed(seed),
                nodes: self.nodes,
                patches: Vec::new(),
                notes: Notes::default(),
            };
            while began.elapsed() < TURN && worker.notes.is_sound() && !stop() {
                let finished = self.solve(part, &placement, &mut worker, stop);
                let factor = if finished { GROWTH } else { SHRINKAGE };
                worker.nodes = (worker.nodes * factor)
                    .min(part.graph.node_count() as f64)
                    .max(FEWEST_NODES);
            }
            worker
        });
        self.nodes = workers.iter().map(|worker| worker.nodes).sum::<f64>() / workers.len() as f64;
        let mut patches = Vec::new();
        for worker in workers {
            patches.extend(worker.patches);
            notes.fault = notes.fault.or(worker.notes.fault);
            notes.failure = notes.failure.take().or(worker.notes.failure);
        }
        let term = merge(part.view(), &patches);
        part.offer(term)
    }

    /// Draws a neighbourhood and solves it. True if it was solved to its end.
    fn solve(
        &self,
        part: &Part,
        placement: &Placement,
        worker: &mut Worker,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        let (rng, nodes) = (&mut worker.rng, worker.nodes as usize);
        let guide = guide(&part.dual.reduced_costs, part.gap(), rng);
        let around = placement.free(&placement.ball(nodes, rng), nodes, guide);
        let (graph, term) = (around.graph.clone(), around.term.clone());
        let mut sub = Part::new(graph, Vec::new(), around.constraints.clone(), term);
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
        let heard = RefCell::new(Vec::new());
        let finished = (self.solver)(&mip, &|finding| heard.borrow_mut().push(finding), stop);

        let mut bound = f64::NEG_INFINITY;
        for finding in heard.into_inner() {
            match finding {
                Finding::Term(term) => _ = sub.offer(term),
                Finding::Bound(value) => bound = bound.max(value),
                Finding::Infeasible => worker.notes.fault = Some(INFEASIBLE),
                Finding::Fault(fault) => worker.notes.fault = Some(fault),
                Finding::Failure(failure) => worker.notes.failure = Some(failure),
            }
        }
        if Precision::of(&sub.graph).contradicts(bound, sub.cost().nearest()) {
            worker.notes.fault = Some(REFUTED);
        }
        worker.patches.push(around.patch(&sub.term));
        finished
    }
}

/// A part that is not proved, with a chance in proportion to its size.
fn draw_open_part<'a>(parts: &'a mut [Part], rng: &mut Rng) -> Option<&'a mut Part> {
    let open: Vec<&mut Part> = parts.iter_mut().filter(|part| !part.is_proved()).collect();
    let mut place = rng.choice(0..open.iter().map(|part| part.size()).sum())?;
    for part in open {
        if place < part.size() {
            return Some(part);
        }
        place -= part.size();
    }
    None
}

#[cfg(test)]
mod tests;
