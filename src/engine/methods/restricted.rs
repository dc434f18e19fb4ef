//! Searches a part with wide classes through *restricted graphs*. Such a graph has the classes of a
//! few terms, and every node among those classes. It is narrow, so the other methods do well on it.
//! Its bound says nothing about the part, and is dropped.

use fastrand::Rng;

use super::flows::Covers;
use super::{Findings, METHODS, Method, Task, Turn};
use crate::Stage;
use crate::engine::optimise::{Context, Incumbent, Length, Limits, Round, Search, optimise};
use crate::engine::part::Part;
use crate::engine::search::{Rebuilder, combine, fresh_terms, varied_terms};
use crate::graph::verify::Term;
use crate::tuning::Tuning;
use crate::tuning::search::{FRESH, RIVAL_MARGIN, RIVAL_WEIGHT, SET_UP_STEPS, WITH_BUILT_TERMS};

/// Restricted graphs of the incumbent and of terms that vary from it.
pub(super) struct Restricted;

/// Good terms can differ so much that no series of small changes leads from one to the other. Under a
/// limit on delay that is the rule. A *rival* of the incumbent grows from fresh terms alone.
pub(super) struct Rivals;

impl Method for Restricted {
    fn name(&self) -> &'static str {
        "restricted"
    }

    fn stage(&self) -> Stage {
        Stage::Neighbourhoods
    }

    fn weight(&self, part: &Part, _: Round, tuning: &Tuning) -> f64 {
        f64::from(part.is_wide(tuning))
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        if turn.round.begins_cycle && turn.part.constraints.timing().is_some() {
            return chains(turn, Chain::with_fresh_terms);
        }
        chains(turn, Chain::around)
    }
}

impl Method for Rivals {
    fn name(&self) -> &'static str {
        "rivals"
    }

    fn stage(&self) -> Stage {
        Stage::Neighbourhoods
    }

    fn weight(&self, part: &Part, round: Round, tuning: &Tuning) -> f64 {
        // Fresh terms are poor without a guide.
        let has_guide = !part.dual.reduced_costs.is_empty();
        let pays =
            part.constraints.timing().is_some() || round.is_extra && part.constraints.is_empty();
        f64::from(part.is_wide(tuning) && has_guide && pays) * RIVAL_WEIGHT
    }

    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>> {
        chains(turn, Chain::with_rival)
    }
}

/// Each chain calls `search` with its best term for as long as its steps last.
fn chains<'a>(turn: Turn<'a>, search: fn(&mut Chain<'a>, &Term) -> Term) -> Vec<Task<'a>> {
    let (part, tuning) = (turn.part, turn.context.tuning);
    let (count, steps) = turn.chains(tuning.restricted_effort / 4.0 * part.size() as f64);
    let run = move |index| {
        let mut rng = turn.rng(index);
        let mut chain = Chain {
            turn,
            earlier: Vec::new(),
            // Some graphs repay many small restricted graphs, and others one that grows.
            may_grow: rng.bool(),
            rng,
            left: steps,
        };
        let (mut best, mut last) = (part.term.clone(), 0.0);
        // Another graph is begun only if most of its steps are left.
        while chain.left >= last / 2.0 && !(turn.stop)() {
            let before = chain.left;
            let found = search(&mut chain, &best);
            best = combine(part.view().with_term(&best), &found);
            last = before - chain.left;
        }
        Findings::of_terms([best], steps - chain.left)
    };
    let task = |index| Task::new(steps, move || run(index));
    (0..count).map(task).collect()
}

struct Chain<'a> {
    turn: Turn<'a>,
    rng: Rng,
    /// The terms of earlier restricted graphs that the next one includes.
    earlier: Vec<Term>,
    may_grow: bool,
    /// The steps that are left.
    left: f64,
}

impl Chain<'_> {
    /// The best term among `term` and some that vary from it.
    fn around(&mut self, term: &Term) -> Term {
        let mut terms = [vec![term.clone()], self.vary(term)].concat();
        if self.turn.part.constraints.is_empty() && self.rng.f64() < WITH_BUILT_TERMS {
            terms.extend(self.build_two());
        } else {
            terms.extend(self.vary(term));
        }
        self.solve(terms)
    }

    /// The same with fresh terms among them. The search still starts from `term`, because a fresh
    /// term has no slack left, and annealing then improves it only slowly.
    fn with_fresh_terms(&mut self, term: &Term) -> Term {
        let fresh = self.start_afresh();
        let terms = [vec![term.clone()], fresh.clone(), self.vary(term)];
        let found = self.solve(terms.concat());
        let view = self.turn.part.view().with_term(&found);
        combine(view, fresh.first().unwrap_or(&found))
    }

    /// Grows a rival of `best`, and gives the two a graph together if it comes close.
    fn with_rival(&mut self, best: &Term) -> Term {
        let (part, fresh) = (self.turn.part, self.start_afresh());
        if fresh.is_empty() {
            return best.clone();
        }
        self.earlier.clear();
        let mut rival = self.solve(fresh);

        let to_beat = best.dag_cost(&part.graph);
        let excess = |rival: &Term| (rival.dag_cost(&part.graph) - to_beat) / to_beat.abs();
        let mut margin = RIVAL_MARGIN;
        while excess(&rival) > 0.0
            && excess(&rival) < margin
            && self.left > 0.0
            && !(self.turn.stop)()
        {
            rival = self.around(&rival);
            margin /= 2.0;
        }
        if excess(&rival) > RIVAL_MARGIN / 2.0 || (self.turn.stop)() {
            return rival;
        }
        let combined = combine(part.view().with_term(best), &rival);
        self.earlier.extend([rival, best.clone()]);
        self.around(&combined)
    }

    fn vary(&mut self, term: &Term) -> Vec<Term> {
        let Turn { part, stop, .. } = self.turn;
        let view = part.view().with_term(term);
        let terms = varied_terms(view, &part.dual.reduced_costs, &mut self.rng, stop);
        self.left -= (terms.len() * part.size() / 2) as f64;
        terms
    }

    fn build_two(&mut self) -> Vec<Term> {
        let Turn { part, stop, .. } = self.turn;
        let build = |_| {
            let mut builder =
                Rebuilder::guided(part.view(), &part.dual.reduced_costs, &mut self.rng);
            let term = builder.build(stop);
            self.left -= builder.work as f64;
            term
        };
        (0..2).filter_map(build).collect()
    }

    /// Terms that owe nothing to the incumbent, cheapest first.
    fn start_afresh(&mut self) -> Vec<Term> {
        let Turn { part, stop, .. } = self.turn;
        if part.constraints.is_empty() {
            let mut terms = self.build_two();
            if let Some(built) = terms.first().cloned() {
                terms.extend([self.vary(&built), self.vary(&built)].concat());
            }
            terms.sort_by_cached_key(|term| term.exact_cost(&part.graph));
            return terms;
        }
        let passes = if self.turn.round.is_extra {
            2 * FRESH.passes
        } else {
            FRESH.passes
        };
        self.left -= (passes * part.size()) as f64;
        let (view, reduced_costs) = (part.view(), &part.dual.reduced_costs);
        fresh_terms(view, passes, reduced_costs, &mut self.rng, stop)
    }

    /// Optimises the restricted graph of these terms, from the first.
    fn solve(&mut self, terms: Vec<Term>) -> Term {
        let (turn, part, tuning) = (self.turn, self.turn.part, self.turn.context.tuning);
        let restricted = part.restricted(&terms[0], terms.iter().chain(&self.earlier));
        let size = restricted.size() as f64;
        let steps = tuning.restricted_effort * turn.round.scale.sqrt() * size;
        // Covers win early, and then keep the annealer from better terms.
        let is_useful = |method: &&dyn Method| method.name() != Covers.name();
        let methods = Vec::from_iter(METHODS.iter().copied().filter(is_useful));
        let context = Context {
            methods: &methods,
            // However wide it still is, it is not restricted again.
            tuning: &Tuning {
                wide_size: usize::MAX,
                ..tuning.clone()
            },
            seed: self.rng.u64(..),
            ..turn.context
        };
        let limits = Limits {
            stop: turn.stop,
            ..Limits::of(Length::Steps(
                steps.min(tuning.usual_steps(restricted.size())),
            ))
        };
        let lift = |term: &Term| restricted.lifted(&part.graph, term);
        let pass_up =
            |_, best: &Incumbent| (turn.report)(Stage::Neighbourhoods, part, &|| lift(best.term()));
        let mut search = Search::from_term(restricted.instance(), &restricted.term);
        optimise(
            restricted.instance(),
            &mut search,
            context,
            limits,
            &pass_up,
        );
        if self.may_grow && search.best.is_optimal() {
            self.earlier.extend(terms);
        } else {
            self.earlier.clear();
        }
        self.left -= (part.size() / 2) as f64 + SET_UP_STEPS * size + search.steps;
        lift(search.best.term())
    }
}
