//! Searches a part with wide classes through *restricted graphs*. Such a graph has the classes of a
//! few varied terms, and every node among those classes. It is narrow, so the whole engine does well
//! on it. Its bound says nothing about the part, and is dropped.

use fastrand::Rng;

use super::schedule::{Effort, Steps, Work};
use crate::engine::part::Part;
use crate::engine::search::{combine, fresh_terms, varied_terms};
use crate::graph::Stop;
use crate::graph::verify::Term;

/// The series of varied terms that make one restricted graph.
const SERIES: usize = 2;

/// A fresh term has no slack left and is slow to improve, so it must not replace an incumbent that
/// still gains this fraction from a restricted graph.
const LEAST_GAIN: f64 = 0.015;

/// After that, under a limit on delay, this is the chance that the next is made from so many fresh terms.
const FRESH_CHANCE: f64 = 0.7;
const FRESH_TERMS: usize = 4;

/// The term of a fresh graph may lead to a better one than the incumbent, but has had far less
/// search. So while it is within this fraction of the incumbent's cost, it gets a graph of its own,
/// and the fraction halves.
const RIVAL_MARGIN: f64 = 0.1;
const LEAST_MARGIN: f64 = 0.01;

/// The search in it gets this many times the round's effort, which counts up to the most.
const SEARCH_EFFORT: f64 = 6.0;
const MOST_EFFORT: f64 = 100.0;

/// Its bound gets this many steps for each of those.
const BOUND_STEPS: f64 = 3.0;

/// What is charged, in steps of the search: for a step of the bound, for each node and edge in a
/// pass of area flow or a fresh one, and for each in setting the engine up.
const BOUND_CHARGE: f64 = 1.0 / 6.0;
const PASS_CHARGE: f64 = 0.5;
const FRESH_PASS_CHARGE: f64 = 1.0;
const SET_UP_CHARGE: f64 = 30.0;

/// Runs the engine on a problem of its own, within some work and from a seed.
pub(super) type Engine<'a> = &'a (dyn Fn(&Part, Work, u64, Stop) -> Solved + Sync);

pub(super) struct Solved {
    pub term: Term,
    pub is_optimal: bool,
    pub work: Work,
}

/// A term that is no dearer than the part's, from as many restricted graphs as `steps` pay for.
pub(super) fn search(
    part: &Part,
    steps: Steps,
    effort: Effort,
    engine: Engine,
    rng: &mut Rng,
    stop: Stop,
) -> Term {
    let mut searcher = Searcher {
        part,
        effort,
        engine,
        stop,
        earlier: Vec::new(),
        // Some graphs repay many small restricted graphs, and others one that grows.
        may_grow: rng.bool(),
        rng,
        left: steps.0,
    };
    let mut best = part.term.clone();
    let mut has_stalled = false;
    while !stop() {
        let before = searcher.left;
        let is_fresh =
            has_stalled && part.constraints.timing().is_some() && searcher.rng.f64() < FRESH_CHANCE;
        let rival = is_fresh.then(|| searcher.rival(&best)).flatten();
        let found = rival.unwrap_or_else(|| searcher.around(&best));
        let cost = best.dag_cost(&part.graph);
        best = combine(part.view().with_term(&best), &found);
        has_stalled = cost - best.dag_cost(&part.graph) < LEAST_GAIN * cost.abs();

        // Another is begun only if most of its steps are left.
        if searcher.left < (before - searcher.left) / 2.0 {
            break;
        }
    }
    best
}

struct Searcher<'a> {
    part: &'a Part,
    effort: Effort,
    engine: Engine<'a>,
    stop: Stop<'a>,
    rng: &'a mut Rng,
    /// The terms of earlier restricted graphs that the next one includes.
    earlier: Vec<Term>,
    may_grow: bool,
    /// The steps that are left.
    left: f64,
}

impl Searcher<'_> {
    /// The best term among `term` and some that vary from it.
    fn around(&mut self, term: &Term) -> Term {
        let (view, reduced_costs) = (
            self.part.view().with_term(term),
            &self.part.dual.reduced_costs,
        );
        let mut terms = vec![term.clone()];
        for _ in 0..SERIES {
            terms.extend(varied_terms(view, reduced_costs, self.rng, self.stop));
        }
        self.left -= PASS_CHARGE * (terms.len() * view.graph.size()) as f64;
        self.solve(terms)
    }

    /// A good term that owes nothing to `best`.
    fn rival(&mut self, best: &Term) -> Option<Term> {
        let (view, graph) = (self.part.view(), &self.part.graph);
        let mut terms = fresh_terms(view, &self.part.dual.reduced_costs, self.rng, self.stop);
        self.left -= FRESH_PASS_CHARGE * (terms.len() * graph.size()) as f64;
        terms.retain(|term| view.admits(term));
        terms.sort_by_cached_key(|term| term.exact_cost(graph));
        terms.truncate(FRESH_TERMS);
        terms.first()?;
        self.earlier.clear();
        let mut rival = self.solve(terms);

        let (to_beat, mut margin) = (best.dag_cost(graph), RIVAL_MARGIN);
        let is_within = |rival: &Term, margin: f64| {
            (0.0..margin * to_beat.abs()).contains(&(rival.dag_cost(graph) - to_beat))
        };
        while margin > LEAST_MARGIN
            && self.left > 0.0
            && is_within(&rival, margin)
            && !(self.stop)()
        {
            rival = self.around(&rival);
            margin /= 2.0;
        }
        Some(rival)
    }

    /// Runs the engine on the restricted graph of these terms, from the first.
    fn solve(&mut self, terms: Vec<Term>) -> Term {
        let graph = &self.part.graph;
        let restricted = self
            .part
            .restricted(&terms[0], terms.iter().chain(&self.earlier));
        let size = restricted.size() as f64;
        let search = SEARCH_EFFORT * self.effort.0.min(MOST_EFFORT) * size;
        let work = Work {
            search: Steps(search),
            bound: Steps(BOUND_STEPS * search),
        };
        let solved = (self.engine)(&restricted, work, self.rng.u64(..), self.stop);
        if self.may_grow && solved.is_optimal {
            self.earlier.extend(terms);
        } else {
            self.earlier.clear();
        }
        self.left -=
            SET_UP_CHARGE * size + solved.work.search.0 + BOUND_CHARGE * solved.work.bound.0;
        restricted.lifted(graph, &solved.term)
    }
}
