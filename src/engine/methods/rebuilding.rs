//! Drops pieces of a term and builds them again, in chains on a whole part.

use super::{Findings, Method, Task, Turn};
use crate::Stage;
use crate::engine::optimise::Round;
use crate::engine::part::Part;
use crate::engine::search::{Rebuilder, combine};
use crate::tuning::Tuning;
use crate::tuning::search::{FROM_SCRATCH, REBUILDING_EFFORT, REBUILDING_WEIGHT};

pub(super) struct Rebuilding;

impl Method for Rebuilding {
    fn name(&self) -> &'static str {
        "rebuilding"
    }

    fn stage(&self) -> Stage {
        Stage::Search
    }

    /// Its moves know nothing of constraints, and each chain has a copy of the whole part.
    fn weight(&self, part: &Part, _: Round, tuning: &Tuning) -> f64 {
        let is_small = part.graph.node_count() <= tuning.region_nodes;
        f64::from(part.constraints.is_empty() && is_small) * REBUILDING_WEIGHT
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let (count, steps) = turn.chains(REBUILDING_EFFORT * turn.part.size() as f64);
        let task = |index| Task::new(steps, move || chain(turn, index, steps as usize));
        (0..count).map(task).collect()
    }
}

fn chain(turn: Turn, index: usize, steps: usize) -> Findings {
    let (part, view, rng) = (turn.part, turn.part.view(), &mut turn.rng(index));
    let (mut start, mut work) = (None, 0);
    if (turn.stop)() {
        return Findings::default();
    } else if rng.f64() < FROM_SCRATCH {
        let mut builder = Rebuilder::guided(view, &part.dual.reduced_costs, rng);
        (start, work) = (builder.build(turn.stop), builder.work);
    }
    let view = view.with_term(start.as_ref().unwrap_or(view.term));
    let mut rebuilder = Rebuilder::around(view, rng);
    let found = rebuilder.improve(steps.saturating_sub(work), rng, turn.stop);
    let best = found.map(|found| combine(view, &found));
    Findings::of_terms(best, (work + rebuilder.work) as f64)
}
