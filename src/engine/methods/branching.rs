//! Branch and bound, which closes the gap that the ascent leaves on a small part.

use super::{Findings, Method, Task, Turn};
use crate::Stage;
use crate::engine::bound::{Brancher, Tree};
use crate::engine::optimise::Round;
use crate::engine::part::Part;
use crate::tuning::Tuning;
use crate::tuning::bound::BRANCHING_SIZE;

pub(super) struct Branching;

/// What the steps of a subproblem grow with.
fn size(part: &Part) -> usize {
    part.size() + part.dual.rows.terms()
}

impl Method for Branching {
    fn name(&self) -> &'static str {
        "branching"
    }

    fn stage(&self) -> Stage {
        Stage::Bound
    }

    fn weight(&self, part: &Part, _: Round, _: &Tuning) -> f64 {
        f64::from(part.dual.has_converged() && size(part) <= BRANCHING_SIZE)
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let (part, tuning) = (turn.part, turn.context.tuning);
        let least = tuning.branching_effort * size(part) as f64;
        if turn.steps < least {
            return Vec::new();
        }
        let open = part.dual.tree.as_ref().map_or(1, Tree::open_subproblems);
        let tasks = turn.chains(4.0 * least).0.min(open);
        let steps = (turn.parallel_steps() / tasks as f64).min(turn.steps);
        let explore = move |task| {
            let mut brancher =
                Brancher::new(part.view(), &part.dual, tuning, turn.rng(task), turn.stop)?;
            let tree = brancher.explore((task, tasks), (steps * tuning.ascent_speed) as usize);
            Some(Findings {
                trees: vec![tree],
                ..Findings::of_terms([brancher.term], brancher.work as f64 / tuning.ascent_speed)
            })
        };
        let task = |task| Task::new(steps, move || explore(task).unwrap_or_default());
        (0..tasks).map(task).collect()
    }
}
