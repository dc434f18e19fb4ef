//! Grows zones, in *lanes* that threads can take side by side.
//!
//! A lane starts from its own share of the known landmarks, and sees no other lane's new rows.

use fastrand::Rng;
use parking_lot::Mutex;

use super::scaling::Scaling;
use super::zone::{Edges, Zone};
use crate::graph::Threads;
use crate::meters::Stop;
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
        // Near nodes have near numbers, so each lane keeps to its own stretch of the graph.
        let mut starts: Vec<usize> = landmarks(lp).collect();
        starts.sort_by_cached_key(|&at| lp.rows.get(at).plus.first().copied());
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

fn landmarks(lp: &Scaling) -> impl Iterator<Item = usize> {
    (0..lp.rows.len()).filter(|&at| lp.rows.get(at).is_landmark())
}

/// Grows zones from the landmarks in random order, and again from those that paid.
fn find_landmarks(zone: &mut Zone, lp: &mut Scaling, until: usize, rng: &mut Rng, stop: Stop) {
    let mut starts: Vec<usize> = landmarks(lp).collect();
    let mut next_look = lp.work;
    while lp.work < until && !starts.is_empty() {
        if lp.work >= next_look {
            if stop() {
                return;
            }
            next_look = lp.work + STEPS_PER_LOOK;
        }
        let (start, known) = (starts.swap_remove(rng.usize(..starts.len())), lp.rows.len());
        zone.grow(start, lp, rng);
        if lp.rows.len() > known {
            starts.push(start);
            starts.extend(known..lp.rows.len());
        }
    }
}
