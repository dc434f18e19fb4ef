//! A part that a solver works on, in a thread of its own, and what has come of that.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::mip::{Fault, Finding, Mip, Notes};
use crate::engine::methods::Findings;
use crate::engine::optimise::Bound;
use crate::engine::part::Part;
use crate::engine::split::join;
use crate::graph::exact::Exact;
use crate::graph::precision::Precision;
use crate::graph::verify::Term;
use crate::meters::Stop;
use crate::{BoundSource, Settings};

pub(super) struct Job {
    /// A copy of the part, as the other methods go on meanwhile.
    pub model: Part,
    keep: Vec<bool>,
    /// Whether a cheaper extraction may need a node that is not kept.
    pub is_pruned: bool,
    precision: Precision,
    token: Weak<()>,
    pub state: Mutex<State>,
}

pub(super) struct State {
    /// The cheapest term that the solver has had.
    term: Term,
    /// The part has not been offered that term yet.
    is_new: bool,
    /// On the nodes that were kept.
    pub bound: Option<f64>,
    /// The time that the solver was given, once it has begun.
    pub time: Option<Duration>,
    pub has_ended: bool,
    /// The solver has solved the model.
    pub is_exhausted: bool,
}

impl Job {
    pub fn new(part: &Part, keep: Vec<bool>, precision: Precision) -> Self {
        Self {
            model: join(&[part]),
            is_pruned: keep.contains(&false),
            keep,
            precision,
            token: Arc::downgrade(&part.token),
            state: Mutex::new(State {
                term: part.term.clone(),
                is_new: false,
                bound: None,
                time: None,
                has_ended: false,
                is_exhausted: false,
            }),
        }
    }

    /// Whether its part has been narrowed or settled.
    pub fn is_stale(&self) -> bool {
        self.token.strong_count() == 0
    }

    pub fn is_for(&self, part: &Part) -> bool {
        self.token.as_ptr() == Arc::as_ptr(&part.token)
    }

    fn cost(&self, term: &Term) -> Exact {
        term.exact_cost(&self.model.graph)
    }

    /// Runs the solver to a proof, or for `time`.
    pub fn run(&self, settings: &Settings, time: Duration, notes: &Mutex<Notes>, stop: Stop) {
        let began = Instant::now();
        self.state.lock().time = Some(time);
        let is_proved = || {
            let state = self.state.lock();
            let meets = |bound| (self.precision).meets(bound, self.cost(&state.term).nearest());
            !self.is_pruned && state.bound.is_some_and(meets)
        };
        let stop = || stop() || self.is_stale() || is_proved();
        while !stop() && began.elapsed() < time {
            let start = self.state.lock().term.clone();
            let mip = Mip {
                part: &self.model,
                keep: &self.keep,
                others: &[],
                settings,
                time_limit: time.saturating_sub(began.elapsed()),
            };
            if !mip.run(&start, &|finding| self.take(finding, notes), &stop) {
                break;
            }
            // The allowance on a solver's bound follows its start, so a better start may yet prove it.
            let mut state = self.state.lock();
            state.is_exhausted = self.is_pruned || state.term == start;
            if state.is_exhausted {
                break;
            }
        }
        self.state.lock().has_ended = true;
    }

    fn take(&self, finding: Finding, notes: &Mutex<Notes>) {
        match finding {
            Finding::Term(term) => {
                let mut state = self.state.lock();
                if self.cost(&term) < self.cost(&state.term) {
                    (state.term, state.is_new) = (term, true);
                }
            }
            Finding::Bound(bound) if bound.is_finite() => {
                let mut state = self.state.lock();
                state.bound = Some(state.bound.map_or(bound, |old| old.max(bound)));
            }
            Finding::Bound(_) => {}
            Finding::Infeasible => notes.lock().fault = Some(Fault::Infeasible),
            Finding::Fault(answer) => _ = notes.lock().fault.get_or_insert(answer),
            Finding::Failure(failure) => notes.lock().failure = Some(failure),
        }
    }

    /// What the solver has for its part, which other methods may have improved meanwhile.
    pub fn findings(&self, part: &Part, notes: &Mutex<Notes>) -> Findings {
        let mut state = self.state.lock();
        let term = std::mem::take(&mut state.is_new).then(|| state.term.clone());
        let mut found = Findings::of_terms(term, 0.0);
        let (Some(bound), mut known) = (state.bound, self.cost(&state.term)) else {
            return found;
        };
        drop(state);
        // A pruned model need not have the part's term.
        if !self.is_pruned {
            known = known.min(part.cost());
        }
        if self.precision.contradicts(bound, known.nearest()) {
            notes.lock().fault = Some(Fault::Refuted);
        } else if !self.is_pruned && notes.lock().trusts_bounds() {
            let is_proof = self.precision.meets(bound, known.nearest());
            let value = Some(Exact::from(bound)).filter(|bound| *bound < known);
            let value = if is_proof { Some(known) } else { value };
            let source = BoundSource::Solver;
            found
                .bounds
                .extend(value.map(|value| Bound { value, source }));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Graph, NodeId};
    use crate::properties::setup::whole_part;

    #[test]
    fn a_bound_is_refuted_by_a_term_that_was_found_after_the_job_began() {
        let mut graph = Graph::with_capacity(1, 2, 0);
        [3.0, 5.0]
            .into_iter()
            .for_each(|cost| graph.push_node(cost, []));
        graph.close_class();
        graph.roots = graph.classes().collect();
        let [cheap, dear] = [0, 1].map(|node| whole_part(&graph, [NodeId(node)]));
        let (job, notes) = (
            Job::new(&dear, vec![true; 2], Precision::of(&graph)),
            Mutex::default(),
        );
        job.take(Finding::Bound(5.0), &notes);
        assert_eq!(job.findings(&dear, &notes).bounds[0].value, dear.cost());
        assert!(job.findings(&cheap, &notes).bounds.is_empty());
        assert_eq!(notes.lock().fault, Some(Fault::Refuted));
    }
}
