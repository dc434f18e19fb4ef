//! Searches a part with wide classes through *restricted graphs*. Such a graph has the classes of a
//! few varied terms, and every node among those classes. It is narrow, so the whole engine does well
//! on it. Its bound says nothing about the part, and is dropped.

use fastrand::Rng;

use super::schedule::{Effort, Steps, Work};
use crate::engine::part::Part;
use crate::engine::search::{FRESH_PASSES, combine, fresh_terms, varied_terms};
use crate::graph::Stop;
use crate::graph::verify::Term;

/// The series of varied terms that make one restricted graph.
const SERIES: usize = 2;

/// Under a limit on delay, a search that gains less than this fraction from a restricted graph has
/// stalled. With this chance it then tries a *rival*: a term that grows from fresh terms alone.
const LEAST_GAIN: f64 = 0.015;
const RIVAL_CHANCE: f64 = 0.9;

/// A rival may lead to a better term than the incumbent, but has had far less search. So while it
/// is within this fraction of the incumbent's cost, it gets another graph, and the fraction halves.
const RIVAL_MARGIN: f64 = 0.1;
const LEAST_MARGIN: f64 = 0.01;

/// In rounds of more than this effort the incumbent is hard to beat. Fresh terms then get more passes,
/// which find more classes to share.
const LATE_EFFORT: f64 = 150.0;
const LATE_PASSES: usize = 12;

/// A rival that ends within this fraction shares a graph with the incumbent.
const CROSSING_MARGIN: f64 = 0.05;

/// The search in a restricted graph gets this many times the round's effort, which counts up to the most.
const SEARCH_EFFORT: f64 = 6.0;
const MOST_GRAPH_EFFORT: f64 = 100.0;

/// Its bound gets this many steps for each of those.
const BOUND_STEPS: f64 = 3.0;

/// What is charged, in steps of the search: for a step of the bound, for each node and edge in a
/// pass over the part or a fresh one, and for each in setting the engine up.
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
    let has_timing = part.constraints.timing().is_some();
    let mut best = part.term.clone();
    let mut has_stalled = false;
    while !stop() {
        let before = searcher.left;
        let found = if has_timing && has_stalled && searcher.rng.f64() < RIVAL_CHANCE {
            searcher.with_rival(&best)
        } else if has_timing && effort == Effort::FIRST {
            searcher.with_fresh_terms(&best)
        } else {
            searcher.around(&best)
        };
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
        let mut terms = vec![term.clone()];
        for _ in 0..SERIES {
            terms.extend(self.varied_terms(term));
        }
        self.solve(terms)
    }

    /// The same with fresh terms among them. The engine still starts from `term`, because a fresh
    /// term has no slack left, and annealing then improves it only slowly.
    fn with_fresh_terms(&mut self, term: &Term) -> Term {
        let fresh = self.fresh_terms();
        let cheapest = fresh.first().cloned();
        let mut terms = vec![term.clone()];
        terms.extend(fresh);
        terms.extend(self.varied_terms(term));
        let found = self.solve(terms);
        match cheapest {
            Some(fresh) => combine(self.part.view().with_term(&found), &fresh),
            None => found,
        }
    }

    /// Grows a rival of `best`, and combines the two if it comes close.
    fn with_rival(&mut self, best: &Term) -> Term {
        let fresh = self.fresh_terms();
        if fresh.is_empty() {
            return self.around(best);
        }
        self.earlier.clear();
        let mut rival = self.solve(fresh);

        let graph = &self.part.graph;
        let to_beat = best.dag_cost(graph);
        let excess = |rival: &Term| (rival.dag_cost(graph) - to_beat) / to_beat.abs();
        let mut margin = RIVAL_MARGIN;
        while margin > LEAST_MARGIN && (0.0..margin).contains(&excess(&rival)) && self.may_go_on() {
            rival = self.around(&rival);
            margin /= 2.0;
        }
        if excess(&rival) > CROSSING_MARGIN || (self.stop)() {
            return rival;
        }
        let combined = combine(self.part.view().with_term(best), &rival);
        self.earlier.extend([rival, best.clone()]);
        self.around(&combined)
    }

    fn may_go_on(&self) -> bool {
        self.left > 0.0 && !(self.stop)()
    }

    fn varied_terms(&mut self, term: &Term) -> Vec<Term> {
        let view = self.part.view().with_term(term);
        let terms = varied_terms(view, &self.part.dual.reduced_costs, self.rng, self.stop);
        self.left -= PASS_CHARGE * (terms.len() * self.part.size()) as f64;
        terms
    }

    fn fresh_terms(&mut self) -> Vec<Term> {
        let passes = if self.effort.0 > LATE_EFFORT {
            LATE_PASSES
        } else {
            FRESH_PASSES
        };
        self.left -= FRESH_PASS_CHARGE * (passes * self.part.size()) as f64;
        let (view, reduced_costs) = (self.part.view(), &self.part.dual.reduced_costs);
        fresh_terms(view, passes, reduced_costs, self.rng, self.stop)
    }

    /// Runs the engine on the restricted graph of these terms, from the first.
    fn solve(&mut self, terms: Vec<Term>) -> Term {
        let graph = &self.part.graph;
        let restricted = self
            .part
            .restricted(&terms[0], terms.iter().chain(&self.earlier));
        let size = restricted.size() as f64;
        let search = SEARCH_EFFORT * self.effort.0.min(MOST_GRAPH_EFFORT) * size;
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
        self.left -= PASS_CHARGE * self.part.size() as f64;
        self.left -=
            SET_UP_CHARGE * size + solved.work.search.0 + BOUND_CHARGE * solved.work.bound.0;
        restricted.lifted(graph, &solved.term)
    }
}
