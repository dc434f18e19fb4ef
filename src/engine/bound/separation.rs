//! Looks for rows that the shares violate. Zones find most. The dearer ways wait until those run dry.

use fastrand::Rng;

use super::lanes::Lanes;
use super::scaling::Scaling;
use super::zone::Edges;
use super::{implied, minimal, zero_half};
use crate::graph::Threads;
use crate::meters::Stop;
use crate::tuning::bound::CONVERGED;
use crate::tuning::work::UPKEEP_PERIOD;

pub(super) struct Separator<'a> {
    edges: Edges<'a>,
    lanes: Lanes<'a>,
    implied: Pacing,
    minimal: Pacing,
    cuts: Pacing,
}

/// What a search for rows has shown.
pub(super) struct Separated {
    pub has_converged: bool,
    /// It found a minimal landmark or a cut. Those come few at a time, and yet raise the bound.
    pub has_rare_rows: bool,
}

/// Holds back a way to find rows that has just found none.
#[derive(Default)]
struct Pacing {
    next: usize,
}

impl Pacing {
    /// Runs `separate` if it is due. If that finds a row, it may take one step in `period`.
    fn run(&mut self, lp: &mut Scaling, period: usize, separate: impl FnOnce(&mut Scaling)) {
        if lp.work >= self.next {
            let (work, rows) = (lp.work, lp.rows.len());
            separate(lp);
            let period = if lp.rows.len() > rows {
                period
            } else {
                UPKEEP_PERIOD
            };
            self.next = work + (lp.work - work) * period;
        }
    }
}

impl<'a> Separator<'a> {
    pub fn new(edges: Edges<'a>, lanes: usize, lane_work: usize, threads: Threads<'a>) -> Self {
        Self {
            edges,
            lanes: Lanes::new(edges, lanes, lane_work, threads),
            implied: Pacing::default(),
            minimal: Pacing::default(),
            cuts: Pacing::default(),
        }
    }

    /// Gives each kind of landmark `work` steps. `None` if `lp` reaches the step `end` too early to tell.
    pub fn run(
        &mut self,
        lp: &mut Scaling,
        work: usize,
        end: usize,
        rng: &mut Rng,
        stop: Stop,
    ) -> Option<Separated> {
        let Edges { graph, parents, .. } = self.edges;
        (self.implied).run(lp, UPKEEP_PERIOD, |lp| {
            implied::separate(graph, parents, lp)
        });
        let known = lp.rows.len();
        let has_few = |lp: &Scaling| (lp.rows.len() - known) as f64 <= CONVERGED * known as f64;
        self.lanes.run(lp, end.min(lp.work + work), rng, stop);
        if lp.work >= end || stop() {
            return None;
        }

        let with_zones = lp.rows.len();
        if has_few(lp) {
            let until = end.min(lp.work + work);
            (self.minimal).run(lp, 1, |lp| {
                minimal::separate(graph, parents, lp, until, rng, stop)
            });
        }
        let has_converged = has_few(lp);
        if has_converged {
            self.cuts
                .run(lp, 1, |lp| zero_half::separate(lp, rng, stop));
        }
        Some(Separated {
            has_converged,
            has_rare_rows: lp.rows.len() > with_zones,
        })
    }
}
