//! Simulated annealing, in chains on a whole part or in each of its regions.

use std::sync::Arc;

use fastrand::Rng;

use super::{Findings, Method, Task, Turn};
use crate::Stage;
use crate::engine::optimise::Round;
use crate::engine::part::Part;
use crate::engine::partition::Partition;
use crate::engine::search::{Neighbourhood, Patch, Placement, anneal, guide};
use crate::tuning::Tuning;
use crate::tuning::search::{
    CONSTRAINED_EFFORT, GUIDED, GUIDED_IF_LOOSE, LOOSE, REGION_ROOM, REGION_WEIGHT,
};

pub(super) struct Annealing;

impl Method for Annealing {
    fn name(&self) -> &'static str {
        "annealing"
    }

    fn stage(&self) -> Stage {
        Stage::Search
    }

    fn weight(&self, part: &Part, round: Round, tuning: &Tuning) -> f64 {
        if relies_on_guide(part, round, tuning) {
            return REGION_WEIGHT;
        }
        // On a wide part it needs a good guide, and pays only once restricted graphs have stalled.
        f64::from(!part.is_wide(tuning) || round.is_extra && part.gap() < LOOSE)
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let Turn { part, round, .. } = turn;
        let is_unguided = round.number == 0 && relies_on_guide(part, round, turn.context.tuning);
        // If no region has gained, only the better guide at the end of the cycle can help.
        let waits = (is_unguided || turn.has_stalled) && round.left > 1 && !round.is_extra;
        match turn.partition {
            Some(_) if waits => Vec::new(),
            Some(partition) => in_regions(turn, partition),
            None => in_chains(turn),
        }
    }
}

/// The usual steps allow each region only a few short runs. Those gain most with a good guide, so
/// the ascent comes first.
fn relies_on_guide(part: &Part, round: Round, tuning: &Tuning) -> bool {
    part.may_have_regions(tuning) && part.constraints.is_empty() && !round.is_extra
}

/// The chance that a neighbourhood has a guide.
fn guide_chance(
    Turn {
        part,
        round,
        context,
        ..
    }: Turn,
) -> f64 {
    if part.gap() > LOOSE {
        GUIDED_IF_LOOSE
    } else if relies_on_guide(part, round, context.tuning) {
        1.0
    } else {
        GUIDED
    }
}

fn in_chains(turn: Turn) -> Vec<Task> {
    let (part, tuning, chance) = (turn.part, turn.context.tuning, guide_chance(turn));
    let mut least = tuning.least_effort * part.weight(tuning);
    if !part.constraints.is_empty() {
        least *= CONSTRAINED_EFFORT;
    }
    if turn.round.is_extra {
        // What short chains can find has been found. So they grow, up to what one of two threads
        // does in a round.
        let longest = turn.steps / (2.0 * turn.share).round().max(1.0);
        least = (least * turn.round.scale).min(longest).max(least);
    }
    let (count, steps) = turn.chains(least);
    let free = move |reduced_costs, rng: &mut Rng| {
        Neighbourhood::whole(part.view(), guide(reduced_costs, chance, rng))
    };
    let chain = |index| {
        Task::new(steps, move || {
            let patch = search(turn, index, free, steps, 1);
            Findings::of_terms(patch.map(|patch| patch.term(&part.graph)), steps)
        })
    };
    (0..count).map(chain).collect()
}

fn in_regions<'a>(turn: Turn<'a>, partition: &'a Partition) -> Vec<Task<'a>> {
    let (part, tuning, chance) = (turn.part, turn.context.tuning, guide_chance(turn));
    let placement = Arc::new(Placement::new(part.view()));
    let room = (REGION_ROOM * part.graph.node_count() as f64) as usize / partition.len();
    // Gains are local and come by chance, so many short runs do best.
    let run = tuning.least_effort * turn.round.scale.sqrt();
    // The guide is best at the end of a cycle, and the ascent then leaves its steps unused.
    let has_best_guide = turn.round.left == 1 && !turn.has_stalled;
    let all = turn.parallel_steps() / if has_best_guide { turn.share } else { 1.0 };
    let runs = (all / part.weight(tuning) / run).max(1.0) as usize;
    let steps = all / partition.len() as f64;
    let task = |region| {
        let placement = Arc::clone(&placement);
        let free = move |reduced_costs, rng: &mut Rng| {
            placement.free(
                partition.classes(region),
                room,
                guide(reduced_costs, chance, rng),
            )
        };
        Task::new(steps, move || Findings {
            patches: Vec::from_iter(search(turn, region, free, steps, runs)),
            steps,
            ..Findings::default()
        })
    };
    (0..partition.len()).map(task).collect()
}

/// Anneals the neighbourhood that `free` makes from the reduced costs.
fn search<'a>(
    turn: Turn<'a>,
    task: usize,
    free: impl FnOnce(&'a [f32], &mut Rng) -> Neighbourhood,
    steps: f64,
    runs: usize,
) -> Option<Patch> {
    // Making a neighbourhood cannot be interrupted.
    if (turn.stop)() {
        return None;
    }
    let rng = &mut turn.rng(task);
    let mut around = free(&turn.part.dual.reduced_costs, rng);
    turn.charge(&mut around.graph, &around.constraints, rng);
    Some(around.patch(&anneal(&around, steps as usize, runs, rng, turn.stop)))
}
