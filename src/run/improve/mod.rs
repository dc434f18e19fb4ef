//! Search and bound in rounds. Each feeds the other: reduced costs guide the search, and the
//! incumbent lets the bound rule out nodes, after which both do better on what is left.

mod pace;
mod round;

use std::time::{Duration, Instant};

use fastrand::Rng;

use self::pace::Pace;
pub(super) use self::pace::Steps;
use self::round::round;
use super::incumbent::Incumbent;
use super::monitor::{Monitor, Step};
use crate::engine::bound::Stop;
use crate::engine::part::{Part, Remains, SMALL};
use crate::engine::search::{area_flow, combine};
use crate::graph::{Graph, Threads};
use crate::{Settings, Stage};

/// A part is narrowed once the bound rules out one node in this many.
const NARROWING_SHARE: usize = 10;

/// A thread is started only for this many nodes and edges.
const SIZE_PER_THREAD: usize = 500;

pub(crate) struct Improver<'a> {
    input: &'a Graph,
    monitor: &'a Monitor,
    settings: &'a Settings,
    pub threads: Threads,
    pace: Pace,
    rng: Rng,
    /// The nodes and edges of all parts at the start.
    size: usize,
}

impl<'a> Improver<'a> {
    /// Finds the parts, and gives each a better extraction and a first bound.
    pub fn start(
        input: &'a Graph,
        monitor: &'a Monitor,
        settings: &'a Settings,
        best: &mut Incumbent,
    ) -> Self {
        let size = best.size();
        let this = Self {
            input,
            monitor,
            settings,
            threads: Threads::of(settings)
                .at_most(size / SIZE_PER_THREAD)
                .on_cores(),
            pace: Pace::new(size, best.relaxed_steps),
            rng: Rng::with_seed(settings.seed),
            size,
        };
        if best.is_proved() || !monitor.has_time_for(Step::SET_UP) {
            return this;
        }
        monitor.stage(Stage::Bound, || {
            let first_cycle = this.pace.first_cycle(size);
            for part in &mut best.parts {
                part.dual.cycle.length = first_cycle;
                if input.size() < SMALL && part.timing.is_none() {
                    part.pin_input_users(input, &best.settled);
                }
            }
            if size >= SMALL {
                best.parts = best.parts.drain(..).flat_map(Part::separate).collect();
            }
            // The first reductions were quick. The bound gains much from finishing them.
            this.replace(best, |part| {
                match part.size() < SMALL && this.has_time_for(Step::FULL_REDUCTION, &part) {
                    true => part.narrow(|_| true),
                    false => part.into(),
                }
            });
        });
        monitor.stage(Stage::Search, || {
            let stop = monitor.stop_before(Step::AREA_FLOW);
            let inner = this
                .threads
                .at_most(this.threads.count() / best.parts.len().max(1));
            this.threads.map(&mut best.parts, |part| {
                if !part.is_proved() && this.has_time_for(Step::SET_UP, part) {
                    let start = part.with_dual(|dual, view| {
                        let start = || Some(combine(view, &area_flow(view, &stop)?));
                        inner.join(start, || dual.start(view, &stop)).0
                    });
                    start.map(|term| part.offer(term));
                }
            });
        });
        this.tidy(best);
        this
    }

    /// Goes on to a proof, the gap, the end of `time` or, without it, the end of the budget.
    pub fn run(&mut self, best: &mut Incumbent, time: Option<Duration>) {
        let (began, stop) = (Instant::now(), self.monitor.stop_before(Step::WRAP_UP));
        let left = || time.map(|time| time.saturating_sub(began.elapsed()));
        let stop = || stop() || left() == Some(Duration::ZERO);
        while !best.is_done(self.settings.gap)
            && (time.is_some() || !self.pace.is_spent())
            && self.monitor.has_time_for(Step::SET_UP)
            && !stop()
        {
            self.round(best, left(), &stop);
            self.tidy(best);
        }
    }

    /// One round, which leaves the parts as they are numbered. `time` is what is left for all rounds.
    pub fn round(&mut self, best: &mut Incumbent, time: Option<Duration>, stop: Stop) {
        let (began, before) = (Instant::now(), best.cost());
        self.monitor.publish(Stage::Search, None, None);
        let mut parts: Vec<&mut Part> = best
            .parts
            .iter_mut()
            .filter(|part| !part.is_proved())
            .collect();
        let time = time.map(|time| self.monitor.time_before(Step::WRAP_UP).min(time));
        let timed = time.map(|time| (time, self.threads.count()));
        let threads = self
            .threads
            .at_most(parts.iter().map(|part| part.size()).sum::<usize>() / SIZE_PER_THREAD);
        let shares = self.pace.plan(&mut parts, timed);
        let (steps, busy) = round(&mut parts, &shares, &mut self.rng, threads, stop);
        self.pace.taken.search += steps.search;
        self.pace.taken.bound += steps.bound;
        let time = began.elapsed();
        if timed.is_some() {
            self.pace.learn(steps, busy, time, best.cost() < before);
        } else {
            let gain = before.clone().minus(&best.cost()).nearest() / before.nearest().abs();
            self.pace.adapt(&best.parts, steps, gain);
        }
        let search = time.mul_f64((busy.search / (busy.search + busy.bound)).max(0.0));
        self.monitor.record(Stage::Search, search);
        self.monitor
            .record(Stage::Bound, time.saturating_sub(search));
        best.publish(Stage::Search, self.monitor);
        best.add_up_bounds();
        best.publish(Stage::Bound, self.monitor);
    }

    pub fn steps_taken(&self) -> Steps {
        self.pace.taken
    }

    /// Settles the parts that are proved, and narrows those whose bound rules out enough.
    pub fn tidy(&self, best: &mut Incumbent) {
        let began = Instant::now();
        let stop = self.monitor.stop_before(Step::WRAP_UP);
        best.add_up_bounds();
        let mut changed = true;
        while changed && !best.is_done(self.settings.gap) {
            let before = best.size();
            self.replace(best, |part| {
                if part.is_proved() {
                    return part.retire();
                }
                let keep = part.survivors();
                let ruled_out = keep.iter().filter(|&&kept| !kept).count();
                if ruled_out * NARROWING_SHARE < keep.len()
                    || !self.has_time_for(Step::NARROWING, &part)
                {
                    return part.into();
                }
                let mut remains = part.narrow(|node| keep[node]);
                for part in remains.parts.iter_mut().filter(|part| !part.is_proved()) {
                    part.with_dual(|dual, view| dual.start(view, &stop));
                }
                remains
            });
            changed = best.size() < before;
            best.add_up_bounds();
        }
        self.monitor.record(Stage::Bound, began.elapsed());
        best.publish(Stage::Bound, self.monitor);
    }

    fn replace(&self, best: &mut Incumbent, change: impl Fn(Part) -> Remains + Sync) {
        let threads = self.threads.at_most(best.size() / SIZE_PER_THREAD);
        for remains in threads.map(std::mem::take(&mut best.parts), change) {
            best.absorb(self.input, remains);
        }
    }

    fn has_time_for(&self, step: Step, part: &Part) -> bool {
        self.monitor
            .has_time_for(step.times(part.size() as f64 / self.size as f64))
    }
}
