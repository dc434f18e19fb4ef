//! Finds alternatives to a run's result in the input graph, where no reduction has dropped any.

use super::context::{Run, WRITING_TIME};
use crate::engine::alternatives::{Pool, enumerate, fill};
use crate::engine::optimise::Incumbent;
use crate::engine::part::Part;
use crate::engine::view::Instance;
use crate::graph::verify::verify;
use crate::graph::{Proof, Selection};
use crate::message::message;
use crate::meters::memory;
use crate::{BoundSource, Error, Extraction, Setting, Stage, Status, WarningKind};

/// What an alternative takes for each of its nodes, ids included.
const BYTES_PER_NODE: usize = 128;

/// The seconds that writing them may take past the time limit.
const GRACE: f64 = 0.05;

/// The terms that are sought at first. Each further batch is four times as large.
const FIRST_BATCH: usize = 256;

const NO_MEMORY: &str =
    "there is no memory for more alternatives; ask for fewer, or raise the memory limit";

pub(super) struct Alternatives {
    /// Every node that some extraction may have.
    pub part: Part,
    pub pool: Pool,
    is_out_of_memory: bool,
}

/// `None` if none were asked for, or there is no memory to look for any.
pub(super) fn find(run: &mut Run, best: &Incumbent) -> Option<Alternatives> {
    if run.settings.alternatives == 0 {
        return None;
    }
    if run.monitor.clock.is_out_of_memory() {
        return None;
    }
    run.monitor.clock.set_limit(run.settings.time_limit);
    let fill = || run.saving(|| fill_pool(run, best));
    Some(run.monitor.stage(Stage::Alternatives, fill))
}

fn fill_pool(run: &Run, best: &Incumbent) -> Alternatives {
    let (problem, settings, clock) = (&run.problem, &run.settings, &run.monitor.clock);
    let chosen = run.with_wires(best.term().nodes());
    let part = Part::unreduced(&problem.graph, &problem.constraints, &chosen);
    let (size, nodes) = (
        settings.alternatives.saturating_add(1),
        part.term.nodes().len(),
    );
    let mut pool = Pool::new(
        &part.graph,
        part.term.clone(),
        best.is_optimal(),
        size,
        settings.differ,
    );
    let seconds_left = || {
        clock
            .remaining()
            .map_or(f64::MAX, |left| left.as_secs_f64())
    };
    let seconds_each = nodes as f64 * WRITING_TIME;
    let mut is_out_of_memory = false;

    // In batches, as far more may be asked for than exist, or than fit.
    let batches = std::iter::successors(Some(FIRST_BATCH), |batch| batch.checked_mul(4));
    for batch in batches {
        // Half of the time is for finding them, and half for verifying and writing them.
        let affordable = ((seconds_left() / 2.0 + GRACE) / seconds_each) as usize;
        pool.size = batch.min(size).min(affordable.max(pool.terms.len()));
        let bytes = pool.size * nodes * BYTES_PER_NODE;
        is_out_of_memory = !(clock.has_memory_for(bytes) && memory::has_room(bytes));
        if is_out_of_memory {
            break;
        }
        let reserve = pool.size as f64 * seconds_each;
        let stop = || clock.should_stop() || seconds_left() + GRACE < reserve;
        fill(part.view(), &mut pool, settings.seed, &stop);
        if !(pool.is_proved() || settings.greedy && pool.is_full()) {
            enumerate(part.view(), &mut pool, &stop);
        }
        // The best of them may be cheaper than the result.
        let mut best = best.clone();
        let instance = Instance {
            graph: &problem.graph,
            constraints: &problem.constraints,
        };
        if best.offer_term(instance, part.lifted(&problem.graph, &pool.terms[0])) {
            run.observe(Stage::Alternatives, &best);
        }
        if !pool.is_full() || pool.size < batch || pool.size == size {
            break;
        }
    }
    pool.size = size;
    is_out_of_memory |= clock.has_run_short() && !pool.is_full();
    Alternatives {
        part,
        pool,
        is_out_of_memory,
    }
}

/// The cheapest of the pool, with the others, all verified against the input graph.
pub(super) fn conclude(
    run: &Run,
    best: &Incumbent,
    found: Option<Alternatives>,
) -> Result<Extraction, Error> {
    let mut alone = run.conclude(|| run.result(best))?;
    let Some(found) = found else {
        if run.settings.alternatives > 0 {
            alone.lists_alternatives = true;
            alone.warnings.push(WarningKind::Unfinished.says(NO_MEMORY));
        }
        return Ok(alone);
    };
    let mut all = run
        .monitor
        .stage(Stage::Verify, || extractions(run, &found, &alone))?;
    if all.is_empty() {
        return Ok(alone);
    }
    let (pool, mut warnings) = (&found.pool, alone.warnings);
    let has_overflow = all.len() < pool.terms.len();
    let mut result = all.remove(0);
    if found.is_out_of_memory {
        warnings.push(WarningKind::Unfinished.says(NO_MEMORY));
    } else if !pool.is_full() && !pool.is_exhausted {
        let (count, wanted) = (all.len(), pool.size - 1);
        warnings.push(WarningKind::Unfinished.says(message!(
            "found only {count} of the {wanted} alternatives, though more may exist; allow more \
             time, or lower {}",
            Setting::DIFFER
        )));
    }
    if has_overflow {
        warnings.push(WarningKind::Precision.says(
            "left out the alternatives whose cost overflows a 64-bit float; scale the costs down",
        ));
    }
    run.monitor
        .publish(Stage::Verify, Some(result.cost), result.lower_bound);
    result.alternatives_proved = pool.is_proved() && !has_overflow;
    result.alternatives = all;
    result.lists_alternatives = true;
    result.warnings = warnings;
    result.log = run.monitor.log();
    Ok(result)
}

/// One for each term of the pool whose cost is finite. `alone` is the result without alternatives.
fn extractions(
    run: &Run,
    Alternatives { part, pool, .. }: &Alternatives,
    alone: &Extraction,
) -> Result<Vec<Extraction>, Error> {
    let input = &run.problem.graph;
    let optimum = (pool.proved > 0).then(|| &pool.costs[0]);
    let bound = optimum.map(|cost| cost.nearest()).or(alone.lower_bound);
    let is_proved_by_listing = optimum.is_some() && alone.status != Status::Optimal;
    let source = alone.bound_source.filter(|_| !is_proved_by_listing);
    let mut all = Vec::new();
    for (term, cost) in pool.terms.iter().zip(&pool.costs) {
        if !cost.nearest().is_finite() {
            continue;
        }
        let term = verify(input, &Selection::of(input, part.lift(term)))
            .map_err(|flaw| flaw.internal_error("an alternative"))?;
        let proof = if optimum.is_some_and(|optimum| cost <= optimum) {
            Proof::Optimal
        } else {
            bound.map_or(Proof::None, Proof::AtLeast)
        };
        let mut extraction = run.extraction(&term, proof)?;
        extraction.bound_source = extraction
            .bound_source
            .map(|_| source.unwrap_or(BoundSource::Eboost));
        all.push(extraction);
    }
    Ok(all)
}
