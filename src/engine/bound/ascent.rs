//! A stretch of the dual ascent on one graph: sweeps and new rows in turn, as the temperature falls.

use fastrand::Rng;

use super::scaling::Scaling;
use super::separation::Separator;
use super::zone::Edges;
use crate::graph::Threads;
use crate::meters::Stop;
use crate::tuning::bound::{
    COLD, FEW_ROWS, HOT, LEAST_QUENCH, LONG_MEMORY, MEMORY, QUENCH, QUENCH_SKIP, SEPARATION, SKIP,
    SWEEPS, WARM,
};

/// The temperature at `position` in a cycle, from 0 to 1, in typical costs.
pub(super) fn temperature(position: f64) -> f64 {
    match position < QUENCH {
        true => HOT * (WARM / HOT).powf(position / QUENCH),
        false => WARM * (COLD / WARM).powf((position - QUENCH) / (1.0 - QUENCH)),
    }
}

/// How the ascent stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// How far the cycle has come, from 0 to 1.
    pub position: f64,
    /// Whether the last search for landmarks found few.
    pub has_converged: bool,
}

/// A stretch of a cycle.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub from: Standing,
    pub to: f64,
    pub work: usize,
    /// The cost that temperatures are multiples of.
    pub unit: f64,
    pub full_share: f64,
    pub seed: u64,
    pub lanes: usize,
    pub lane_work: usize,
}

pub(super) fn ascend(
    edges: Edges,
    lp: &mut Scaling,
    stretch: Stretch,
    threads: Threads,
    stop: Stop,
) -> Standing {
    let mut separator = Separator::new(edges, stretch.lanes, stretch.lane_work, threads);
    let mut rng = Rng::with_seed(stretch.seed);
    let (mut standing, from, mut skipped) = (stretch.from, stretch.from.position, 0.0);
    let (first, end) = (lp.work, lp.work + stretch.work);
    let length = stretch.to - from;
    // Within a cycle, the last stretch has just swept at this temperature.
    let mut sweeps = if from > 0.0 && from < QUENCH {
        1
    } else {
        SWEEPS
    };
    loop {
        let done = ((lp.work - first) as f64 / stretch.work as f64).min(1.0);
        let planned = if done < 1.0 {
            from + length * done
        } else {
            stretch.to
        };
        // However few the steps, the quench is worth them: without it the bound is a fifth lower.
        let position = (planned + skipped)
            .min(standing.position.max(QUENCH) + (1.0 - QUENCH) / LEAST_QUENCH)
            .min(1.0);
        standing.position = position;
        let before = lp.work;
        lp.extrapolate();
        lp.refresh(stretch.unit * temperature(position));
        let swept = std::mem::replace(&mut sweeps, SWEEPS);
        for _ in 0..swept {
            if stop() {
                return standing;
            }
            lp.sweep();
        }
        if position == 1.0 || done == 1.0 && position >= planned {
            return standing;
        }
        if position >= QUENCH {
            skipped += QUENCH_SKIP;
            continue;
        }
        lp.forget(if standing.has_converged {
            LONG_MEMORY
        } else {
            MEMORY
        });
        let (rows, work) = (
            lp.rows.len(),
            (lp.work - before) * SEPARATION * SWEEPS / swept,
        );
        // The steps of the quench are kept for it.
        let until_quench = (QUENCH - skipped - from) / length * stretch.work as f64;
        let end = end.min(first.saturating_add(until_quench as usize));
        let Some(found) = separator.run(lp, work, end, &mut rng, stop) else {
            continue;
        };
        standing.has_converged = found.has_converged;
        if (lp.rows.len() - rows) * FEW_ROWS <= rows && !found.has_rare_rows {
            // Skipping must not cut into the quench.
            skipped += SKIP.min(QUENCH - position);
        }
    }
}
