//! Local search: a start from area flow, annealing of neighbourhoods, and merging of the results.

mod anneal;
mod explorer;
mod flow;
mod guard;
mod levels;
mod merge;
mod moves;
mod neighbourhood;
mod rebuild;
mod repair;
mod schedule;
mod topology;

use fastrand::Rng;

use self::anneal::Annealer;
pub(crate) use self::explorer::Explorer;
pub(crate) use self::flow::{
    any_term, area_flow, fill_budgets, flow_at, fresh_terms, rounding, varied_terms,
};
pub(crate) use self::merge::{Patch, combine, merge};
use self::moves::Mover;
pub(crate) use self::neighbourhood::{Guide, Neighbourhood, Placement};
pub(crate) use self::rebuild::Rebuilder;
pub(crate) use self::repair::repair;
pub(crate) use self::topology::Topology;
use crate::graph::verify::{Term, verify};
use crate::tuning::search::{FROM_ROUNDING, MARGINS};

/// With this `chance` a guide, with a margin of its own.
pub(crate) fn guide<'a>(reduced_costs: &'a [f32], chance: f64, rng: &mut Rng) -> Option<Guide<'a>> {
    (!reduced_costs.is_empty() && rng.f64() < chance).then(|| Guide {
        reduced_costs,
        margin: MARGINS.0 * (MARGINS.1 / MARGINS.0).powf(rng.f64()),
        seed: rng.u64(..),
    })
}

/// An extraction of the neighbourhood that is no dearer than its own, from `runs` of the annealer
/// that take `work` steps together.
pub(crate) fn anneal(
    around: &Neighbourhood,
    work: usize,
    runs: usize,
    rng: &mut Rng,
    stop: &dyn Fn() -> bool,
) -> Term {
    let graph = &around.graph;
    let topology = Topology::new(graph, &around.term, &around.constraints);
    let merged = |best: Term, other: &Term| combine(topology.view().with_term(&best), other);
    let mut best = around.rounding.iter().fold(around.term.clone(), merged);
    for run in (0..runs).take_while(|_| !stop()) {
        let rounding = around.rounding.as_ref().filter(|term| {
            run % 2 == 0 && rng.f64() < FROM_ROUNDING && topology.view().admits(term)
        });
        let start = rounding.unwrap_or(&best).nodes();
        let mut annealer = Annealer::new(Mover::new(&topology, start, rng.u64(..)));
        annealer.cool(
            start,
            schedule::temperatures(&topology.costs_in_use, rng),
            work / runs,
            stop,
        );
        if let Ok(found) = verify(graph, &annealer.finish()) {
            best = merged(best, &found);
        }
    }
    best
}
