//! Has a solver prove that the alternatives are the next best, or find those that are.

use std::cell::RefCell;
use std::time::Duration;

use super::mip::{Fault, Finding, Mip, Notes};
use crate::Settings;
use crate::engine::alternatives::{Pool, fill};
use crate::engine::bound::Dual;
use crate::engine::part::Part;
use crate::graph::precision::Precision;
use crate::graph::verify::Term;
use crate::run::alternatives::Alternatives;
use crate::run::monitor::Monitor;

/// The steps of ascent that narrow the graph and give it landmarks, for each node and edge.
const ASCENT: usize = 1500;

/// What a solver said to "what is the cheapest term that differs from these?"
#[derive(Default)]
struct Answer {
    term: Option<Term>,
    bound: Option<f64>,
    is_finished: bool,
}

/// Only an optimal result has next best ones.
pub(super) fn prove(
    Alternatives { part, pool, .. }: &mut Alternatives,
    settings: &Settings,
    monitor: &Monitor,
    notes: &mut Notes,
) {
    let (precision, stop) = (Precision::of(&part.graph), || monitor.clock.should_stop());
    while pool.proved > 0 && !pool.is_proved() && !stop() {
        // Where terms need only be distinct, one answer can prove them all: that none is missing.
        let (known, rival) = match (pool.differ, pool.threshold()) {
            (1, Some(last)) => (
                pool.costs
                    .partition_point(|cost| cost < last)
                    .max(pool.proved),
                pool.terms.last(),
            ),
            (1, None) => (pool.terms.len(), None),
            _ => (pool.proved, pool.terms.get(pool.proved)),
        };
        let rival = rival.cloned();
        let answer = ask(part, pool, known, rival.as_ref(), settings, monitor, notes);
        let cost = |term: &Term| term.exact_cost(&part.graph);
        let found = answer
            .term
            .filter(|term| rival.as_ref().is_none_or(|rival| cost(term) < cost(rival)));
        let least = found.as_ref().or(rival.as_ref()).map(cost);
        let bound = answer
            .bound
            .zip(least.as_ref().map(|least| least.nearest()));
        if bound.is_some_and(|(bound, least)| precision.contradicts(bound, least)) {
            notes.fault = Some(Fault::Refuted);
        }
        if !notes.is_sound() {
            return;
        }
        let before = found.is_some().then(|| pool.clone());
        if let Some(term) = found {
            // Those after it may be too close to it.
            let rest = if pool.differ > 1 {
                pool.terms[known..].to_vec()
            } else {
                Vec::new()
            };
            pool.truncate(pool.terms.len() - rest.len());
            pool.insert(&part.graph, term);
            pool.extend(&part.graph, rest, &|| false);
        }
        match least {
            None if answer.is_finished => {
                (pool.proved, pool.is_exhausted) = (pool.terms.len(), true)
            }
            Some(least) if bound.is_some_and(|(bound, least)| precision.meets(bound, least)) => {
                pool.proved = pool
                    .proved
                    .max(pool.costs.partition_point(|cost| *cost <= least));
            }
            _ if before.is_some() => {}
            _ => {
                notes.exhausted = answer.is_finished;
                return;
            }
        }
        if let Some(before) = before {
            fill(part.view(), pool, settings.seed, &stop);
            if stop() && pool.terms.len() < before.terms.len() {
                *pool = before;
            }
        }
    }
}

/// Asks for a term that differs from the pool's first `known`, and beats the `rival`.
fn ask(
    part: &mut Part,
    pool: &Pool,
    known: usize,
    rival: Option<&Term>,
    settings: &Settings,
    monitor: &Monitor,
    notes: &mut Notes,
) -> Answer {
    let stop = &|| monitor.clock.should_stop();
    (part.term, part.dual) = (rival.unwrap_or(&pool.terms[0]).clone(), Dual::default());
    let work = ASCENT * part.size();
    part.with_dual(|dual, view| dual.complete(view, work, settings.tuning, stop));
    let keep = rival.map_or_else(|| vec![true; part.graph.node_count()], |_| part.survivors());
    let mip = Mip {
        part,
        keep: &keep,
        others: &pool.terms[..known],
        settings,
        time_limit: monitor.clock.remaining().unwrap_or(Duration::MAX / 2),
    };
    let state = RefCell::new((Answer::default(), notes, pool.distances(&part.graph)));
    let tell = |finding| {
        let (answer, notes, distances) = &mut *state.borrow_mut();
        match finding {
            Finding::Term(term)
                if distances
                    .too_close(&term, pool.differ)
                    .is_some_and(|(other, _)| other < known) =>
            {
                notes.fault = Some(Fault::TooClose);
            }
            Finding::Term(term) => {
                let cost = |term: &Term| term.exact_cost(&part.graph);
                if answer
                    .term
                    .as_ref()
                    .is_none_or(|best| cost(&term) < cost(best))
                {
                    answer.term = Some(term);
                }
            }
            Finding::Bound(bound) => {
                answer.bound = Some(answer.bound.map_or(bound, |old| old.max(bound)))
            }
            Finding::Infeasible if rival.is_none() => answer.is_finished = true,
            Finding::Infeasible => notes.fault = Some(Fault::Infeasible),
            Finding::Fault(fault) => notes.fault = Some(fault),
            Finding::Failure(failure) => notes.failure = Some(failure),
        }
    };
    let is_finished = mip.run(&part.term, &tell, stop);
    let answer = state.into_inner().0;
    Answer {
        is_finished: answer.is_finished || is_finished && answer.term.is_some(),
        ..answer
    }
}
