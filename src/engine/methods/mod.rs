//! The methods that the optimiser gives steps to, and what they have in common.

mod annealing;
mod ascent;
mod branching;
mod flows;
mod pareto;
mod rebuilding;
mod restricted;

use fastrand::Rng;

use super::bound::{Ascended, Tree};
use super::optimise::{Bound, Context, Round};
use super::part::Part;
use super::partition::Partition;
use super::search::{Patch, combine, merge};
use super::view::View;
use crate::Stage;
use crate::constraints::Constraints;
use crate::graph::Graph;
use crate::graph::verify::Term;
use crate::meters::Stop;
use crate::tuning::Tuning;
use crate::tuning::search::PRICE_FACTORS;
use crate::tuning::work::NODES_PER_THREAD;

/// All that need no solver. A part takes in their findings in this order.
pub(crate) const METHODS: &[&dyn Method] = &[
    &ascent::Ascent,
    &branching::Branching,
    &pareto::ParetoSets,
    &flows::Rounding,
    &flows::Covers,
    &annealing::Annealing,
    &restricted::Restricted,
    &restricted::Rivals,
    &rebuilding::Rebuilding,
];

/// The nodes and edges that the copies of a part may hold together, unless there is only one.
const COPY_MEMORY: usize = 4_000_000;

/// A way to find a cheaper term or a higher bound.
pub(crate) trait Method: Sync {
    /// By which the benchmark switches it off.
    fn name(&self) -> &'static str;

    /// What its time is reported as.
    fn stage(&self) -> Stage;

    /// Its claim to a part's steps before anything is known of its gains: usually 1, and 0 where it
    /// does not apply.
    fn weight(&self, part: &Part, round: Round, tuning: &Tuning) -> f64;

    /// Spends a turn's steps. The tasks may run in any order, and must not depend on the threads.
    fn tasks<'a>(&'a self, turn: Turn<'a>) -> Vec<Task<'a>>;

    /// Whether it can sit out a round, to pay back steps that it has taken beyond its own.
    fn may_rest(&self) -> bool {
        true
    }

    /// The threads that it keeps busy by itself, which the other methods do without.
    fn threads_held(&self) -> usize {
        0
    }
}

/// A method's work on one part in one round.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub part: &'a Part,
    pub round: Round,
    /// Those of the round, times the part's `portion` of them, times the method's `share` of that.
    pub steps: f64,
    pub portion: f64,
    pub share: f64,
    /// The method's last turn gained nothing, in any part.
    pub has_stalled: bool,
    /// Regions, if the part is large and has any.
    pub partition: Option<&'a Partition>,
    pub seed: u64,
    pub context: Context<'a>,
    pub stop: Stop<'a>,
    pub report: Report<'a>,
}

/// Passes a term of a part up before the round ends. The task must still return it, or a better one.
type Report<'a> = &'a (dyn Fn(Stage, &Part, &dyn Fn() -> Term) + Sync);

pub(crate) struct Task<'a> {
    /// Its part of the turn's.
    pub steps: f64,
    pub run: Box<dyn FnOnce() -> Findings + Send + 'a>,
}

/// What tasks have found in a part, and what that took.
#[derive(Default)]
pub(crate) struct Findings {
    /// They may be dearer than the part's term, or break a constraint. What helps is taken from them.
    pub terms: Vec<Term>,
    pub patches: Vec<Patch>,
    /// Only the ascent finds these.
    pub rows: Vec<Ascended>,
    /// Between them they must have all that is left of the part's tree.
    pub trees: Vec<Tree>,
    pub bounds: Vec<Bound>,
    pub steps: f64,
}

impl<'a> Task<'a> {
    pub fn new(steps: f64, run: impl FnOnce() -> Findings + Send + 'a) -> Self {
        let run = Box::new(run);
        Self { steps, run }
    }
}

impl Findings {
    pub fn of_terms(terms: impl IntoIterator<Item = Term>, steps: f64) -> Self {
        Self {
            terms: terms.into_iter().collect(),
            steps,
            ..Self::default()
        }
    }

    /// Gives a part what each method has found, and says how much each has gained.
    pub fn give_all(mut all: Vec<Self>, part: &mut Part, context: Context, stop: Stop) -> Vec<f64> {
        if all.iter().all(Self::is_empty) {
            return vec![0.0; all.len()];
        }
        let (tuning, earlier_bound) = (context.tuning, part.bound().value);
        let rows_from = all.iter().position(|found| !found.rows.is_empty());
        let rows = rows_from.map(|at| std::mem::take(&mut all[at].rows));
        let threads = (context.threads).at_most(part.graph.node_count() / NODES_PER_THREAD);
        let ((), terms) = part.with_dual(|dual, view| {
            let take_rows =
                || (rows.into_iter()).for_each(|rows| dual.finish(view, rows, tuning, stop));
            let take_terms = || {
                let improve = |best: &mut Term, found: &Self| {
                    *best = found.improve(view.with_term(best));
                    Some(best.clone())
                };
                Vec::from_iter(all.iter().scan(view.term.clone(), improve))
            };
            threads.join(take_rows, take_terms)
        });
        let rise = |part: &Part, earlier| part.bound().value.minus(&earlier).nearest().max(0.0);
        let gain_of_rows = rise(part, earlier_bound);
        let give = |(found, term): (Self, Term)| {
            if found.is_empty() {
                return 0.0;
            }
            let (cost, bound) = (part.cost(), part.bound().value);
            part.offer(term);
            if let Some(tree) = Tree::join(found.trees) {
                part.dual.tree = Some(tree);
            }
            (found.bounds.into_iter()).for_each(|bound| part.offer_bound(bound));
            tuning.cost_weight * cost.minus(&part.cost()).nearest() + rise(part, bound)
        };
        let mut gains = Vec::from_iter(all.into_iter().zip(terms).map(give));
        if let Some(at) = rows_from {
            gains[at] += gain_of_rows;
        }
        gains
    }

    fn is_empty(&self) -> bool {
        self.terms.len() + self.patches.len() + self.rows.len() + self.bounds.len() == 0
    }

    /// The view's term, with whatever helps in these patches and terms.
    fn improve(&self, view: View) -> Term {
        let patched = match self.patches[..] {
            [] => view.term.clone(),
            _ => merge(view, &self.patches),
        };
        (self.terms.iter()).fold(patched, |best, term| combine(view.with_term(&best), term))
    }

    pub fn append(&mut self, other: Self) {
        self.terms.extend(other.terms);
        self.patches.extend(other.patches);
        self.rows.extend(other.rows);
        self.trees.extend(other.trees);
        self.bounds.extend(other.bounds);
    }
}

impl Turn<'_> {
    /// The random numbers of one of its tasks.
    fn rng(&self, task: usize) -> Rng {
        Rng::with_seed(self.seed.wrapping_add(task as u64)).fork()
    }

    /// The steps for work that any number of threads can share. A round is measured out for two,
    /// and an extra round has work for the others too.
    fn parallel_steps(&self) -> f64 {
        let threads = self.context.threads.count();
        self.steps
            * if self.round.is_extra {
                threads.max(2) - 1
            } else {
                1
            } as f64
    }

    /// Divides the steps among *chains*, which each search a copy of the whole part and
    /// need `least` steps. Gives their number, and the steps of each.
    fn chains(&self, least: f64) -> (usize, f64) {
        let usual = (self.context.tuning.chains as f64 * self.portion)
            .min((self.steps / least).round())
            .max(1.0);
        let wanted = (usual * self.parallel_steps() / self.steps) as usize;
        let count = wanted.min(COPY_MEMORY / self.part.size()).max(1);
        (
            count,
            (self.parallel_steps() / count as f64).min(self.steps),
        )
    }

    /// Makes the nodes of a copy of the part, or of some of it, pay for what they use of its budgets.
    /// The prices are around the ascent's. Below those, a search presses against the budgets.
    fn charge(&self, copy: &mut Graph, constraints: &Constraints, rng: &mut Rng) {
        let wholes = self.part.constraints.budgets();
        let prices = wholes.iter().zip(&self.part.dual.prices);
        let factor = PRICE_FACTORS.0 + (PRICE_FACTORS.1 - PRICE_FACTORS.0) * rng.f64();
        for ((whole, price), budget) in prices.zip(constraints.budgets()) {
            let per_tick = factor * price / whole.most.max(1) as f64;
            for (node, amount) in budget.amounts.users() {
                let cost = &mut copy.costs[node];
                *cost = (*cost + per_tick * amount.min(whole.most) as f64).min(f64::MAX);
            }
        }
    }
}
