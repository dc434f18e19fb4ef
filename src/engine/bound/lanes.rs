//! Grows zones, in *lanes* that threads can take side by side.
//!
//! A lane starts from its own share of the known landmarks, and sees no other lane's new rows.

use fastrand::Rng;
use parking_lot::Mutex;

use super::scaling::Scaling;
use super::zone::{Edges, Zone};
use crate::graph::Threads;
use crate::meters::Stop;
use crate::tuning::bound::{BATCHES, LONGEST_BATCH};
use crate::tuning::work::STEPS_PER_LOOK;

pub(super) struct Lanes<'a> {
    edges: Edges<'a>,
    /// The most lanes. The rows depend on this, and not on the threads.
    lanes: usize,
    /// A lane gets at least this many steps, and one more for each node, whose share it copies.
    lane_work: usize,
    threads: Threads<'a>,
    /// One for each thread that has run.
    zones: Mutex<Vec<Zone<'a>>>,
}

impl<'a> Lanes<'a> {
    pub fn new(edges: Edges<'a>, lanes: usize, lane_work: usize, threads: Threads<'a>) -> Self {
        Self {
            edges,
            lanes,
            lane_work,
            threads,
            zones: Mutex::default(),
        }
    }

    /// Adds rows until `lp` has taken `until` steps.
    pub fn run(&self, lp: &mut Scaling, until: usize, rng: &mut Rng, stop: Stop) {
        let graph = self.edges.graph;
        let work = until.saturating_sub(lp.work);
        let lanes = self.lanes.min(work / (self.lane_work + graph.node_count()));
        if lanes < 2 {
            return self.run_lane(lp, until, rng, stop);
        }
        // Each lane keeps to its own stretch of the graph.
        let starts = landmarks(lp);
        let shares = starts.chunks(starts.len().div_ceil(lanes).max(1));
        let tasks: Vec<(&[usize], Rng)> = shares.map(|share| (share, rng.fork())).collect();
        let work = work / tasks.len().max(1);
        let found = self.threads.map(tasks, |(share, mut rng)| {
            let mut lane = lp.excerpt(share);
            self.run_lane(&mut lane, work, &mut rng, stop);
            (share, lane.rows, lane.work)
        });
        let mut spent = lp.work;
        for (share, rows, work) in found {
            for at in share.len()..rows.len() {
                lp.add(rows.get(at));
            }
            spent += work;
        }
        lp.work = spent;
    }

    fn run_lane(&self, lp: &mut Scaling, until: usize, rng: &mut Rng, stop: Stop) {
        let spare = self.zones.lock().pop();
        let mut zone = spare.unwrap_or_else(|| Zone::new(self.edges));
        find_landmarks(&mut zone, lp, until, rng, stop);
        self.zones.lock().push(zone);
    }
}

/// Near nodes have near numbers, so near rows come together.
fn landmarks(lp: &Scaling) -> Vec<usize> {
    let all = (0..lp.rows.len()).filter(|&at| lp.rows.get(at).is_landmark());
    let mut places = Vec::from_iter(all);
    places.sort_by_cached_key(|&at| lp.rows.get(at).plus.first().copied());
    places
}

/// Grows zones from the landmarks, and again from those that paid. It takes them in batches of near
/// ones, whose nodes are then in the cache, and the batches in random order.
fn find_landmarks(zone: &mut Zone, lp: &mut Scaling, until: usize, rng: &mut Rng, stop: Stop) {
    let mut starts = landmarks(lp);
    let length = starts.len().div_ceil(BATCHES).clamp(1, LONGEST_BATCH);
    let from = |first: usize, end: usize| {
        ((first..end).step_by(length)).map(move |at| at..end.min(at + length))
    };
    let mut batches = Vec::from_iter(from(0, starts.len()));
    let mut next_look = lp.work;
    while !batches.is_empty() {
        let first_new = starts.len();
        for at in batches.swap_remove(rng.usize(..batches.len())) {
            if lp.work >= next_look {
                if lp.work >= until || stop() {
                    return;
                }
                next_look = until.min(lp.work + STEPS_PER_LOOK);
            }
            let known = lp.rows.len();
            zone.grow(starts[at], lp, rng);
            if lp.rows.len() > known {
                starts.push(starts[at]);
                starts.extend(known..lp.rows.len());
            }
        }
        batches.extend(from(first_new, starts.len()));
    }
}
