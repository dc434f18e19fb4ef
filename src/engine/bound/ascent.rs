//! A stretch of the dual ascent on one graph: sweeps and new rows in turn, as the temperature falls.

use fastrand::Rng;

use super::implied;
use super::scaling::Scaling;
use super::separation::Separator;
use super::zone::Edges;
use crate::graph::Threads;
use crate::meters::Stop;
use crate::tuning::bound::{
    COLD, FEW_ROWS, HOT, LEAST_QUENCH, MEMORY, QUENCH, QUENCH_SKIP, SEPARATION, SKIP, SWEEPS, WARM,
};
use crate::tuning::work::UPKEEP_PERIOD;

/// The temperature at `position` in a cycle, from 0 to 1, in typical costs.
pub(super) fn temperature(position: f64) -> f64 {
    match position < QUENCH {
        true => HOT * (WARM / HOT).powf(position / QUENCH),
        false => WARM * (COLD / WARM).powf((position - QUENCH) / (1.0 - QUENCH)),
    }
}

/// A stretch of a cycle.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub from: f64,
    pub to: f64,
    pub work: usize,
    /// The typical cost.
    pub unit: f64,
    pub full_share: f64,
    pub seed: u64,
    pub lanes: usize,
    pub lane_work: usize,
}

/// Returns the position that it reached.
pub(super) fn ascend(
    edges: Edges,
    lp: &mut Scaling,
    stretch: Stretch,
    threads: Threads,
    stop: Stop,
) -> f64 {
    let Edges { graph, parents, .. } = edges;
    let separator = Separator::new(edges, stretch.lanes, stretch.lane_work, threads);
    let mut rng = Rng::with_seed(stretch.seed);
    let (mut skipped, mut next_implied, mut last) = (0.0, 0, stretch.from);
    let (first, end) = (lp.work, lp.work + stretch.work);
    let length = stretch.to - stretch.from;
    loop {
        let done = ((lp.work - first) as f64 / stretch.work as f64).min(1.0);
        let planned = if done < 1.0 {
            stretch.from + length * done
        } else {
            stretch.to
        };
        // However few the steps, the quench is worth them: without it the bound is a fifth lower.
        let position = (planned + skipped)
            .min(last.max(QUENCH) + (1.0 - QUENCH) / LEAST_QUENCH)
            .min(1.0);
        let before = lp.work;
        lp.refresh(stretch.unit * temperature(position));
        for _ in 0..SWEEPS {
            if stop() {
                return position;
            }
            lp.sweep();
        }
        if position == 1.0 || done == 1.0 && position >= planned {
            return position;
        }
        last = position;
        if position >= QUENCH {
            skipped += QUENCH_SKIP;
            continue;
        }
        lp.forget(MEMORY);
        let (rows, allowed) = (lp.rows.len(), (lp.work - before) * SEPARATION);
        if lp.work >= next_implied {
            let before = lp.work;
            implied::separate(graph, parents, lp);
            next_implied = before + (lp.work - before) * UPKEEP_PERIOD;
        }
        // The steps of the quench are kept for it.
        let until_quench = (QUENCH - skipped - stretch.from) / length * stretch.work as f64;
        let until = (lp.work + allowed)
            .min(end)
            .min(first.saturating_add(until_quench as usize));
        separator.run(lp, until, &mut rng, stop);
        if (lp.rows.len() - rows) * FEW_ROWS <= rows && lp.work < end {
            // Skipping must not cut into the quench.
            skipped += SKIP.min(QUENCH - position);
        }
    }
}
