//! Chooses the limits under which a front is searched, and shares the time among them.

use std::collections::BTreeSet;
use std::time::Duration;

use super::known::Known;
use super::point::{constraints_at, search_point};
use crate::constraints::Axis;
use crate::constraints::ticks::Tick;
use crate::engine::optimise::Length;
use crate::engine::part::Part;
use crate::engine::view::Instance;
use crate::graph::verify::Term;
use crate::run::budgets::first_within;
use crate::run::context::{Run, WRITING_TIME};
use crate::run::driver::Goal;
use crate::tuning::search::{FRONT_GRID, FRONT_TRIES, FRONT_WAVE};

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
        // The grid ends at the cheapest term's measure, so that is settled first.
        self.break_ties(known);
        if points > 1 {
            self.find_least_measure(known);
            limits = known.grid(points.min(FRONT_GRID));
            limits.pop();
        }
        if self.goal.is_some() {
            limits.push(self.whole.constraints.limit_on(self.axis));
        }
        // From tight to loose, because a term is a start under every looser limit.
        let waves = limits.chunks(self.wave());
        for (later, wave) in (1..=waves.len()).rev().zip(waves) {
            self.search(known, wave, later + 1);
        }
        self.break_ties(known);

        // The neighbours of each limit are better now, so a second search under it may pay.
        self.tried.clear();
        // A search that ends in a proof is quick, so those are not counted.
        let mut tries = FRONT_TRIES + points / 4;
        while tries > 0 && !self.is_over(known) {
            let open = self.open_limits(known);
            let Some(wave) = open.chunks(self.wave().min(tries)).next() else {
                break;
            };
            self.search(known, wave, open.len().min(tries).div_ceil(wave.len()));
            tries -= wave.iter().filter(|&&at| !known.is_settled(at)).count();
        }
    }

    /// The searches that run side by side. Each is too short to keep two threads busy by itself.
    fn wave(&self) -> usize {
        if self.goal.is_some() { 1 } else { FRONT_WAVE }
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
        let (mut step, shares) = (1, self.run.settings.points.min(FRONT_GRID) + 1);
        for _ in 0..2 * FRONT_TRIES {
            let before = known.cheapest().measure;
            if known.has_no_tie(known.cheapest()) {
                return;
            }
            self.search(
                known,
                &[before.saturating_sub(step).max(known.least)],
                shares,
            );
            step = match before.saturating_sub(known.cheapest().measure) {
                0 if step == 1 => return,
                0 => step.div_ceil(4),
                gained => 2 * gained,
            };
        }
    }

    /// The limits that could prove a point, give the front a further one, or lower its cost at a
    /// limit of the grid. The first is where the front falls most.
    fn open_limits(&self, known: &Known) -> Vec<Tick> {
        let points = self.run.settings.points;
        let shown = known.spread(points);
        let has_room = shown.len() < points;
        let (mut open, mut below) = (known.grid(points.min(FRONT_GRID)), known.least);
        open.pop();
        for point in shown {
            let gap = point.measure - below;
            if gap > 0 && known.is_settled(point.measure) {
                open.extend((has_room || !known.has_no_tie(point)).then_some(point.measure - 1));
            } else if gap > 1 && has_room {
                open.push(below + gap / 2);
            }
            below = point.measure;
        }
        open.retain(|limit| !self.tried.contains(limit) && !known.is_settled(*limit));
        open.sort_by(|&a, &b| known.fall(b).total_cmp(&known.fall(a)).then(b.cmp(&a)));
        open.dedup();
        open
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

    /// Looks for any term within a limit that no known term meets.
    fn find_start(&mut self, known: &mut Known, limit: Tick) {
        let instance = Instance {
            graph: &self.whole.graph,
            constraints: &constraints_at(self.whole, self.axis, limit),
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

    /// Optimises under each of these limits, in one of so many `shares` of the time left.
    fn search(&mut self, known: &mut Known, limits: &[Tick], shares: usize) {
        let is_new = |&limit: &Tick| !known.is_settled(limit) && self.tried.insert(limit);
        let limits = Vec::from_iter(limits.iter().copied().filter(is_new));
        if limits.is_empty() || !self.take_share(known, shares) {
            return;
        }
        for &limit in &limits {
            if known.within(limit).is_none() {
                self.find_start(known, limit);
            }
        }
        let (run, whole, axis) = (&*self.run, self.whole, self.axis);
        let optimise = |goal: Option<&mut Goal>, limit| {
            Some((limit, search_point(run, goal, whole, known, axis, limit)?))
        };
        let found = match self.goal.as_deref_mut() {
            Some(goal) => Vec::from_iter(limits.iter().map(|&limit| optimise(Some(goal), limit))),
            None => (run.context().threads).map(limits, |limit| optimise(None, limit)),
        };
        for (limit, best) in found.into_iter().flatten() {
            known.offer_term(best.term().clone());
            if let Some(bound) = best.bound() {
                known.offer_bound(limit, bound.clone());
            }
        }
    }
}
