//! Terms from a few passes over a part.

use super::{Findings, Method, Task, Turn};
use crate::Stage;
use crate::engine::optimise::Round;
use crate::engine::part::Part;
use crate::engine::search::{fresh_terms, rounding};
use crate::engine::view::View;
use crate::tuning::Tuning;
use crate::tuning::search::{FLOW_WEIGHT, FRESH};

/// The cheapest trees under the reduced costs.
pub(super) struct Rounding;

impl Method for Rounding {
    fn name(&self) -> &'static str {
        "rounding"
    }

    fn stage(&self) -> Stage {
        Stage::Search
    }

    fn weight(&self, part: &Part, _: Round, _: &Tuning) -> f64 {
        f64::from(!part.dual.reduced_costs.is_empty()) * FLOW_WEIGHT
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let part = turn.part;
        vec![Task::new(turn.steps, move || {
            let found = (!(turn.stop)()).then(|| rounding(part.view(), &part.dual.reduced_costs));
            Findings::of_terms(found.flatten(), part.size() as f64)
        })]
    }
}

/// Under a limit on delay, terms that owe nothing to the incumbent. A wide part has rivals instead.
pub(super) struct Covers;

impl Method for Covers {
    fn name(&self) -> &'static str {
        "covers"
    }

    fn stage(&self) -> Stage {
        Stage::Search
    }

    fn weight(&self, part: &Part, _: Round, tuning: &Tuning) -> f64 {
        f64::from(part.constraints.timing().is_some() && !part.is_wide(tuning)) * FLOW_WEIGHT
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        let part = turn.part;
        let steps = (FRESH.passes * part.size()) as f64;
        let series = move |index| {
            let (rng, mut priced) = (&mut turn.rng(index), part.graph.clone());
            turn.charge(&mut priced, &part.constraints, rng);
            let view = View {
                graph: &priced,
                ..part.view()
            };
            let terms = fresh_terms(view, FRESH.passes, &part.dual.reduced_costs, rng, turn.stop);
            Findings::of_terms(terms, steps)
        };
        let count = (turn.steps / steps).max(1.0) as usize;
        Vec::from_iter(
            (0..count).map(|index| Task::new(turn.steps / count as f64, move || series(index))),
        )
    }
}
