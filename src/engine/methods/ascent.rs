//! The dual ascent, which raises the bound.

use std::sync::Arc;

use super::{Findings, Method, Task, Turn};
use crate::Stage;
use crate::engine::bound::Allowance;
use crate::engine::optimise::Round;
use crate::engine::part::Part;
use crate::tuning::Tuning;

pub(super) struct Ascent;

impl Method for Ascent {
    fn name(&self) -> &'static str {
        "ascent"
    }

    fn stage(&self) -> Stage {
        Stage::Bound
    }

    fn weight(&self, _: &Part, _: Round, tuning: &Tuning) -> f64 {
        tuning.ascent_weight
    }

    /// Its cycle would end too late for the search to use the reduced costs.
    fn may_rest(&self) -> bool {
        false
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let (part, round, tuning) = (turn.part, turn.round, turn.context.tuning);
        // It ends a round before its cycle, so that the search can use its reduced costs.
        let ahead = round.in_cycle as f64 / (round.in_cycle - 1).max(1) as f64;
        let speed = tuning.ascent_speed
            * if part.is_wide(tuning) {
                tuning.wide_ascent
            } else {
                1.0
            };
        let own_steps = |steps: f64| (steps * ahead * speed) as usize + 1;
        // Extra cycles are long. If it has converged early in one, it cools again, and finds other rows.
        let is_idle = round.is_extra && round.left > 1 && part.dual.has_cooled();
        let allowance = Allowance {
            begins_cycle: round.begins_cycle || is_idle,
            advance: 1.0 / (round.left - 1).max(1) as f64,
            work: own_steps(turn.steps),
            work_in_regions: own_steps(turn.parallel_steps()),
            lanes: ((tuning.chains / 2) as f64 * turn.portion).round() as usize,
            lane_work: tuning.lane_work,
        };
        let plan = (part.dual).plan(part.view(), turn.partition, allowance, turn.seed);
        let Some(plan) = plan.map(Arc::new) else {
            return Vec::new();
        };
        let task = |region| {
            let plan = Arc::clone(&plan);
            Task::new(ahead * turn.steps / plan.regions() as f64, move || {
                let ascended = plan.run(region, turn.context.threads, turn.stop);
                Findings {
                    steps: ascended.work as f64 / speed,
                    rows: vec![ascended],
                    ..Findings::default()
                }
            })
        };
        (0..plan.regions()).map(task).collect()
    }
}
