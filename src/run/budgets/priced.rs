//! Searches and bounds under budgets by giving the resources prices.
//!
//! Short runs find the prices at which the cheapest terms use about as much as the budgets allow. A
//! long run at those prices gives the bound. Its term and those before it lie on both sides of the
//! budgets, and make a restricted graph in which the budgets are filled.

use std::time::Duration;

use crate::Stage;
use crate::constraints::Constraints;
use crate::constraints::budget::{Budget, Market, Prices};
use crate::engine::part::Part;
use crate::engine::search::combine;
use crate::graph::verify::{Term, verify_share};
use crate::run::context::Context;
use crate::run::improve::{Improver, Length, Work};
use crate::run::incumbent::Incumbent;
use crate::run::monitor::Step;
use crate::run::nested::nested;

/// The most short runs: so many, and so many more for each budget.
const PROBES: (usize, usize) = (2, 2);

/// They end once a run lowers the least value by no more than this fraction.
const SETTLED: f64 = 0.003;

/// The steps of the search and of the bound, against those that the problem took without its
/// constraints: in a short run, in a long one, and in the restricted graph.
const SHORT: (f64, f64) = (0.1, 0.05);
const LONG: (f64, f64) = (1.0, 2.5);
const FILLING: (f64, f64) = (0.8, 0.2);

/// Under a time limit there are so many turns. A long run gets one part in this many of the time that is
/// left, and the restricted graph one in this many.
const TURNS: usize = 3;
const LONG_SHARE: u32 = 3;
const FILLING_SHARE: u32 = 6;

/// The known terms that make the restricted graph, beside the best within the budgets.
const PARENTS: usize = 6;

/// In it the prices are lower by this factor, so that the search presses against the budgets.
const DISCOUNT: f64 = 0.8;

struct Pricer<'a> {
    context: Context<'a>,
    whole: &'a Part,
    budgets: &'a [&'a Budget],
    market: Market<'a>,
    /// The best term of `whole` that meets all constraints.
    within: Term,
    /// What the problem took without its constraints. `None` turns the search off.
    relaxed_work: Option<Work>,
    seed: u64,
}

/// `whole` is the problem with its constraints, and `best` has the core without them.
pub(in crate::run) fn search_by_prices(
    context: Context,
    best: &mut Incumbent,
    whole: &Part,
    relaxed_work: Option<Work>,
    has_time: bool,
) {
    let budgets = &whole.constraints.budgets();
    let mut pricer = Pricer {
        context,
        whole,
        budgets,
        market: Market::new(&whole.graph, budgets, whole.term.clone()),
        within: whole.term.clone(),
        relaxed_work,
        seed: context.settings.seed,
    };
    // Prices take the place of the budgets, but not of a limit on delay.
    let others = whole.constraints.with_budgets(0);
    let relaxed = verify_share(
        context.input,
        &best.core.selection(context.input),
        &whole.graph,
        &whole.origin,
    );
    if let Some(term) = relaxed.ok().filter(|term| others.admit(&whole.graph, term)) {
        pricer.market.add(term);
    }

    let monitor = context.monitor;
    let goes_on = |best: &Incumbent| {
        !best.is_close(context.settings.gap) && monitor.has_time_for(Step::NARROWING)
    };
    for _ in 0..PROBES.0 + PROBES.1 * budgets.len() {
        if !goes_on(best) || pricer.probe(best, &others, SHORT, None) {
            break;
        }
    }
    let share = |parts: u32| Some(monitor.clock.remaining().filter(|_| has_time)? / parts);
    let turns = match (relaxed_work, has_time) {
        (None, _) => 0,
        (_, false) => 1,
        (_, true) => TURNS,
    };
    for _ in 0..turns {
        if goes_on(best) {
            pricer.probe(best, &others, LONG, share(LONG_SHARE));
        }
        if goes_on(best) {
            pricer.fill(best, share(FILLING_SHARE));
        }
    }
}

impl Pricer<'_> {
    /// Runs the engine at the market's prices. True if it finds nothing to change them for.
    fn probe(
        &mut self,
        best: &mut Incumbent,
        others: &Constraints,
        factors: (f64, f64),
        time: Option<Duration>,
    ) -> bool {
        let wanted = self.market.best_prices();
        let (prices, before) = (
            Prices::new(&self.whole.graph, self.budgets, &wanted),
            self.market.value(&wanted),
        );
        let start = self.market.ranking(&wanted)[0].clone();
        let priced = Part::new(prices.priced_graph(), Vec::new(), others.clone(), start);
        let (term, priced_bound) = self.run(&priced, factors, time);
        self.take(best, term);
        if let Some(priced_bound) = priced_bound {
            let (bound, is_proof) = prices.conclude(priced_bound, &self.within);
            best.offer_bound(bound);
            if is_proof {
                best.mark_optimal();
            }
            best.report(Stage::Bound, self.context);
        }
        before - self.market.value(&wanted) <= SETTLED * before.abs()
    }

    /// Searches the restricted graph of the best terms, within all constraints.
    fn fill(&mut self, best: &mut Incumbent, time: Option<Duration>) {
        let (graph, wanted) = (&self.whole.graph, self.market.best_prices());
        let parents = self.market.ranking(&wanted).into_iter().take(PARENTS);
        let mut restricted = self.whole.restricted(&self.within, parents);
        let lower = Vec::from_iter(wanted.iter().map(|price| DISCOUNT * price));
        restricted.graph =
            Prices::new(&restricted.graph, &restricted.constraints.budgets(), &lower)
                .priced_graph();
        let (term, _) = self.run(&restricted, FILLING, time);
        let term = restricted.lifted(graph, &term);
        self.take(best, term);
    }

    /// The best term of a part, and its bound.
    fn run(
        &mut self,
        part: &Part,
        factors: (f64, f64),
        time: Option<Duration>,
    ) -> (Term, Option<f64>) {
        let length = match self.relaxed_work {
            Some(work) => Length::After(work, factors),
            None => Length::After(Work::default(), (0.0, 0.0)),
        };
        self.seed = self.seed.wrapping_add(1);
        let run = |context: Context, mut best: Incumbent| {
            Improver::start_unreduced(context, &mut best, length).run(&mut best, time);
            (best.term().clone(), best.exact_bound())
        };
        self.context
            .monitor
            .stage(Stage::Search, || nested(self.context, part, self.seed, run))
    }

    /// Takes in a term of `whole`, and as much of it as the budgets allow.
    fn take(&mut self, best: &mut Incumbent, term: Term) {
        self.within = combine(self.whole.view().with_term(&self.within), &term);
        self.market.add(term);
        self.market.add(self.within.clone());
        best.offer(
            self.context,
            self.whole.lifted(self.context.input, &self.within),
        );
        best.report(Stage::Search, self.context);
    }
}
