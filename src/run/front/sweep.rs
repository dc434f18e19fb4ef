//! Chooses the limits of a front, and calls the optimiser under each.

use std::collections::BTreeSet;
use std::time::Duration;

use super::known::Known;
use crate::constraints::ticks::Tick;
use crate::constraints::{Axis, Constraints};
use crate::engine::optimise::{Incumbent, Length, Limits, Search};
use crate::engine::part::Part;
use crate::engine::search::{area_flow, combine, fill_budgets};
use crate::engine::view::{Instance, View};
use crate::graph::verify::Term;
use crate::run::budgets::first_within;
use crate::run::context::{Run, WRITING_TIME};
use crate::run::driver::{Call, Goal, Purpose};
use crate::tuning::search::{FRONT_GRID, FRONT_TRIES, POINT_LENGTH};

pub(super) struct Sweep<'a, 'r, 'g> {
    pub run: &'a mut Run<'r>,
    /// `None` in the first sweep, where each search ends after its steps. In the second, this
    /// goes on with each for its share of the time.
    pub goal: Option<&'a mut Goal<'g>>,
    /// Every node that some term may have.
    pub whole: &'a Part,
    pub axis: Axis,
    /// Under a limit on delay.
    pub fastest: Option<&'a Term>,
    pub tried: BTreeSet<Tick>,
}

impl Sweep<'_, '_, '_> {
    pub fn run(mut self, known: &mut Known) {
        let points = self.run.settings.points;
        let mut limits = Vec::new();
        if points > 1 {
            self.find_least_measure(known);
            limits = known.grid(points.min(FRONT_GRID));
            limits.pop();
        }
        if self.goal.is_some() {
            limits.push(self.whole.constraints.limit_on(self.axis));
        }
        // From tight to loose, because a term is a start under every looser limit.
        for (at, &limit) in limits.iter().enumerate() {
            self.search(known, limit, limits.len() + 1 - at);
        }
        self.break_ties(known);

        // A search that ends in a proof is quick, so those are not counted.
        let mut tries = FRONT_TRIES + points / 4;
        while tries > 0 && !self.is_over(known) {
            let open = self.open_limits(known);
            let Some(&limit) = open.last() else {
                break;
            };
            self.search(known, limit, open.len().min(tries));
            tries -= usize::from(!known.is_settled(limit));
        }
    }

    /// By bisection. Without a budget, the fastest term has it already.
    fn find_least_measure(&mut self, known: &mut Known) {
        let (mut low, mut tries) = (known.least, FRONT_TRIES);
        let mut limit = low;
        while low < known.points()[0].measure && tries > 0 {
            if !self.take_share(
                known,
                2 * FRONT_TRIES + self.run.settings.points.min(FRONT_GRID),
            ) {
                return;
            }
            self.find_start(known, limit);
            if known.within(limit).is_none() {
                low = limit + 1;
                tries -= usize::from(known.least <= limit);
            }
            limit = low + known.points()[0].measure.saturating_sub(low) / 2;
        }
    }

    /// Looks for a term that is as cheap as the cheapest and has a smaller measure, in steps that
    /// grow for as long as there is one.
    fn break_ties(&mut self, known: &mut Known) {
        let mut step = 1;
        for _ in 0..2 * FRONT_TRIES {
            let before = known.cheapest().measure;
            if known.has_no_tie(known.cheapest()) {
                return;
            }
            self.search(known, before.saturating_sub(step).max(known.least), 2);
            step = match before.saturating_sub(known.cheapest().measure) {
                0 if step == 1 => return,
                0 => step.div_ceil(4),
                gained => 2 * gained,
            };
        }
    }

    /// The limits that could prove a point, or give the front a further one. The widest gap is last.
    fn open_limits(&self, known: &Known) -> Vec<Tick> {
        let shown = known.spread(self.run.settings.points);
        let has_room = shown.len() < self.run.settings.points;
        let (mut open, mut below) = (Vec::new(), known.least);
        for point in shown {
            let gap = point.measure - below;
            if gap > 0 && known.is_settled(point.measure) {
                open.extend(
                    (has_room || !known.has_no_tie(point)).then_some((gap, point.measure - 1)),
                );
            } else if gap > 1 && has_room {
                open.push((gap, below + gap / 2));
            }
            below = point.measure;
        }
        open.retain(|(_, limit)| !self.tried.contains(limit) && !known.is_settled(*limit));
        open.sort_unstable();
        open.into_iter().map(|(_, limit)| limit).collect()
    }

    /// What is left of the time limit, apart from the time to write the front.
    fn time_left(&self, known: &Known) -> Option<Duration> {
        let entries = known.points().len().min(self.run.settings.points);
        let nodes = entries * known.cheapest().term.nodes().len();
        let writing = Duration::from_secs_f64(nodes as f64 * WRITING_TIME);
        let limit = self.run.settings.time_limit?;
        Some(limit.saturating_sub(self.run.monitor.clock.elapsed() + writing))
    }

    fn is_over(&mut self, known: &Known) -> bool {
        !self.take_share(known, 1)
    }

    /// Sets the clock to one of so many equal shares of the time left. False if the run must end.
    fn take_share(&mut self, known: &Known, shares: usize) -> bool {
        let share = self.time_left(known).map(|left| left / shares as u32);
        let clock = &mut self.run.monitor.clock;
        clock.set_limit(share.map(|share| clock.elapsed().saturating_add(share)));
        !clock.is_late()
    }

    fn constraints_at(&self, limit: Tick) -> Constraints {
        let mut constraints = self.whole.constraints.lowered(self.axis, limit);
        constraints.tighten(self.whole.view().indexed(), |_| true);
        constraints
    }

    /// Looks for any term within a limit that no known term meets.
    fn find_start(&mut self, known: &mut Known, limit: Tick) {
        let instance = Instance {
            graph: &self.whole.graph,
            constraints: &self.constraints_at(limit),
        };
        let on_time = self.fastest.unwrap_or(&known.points()[0].term).clone();
        let mut alone = Goal::Term;
        match first_within(
            self.run,
            self.goal.as_deref_mut().unwrap_or(&mut alone),
            instance,
            on_time,
            Length::Usual,
        ) {
            Ok(term) => known.offer_term(term),
            Err(overspent) => {
                if overspent.is_proved {
                    known.least = limit + 1;
                }
                known.offer_term(overspent.nearest);
            }
        }
    }

    /// Optimises under a limit, in one of so many `shares` of the time left.
    fn search(&mut self, known: &mut Known, limit: Tick, shares: usize) {
        if known.is_settled(limit) || !self.tried.insert(limit) || !self.take_share(known, shares) {
            return;
        }
        if known.within(limit).is_none() {
            self.find_start(known, limit);
        }
        let (run, graph) = (&*self.run, &self.whole.graph);
        let constraints = &self.constraints_at(limit);
        let Some(start) = self.start(known, limit, constraints) else {
            return;
        };
        let part = Part::unreduced(graph, constraints, &start.selection(graph));
        let length = POINT_LENGTH.max((run.settings.points as f64).recip());
        let steps = length * run.settings.tuning.usual_steps(part.size());
        let mut search = Search::new(Incumbent::new(graph, start), part.into());
        (known.bound(limit).cloned().into_iter()).for_each(|bound| search.best.offer_bound(bound));

        let goes_on = self.goal.is_some();
        let call = Call {
            purpose: Purpose::Point,
            instance: Instance { graph, constraints },
            limits: Limits {
                is_enough: &|search| run.is_close_enough(search) || !goes_on && search.is_spent(),
                ..Limits::of(Length::Steps(steps))
            },
            // The caller follows the result, and a point's cost would seem a step back.
            observer: &|stage, _| run.monitor.publish(stage, None, None),
        };
        let mut alone = Goal::Term;
        (self.goal.as_deref_mut().unwrap_or(&mut alone)).pursue(run, call, &mut search);
        search.take_term(call.instance);
        known.offer_term(search.best.term().clone());
        if let Some(bound) = search.best.bound() {
            known.offer_bound(limit, bound.clone());
        }
    }

    /// The best known term within a limit, with all that fits of the next one beyond it.
    fn start(&self, known: &Known, limit: Tick, constraints: &Constraints) -> Option<Term> {
        let stop = || self.run.monitor.clock.is_late();
        let view = View {
            constraints,
            term: &known.within(limit)?.term,
            ..self.whole.view()
        };
        let mut others = Vec::from_iter(known.beyond(limit).map(|point| point.term.clone()));
        // In any other run, the optimiser begins with these.
        if self.run.settings.greedy {
            others.extend(area_flow(view, stop));
            others.extend((!constraints.budgets().is_empty()).then(|| fill_budgets(view, &stop).0));
        }
        let take_from = |start: Term, other: &Term| combine(view.with_term(&start), other);
        Some(others.iter().fold(view.term.clone(), take_from))
    }
}
