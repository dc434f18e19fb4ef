//! Finds alternatives to a run's result in the input graph, where no reduction has dropped any.

use super::conclude::verified;
use super::incumbent::Incumbent;
use super::pipeline::Run;
use crate::engine::alternatives::{Pool, enumerate, fill};
use crate::engine::part::Part;
use crate::engine::reduce;
use crate::engine::timing::Timing;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::Term;
use crate::graph::{Proof, Selection, memory};
use crate::{BoundSource, Error, Extraction, Objective, Settings, Stage, Status};

/// The result gets this share of a time limit, and its alternatives what it leaves.
const RESULT_SHARE: f64 = 0.85;

/// What an alternative takes for each of its nodes, ids included.
const BYTES_PER_NODE: usize = 128;

/// The seconds that it takes to verify and to write each of those.
const WRITING_TIME: f64 = 2e-7;

/// What may be spent on that past the time limit.
const GRACE: f64 = 0.05;

/// The terms that are sought at first, and the factor from each such stage to the next.
const FIRST_STAGE: usize = 256;
const STAGE_GROWTH: usize = 8;

pub(super) struct Alternatives {
    /// Every node that some extraction may have.
    pub part: Part,
    pub pool: Pool,
    pub warnings: Vec<String>,
}

/// The settings for the result itself.
pub(super) fn for_result(settings: &Settings) -> Option<Settings> {
    let limit = settings.time_limit.filter(|_| settings.alternatives > 0)?;
    Some(Settings {
        time_limit: Some(limit - limit.mul_f64(1.0 - RESULT_SHARE)),
        ..settings.clone()
    })
}

impl Run<'_> {
    /// `None` if none were asked for.
    pub(super) fn alternatives(
        &mut self,
        best: &Incumbent,
        settings: &Settings,
    ) -> Option<Alternatives> {
        if settings.alternatives == 0 {
            return None;
        }
        self.monitor.clock.set_limit(settings.time_limit);
        let input = &self.problem.graph;
        Some(self.monitor.stage(Stage::Alternatives, || {
            let usable = reduce::usable(input);
            let sub = Subgraph::new(input, |node| usable[node]);
            let limit = self.problem.limit.as_ref();
            let timing = limit.map(|limit| Timing::new(input, limit).of(input, &sub.graph, &sub.origin));
            let mut part = Part::of_subgraph(input, sub, None, &best.selection(input));
            part.timing = timing.map(|mut timing| {
                let view = part.view();
                timing.tighten(view.graph, view.parents, view.components, |_| true);
                timing
            });
            let size = settings.alternatives.saturating_add(1);
            let mut pool = Pool::new(&part.graph, part.term.clone(), best.is_proved(), size, settings.differ);
            let has_room = |count: usize| memory::has_room(count * part.term.nodes().len() * BYTES_PER_NODE);
            let (clock, nodes) = (&self.monitor.clock, part.term.nodes().len() as f64);
let time_each = nodes * WRITING_TIME;
            let mut warnings = Vec::new();
            // In stages, as far more may be asked for than exist, or than fit.
            for stage in std::iter::successors(Some(FIRST_STAGE), |stage| stage.checked_mul(STAGE_GROWTH)) {
                // Half of the time is for finding them, and half for verifying and writing them.
let seconds = clock.remaining().map_or(f64::MAX, |left| left.as_secs_f64() / 2.0);
let affordable = ((seconds + GRACE) / time_each) as usize;
pool.size = stage.min(size).min(affordable.max(pool.terms.len()));
let reserve = pool.size as f64 * time_each;
let stop = || clock.should_stop() || clock.remaining().is_some_and(|left| left.as_secs_f64() + GRACE < reserve);
                if !has_room(pool.size) {
                    warnings.push("there is no memory for more alternatives; ask for fewer, or allow the process more".into());
                    break;
                }
                fill(part.view(), &mut pool, settings.seed, &stop);
                if !(pool.is_proved() || settings.greedy && pool.is_full()) {
                    enumerate(part.view(), &mut pool, &stop);
                }
                if !pool.is_full() || pool.size < stage || pool.size == size {
                    break;
                }
            }
            pool.size = size;
            Alternatives { part, pool, warnings }
        }))
    }

    /// The cheapest of the pool, with the others, all verified against the input graph.
    pub(super) fn extraction_with(
        &self,
        best: &Incumbent,
        found: Option<Alternatives>,
    ) -> Result<Extraction, Error> {
        let mut plain = self.extraction(best)?;
        let Some(Alternatives {
            part,
            pool,
            warnings,
        }) = found
        else {
            return Ok(plain);
        };
        let (problem, input) = (&self.problem, &self.problem.graph);
        let optimum = (pool.proved > 0).then(|| &pool.costs[0]);
        let bound = optimum.map(|cost| cost.nearest()).or(plain.lower_bound);
        let source = plain
            .bound_source
            .filter(|_| optimum.is_none() || plain.status == Status::Optimal);
        let conclude = |(term, cost): (&Term, _)| {
            let chosen = Selection::of(input, term.nodes().iter().map(|&node| part.origin[node]));
            let proof = match optimum.is_some_and(|optimum| cost <= optimum) {
                true => Proof::Optimal,
                false => bound.map_or(Proof::None, Proof::AtLeast),
            };
            let mut extraction = verified(problem, &chosen, Objective::Dag, proof)?;
            extraction.bound_source = extraction
                .bound_source
                .map(|_| source.unwrap_or(BoundSource::Eboost));
            Ok(extraction)
        };
        let mut all = self.monitor.stage(Stage::Verify, || {
            // One whose cost overflows is no reason to lose the others.
            let terms = pool
                .terms
                .iter()
                .zip(&pool.costs)
                .filter(|(_, cost)| cost.nearest().is_finite());
            terms.map(conclude).collect::<Result<Vec<_>, _>>()
        })?;
        if all.is_empty() {
            return Ok(plain);
        }
        let mut result = all.remove(0);
        self.monitor
            .publish(Stage::Verify, Some(result.cost), result.lower_bound);
        if warnings.is_empty() && !pool.is_full() && !pool.is_exhausted {
            plain.warnings.push(format!("found only {} of the {} alternatives, though more may exist; allow more time, or lower --differ", all.len(), pool.size - 1));
        }
        if all.len() + 1 < pool.terms.len() {
            plain.warnings.push("left out the alternatives whose cost overflows a 64-bit float; scale the costs down".into());
        }
        plain.warnings.extend(warnings);
        result.alternatives_proved = pool.is_proved() && all.len() + 1 == pool.terms.len();
        (result.alternatives, result.lists_alternatives) = (all, true);
        (result.model_bound, result.warnings, result.log) =
            (plain.model_bound, plain.warnings, self.monitor.log());
        Ok(result)
    }
}
