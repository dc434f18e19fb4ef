//! A stretch of the dual ascent on one graph: sweeps and new rows in turn, as the temperature falls.

use fastrand::Rng;

use super::implied;
use super::scaling::{MEMORY, Scaling};
use super::zone::Zone;
use crate::graph::{Graph, Parents};

/// The temperatures between which rows are sought, in typical costs. While it is warm the shares
/// are spread out, and a landmark that they violate is a strong one.
const HOT: f64 = 0.25;
const WARM: f64 = 0.05;

/// The rest of a cycle only sweeps, down to this temperature, where the shares are the LP's.
pub(super) const QUENCH: f64 = 0.88;
const COLD: f64 = 0.0004;

/// The sweeps of an iteration, and the steps for new landmarks for each step of those.
const SWEEPS: usize = 5;
const SEPARATION: usize = 3;

/// The implied rows are looked for in one step of this many.
const IMPLIED_SHARE: usize = 5;

/// An iteration that finds fewer than one new row in this many moves the cycle on by [`HURRY`].
const FEW_ROWS: usize = 200;
const HURRY: f64 = 0.04;

/// So does one of the quench, by this much.
const QUENCH_HURRY: f64 = 0.006;

/// The fewest iterations of a quench.
const LEAST_QUENCH: f64 = 4.0;

/// Each zone in a row that finds nothing makes its landmark this much less likely as a start.
const MISS: f32 = 0.3;
const MOST_MISSES: u8 = 3;

/// The steps between looks at the clock.
const TICK: usize = 100_000;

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
    pub seed: u64,
}

/// Returns the position that it reached. `needs_user` says of each class that it is no root, and
/// that the graph has all its users.
pub(super) fn ascend(
    graph: &Graph,
    parents: &Parents,
    needs_user: &[bool],
    lp: &mut Scaling,
    stretch: Stretch,
    stop: &dyn Fn() -> bool,
) -> f64 {
    let (mut zone, mut rng) = (Zone::new(graph, parents), Rng::with_seed(stretch.seed));
    let (mut ahead, mut next_implied, mut last) = (0.0, 0, stretch.from);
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
        let position = (planned + ahead)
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
            ahead += QUENCH_HURRY;
            continue;
        }
        lp.forget(MEMORY);
        let (rows, allowed) = (lp.rows.len(), (lp.work - before) * SEPARATION);
        if lp.work >= next_implied {
            let before = lp.work;
            implied::separate(graph, parents, needs_user, lp);
            next_implied = before + (lp.work - before) * IMPLIED_SHARE;
        }
        // The steps of the quench are kept for it.
        let until_quench = (QUENCH - ahead - stretch.from) / length * stretch.work as f64;
        let until = (lp.work + allowed)
            .min(end)
            .min(first.saturating_add(until_quench as usize));
        find_landmarks(&mut zone, lp, until, &mut rng, stop);
        if (lp.rows.len() - rows) * FEW_ROWS <= rows && lp.work < end {
            ahead += HURRY;
        }
    }
}

/// Grows zones from the landmarks in random order, first from those that paid last.
fn find_landmarks(
    zone: &mut Zone,
    lp: &mut Scaling,
    until: usize,
    rng: &mut Rng,
    stop: &dyn Fn() -> bool,
) {
    let mut starts: [Vec<usize>; MOST_MISSES as usize + 1] = Default::default();
    for at in (0..lp.rows.len()).filter(|&at| lp.rows.get(at).is_landmark()) {
        starts[usize::from(lp.rows.heads[at].misses)].push(at);
    }
    let mut next_check = lp.work;
    while lp.work < until
        && let Some(at) = pick(&mut starts, rng)
    {
        if lp.work >= next_check {
            if stop() {
                return;
            }
            next_check = lp.work + TICK;
        }
        let known = lp.rows.len();
        zone.grow(at, lp, rng);
        let found = known..lp.rows.len();
        let misses = &mut lp.rows.heads[at].misses;
        *misses = if found.is_empty() {
            MOST_MISSES.min(*misses + 1)
        } else {
            0
        };
        starts[0].extend((!found.is_empty()).then_some(at).into_iter().chain(found));
    }
}

/// Takes a random landmark out of lists by their misses.
fn pick(starts: &mut [Vec<usize>], rng: &mut Rng) -> Option<usize> {
    let weight = |(list, misses): (&Vec<usize>, i32)| list.len() as f32 * MISS.powi(misses);
    let mut rest = rng.f32() * starts.iter().zip(0..).map(weight).sum::<f32>();
    let list = starts.iter().zip(0..).position(|entry| {
        rest -= weight(entry);
        rest <= 0.0 && !entry.0.is_empty()
    });
    let list = &mut starts[list?];
    Some(list.swap_remove(rng.usize(..list.len())))
}
