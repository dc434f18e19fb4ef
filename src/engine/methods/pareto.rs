//! Dynamic programming, which is exact under constraints where no term shares a class.

use super::{Findings, Method, Task, Turn};
use crate::Stage;
use crate::engine::bound::Pareto;
use crate::engine::optimise::{Bound, Round};
use crate::engine::part::Part;
use crate::tuning::Tuning;
use crate::tuning::bound::PARETO_EFFORT;

pub(super) struct ParetoSets;

impl Method for ParetoSets {
    fn name(&self) -> &'static str {
        "pareto"
    }

    fn stage(&self) -> Stage {
        Stage::Bound
    }

    fn weight(&self, part: &Part, _: Round, _: &Tuning) -> f64 {
        f64::from(!part.constraints.is_empty() && !part.may_share())
    }

    /// It cannot pause. So it has one try in each cycle, with the steps of the whole cycle.
    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let Turn { part, round, .. } = turn;
        let steps = round.steps * round.in_cycle as f64 * turn.portion;
        let solve = move || {
            let mut pareto = Pareto::new(part.view(), (PARETO_EFFORT * steps) as usize, turn.stop)?;
            let (bound, term) = pareto.solve().unzip();
            Some(Findings {
                bounds: Vec::from_iter(bound.map(Bound::own)),
                ..Findings::of_terms(term.flatten(), pareto.work as f64 / PARETO_EFFORT)
            })
        };
        let task = Task::new(steps, move || solve().unwrap_or_default());
        Vec::from_iter(round.begins_cycle.then_some(task))
    }
}
