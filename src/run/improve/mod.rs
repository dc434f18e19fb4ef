//! Search and bound in rounds. Each feeds the other: reduced costs guide the search, and the
//! incumbent lets the bound rule out nodes, after which both do better on what is left.

mod restricted;
mod round;
mod schedule;

use std::time::{Duration, Instant};

use fastrand::Rng;

use self::restricted::{Engine, Solved};
use self::round::round;
use self::schedule::{BySteps, ByTime, Effort, Load, Schedule};
pub(super) use self::schedule::{Length, Work};
use super::context::Context;
use super::incumbent::Incumbent;
use super::monitor::Step;
use super::nested::nested;
use crate::Stage;
use crate::engine::alternatives::{Pool, enumerate};
use crate::engine::core::Core;
use crate::engine::narrow::{SMALL, narrow, pin_input_users, separate};
use crate::engine::part::Part;
use crate::engine::search::{area_flow, combine};
use crate::graph::{Stop, Threads};
use crate::progress::gap;

/// A part is narrowed once the bound rules out one node in this many.
const NARROWING_SHARE: usize = 10;

/// A thread is started only for this many nodes and edges.
const SIZE_PER_THREAD: usize = 500;

/// The largest part whose terms are listed. The property tests are for the search and the bound.
const LISTED_NODES: usize = if cfg!(test) { 8 } else { 200 };

pub(super) struct Improver<'a> {
    context: Context<'a>,
    threads: Threads<'a>,
    by_steps: BySteps,
    by_time: ByTime,
    effort: Effort,
    work_done: Work,
    rng: Rng,
    /// The nodes and edges of all parts at the start.
    size: usize,
    /// It works on a restricted graph, and so makes none.
    is_restricted: bool,
}

impl<'a> Improver<'a> {
    /// Finds the parts, and gives each a better extraction and a first bound. `length` sets the
    /// steps that it takes without a time limit.
    pub fn start(context: Context<'a>, best: &mut Incumbent, length: Length) -> Self {
        let by_steps = BySteps::new(&open_loads(&best.core), length);
        Self::start_within(context, best, by_steps)
    }

    /// The same for the incumbent of a nested run, which is not reduced yet.
    pub fn start_unreduced(context: Context<'a>, best: &mut Incumbent, length: Length) -> Self {
        // A smaller one is reduced as it starts.
        if best.core.size() >= SMALL && context.monitor.has_time_for(Step::NARROWING) {
            let part = best.core.parts.pop().expect("it has one part");
            best.replace_core(context, narrow(part, |_| true));
        }
        Self::start(context, best, length)
    }

    fn start_within(context: Context<'a>, best: &mut Incumbent, by_steps: BySteps) -> Self {
        let (monitor, size) = (context.monitor, best.core.size());
        let this = Self {
            context,
            threads: context.threads.at_most(size / SIZE_PER_THREAD),
            by_steps,
            by_time: ByTime::new(),
            effort: Effort::FIRST,
            work_done: Work::default(),
            rng: Rng::with_seed(context.settings.seed),
            size,
            is_restricted: false,
        };
        this.replace_parts(&mut best.core, settle_by_listing);
        best.take_term(context);
        if best.is_done(None) || !monitor.has_time_for(Step::SET_UP) {
            return this;
        }
        monitor.stage(Stage::Bound, || this.reduce_further(&mut best.core));
        monitor.stage(Stage::Search, || this.start_parts(&mut best.core.parts));
        this.tidy(best);
        this
    }

    /// The first reductions were quick. The bound gains much from finishing them.
    fn reduce_further(&self, core: &mut Core) {
        let input = self.context.input;
        for part in &mut core.parts {
            part.dual.cycle.length = self.by_steps.left().bound.0 / self.size.max(1) as f64;
            if input.size() < SMALL && part.constraints.is_empty() {
                pin_input_users(part, input, &core.settled);
            }
        }
        if self.size >= SMALL {
            core.parts = core.parts.drain(..).flat_map(separate).collect();
        }
        self.replace_parts(core, |part| {
            if part.size() < SMALL && self.has_time_for(Step::FULL_REDUCTION, &part) {
                narrow(part, |_| true)
            } else {
                part.into()
            }
        });
    }

    fn start_parts(&self, parts: &mut [Part]) {
        let stop = self.context.monitor.stop_before(Step::AREA_FLOW);
        let inner = self
            .threads
            .at_most(self.threads.count() / parts.len().max(1));
        self.threads.map(parts, |part| {
            if part.is_proved() || !self.has_time_for(Step::SET_UP, part) {
                return;
            }
            let (term, ()) = part.with_dual(|dual, view| {
                let by_area_flow = || Some(combine(view, &area_flow(view, &stop)?));
                inner.join(by_area_flow, || dual.start(view, &stop))
            });
            if let Some(term) = term {
                part.offer(term);
            }
        });
    }

    /// Goes on to a proof, the gap, the end of `time` or, without it, the end of its steps.
    pub fn run(&mut self, best: &mut Incumbent, time: Option<Duration>) {
        let began = Instant::now();
        let left = || time.map(|time| time.saturating_sub(began.elapsed()));
        while self.try_round(best, left(), &|| false) {
            self.tidy(best);
        }
    }

    /// One round, which leaves the parts as they are numbered. `time` is what is left for all rounds.
    /// False if there is no need or no time for one.
    pub fn try_round(&mut self, best: &mut Incumbent, time: Option<Duration>, stop: Stop) -> bool {
        let Context {
            monitor, settings, ..
        } = self.context;
        let (began, is_late) = (Instant::now(), monitor.stop_before(Step::WRAP_UP));
        let stop = || stop() || is_late() || time.is_some_and(|time| began.elapsed() >= time);
        let is_spent = time.is_none() && self.by_steps.is_spent();
        if is_spent || best.is_done(settings.gap) || !monitor.has_time_for(Step::SET_UP) || stop() {
            return false;
        }
        self.round(best, time, &stop);
        true
    }

    fn round(&mut self, best: &mut Incumbent, time: Option<Duration>, stop: Stop) {
        let (monitor, before) = (self.context.monitor, best.core.cost());
        monitor.publish(Stage::Search, None, None);
        let schedule: &mut dyn Schedule = match time {
            None => &mut self.by_steps,
            Some(time) => {
                self.by_time.left = monitor.time_before(Step::WRAP_UP).min(time);
                self.by_time.threads = self.threads.count();
                &mut self.by_time
            }
        };
        let loads = open_loads(&best.core);
        let allotments = schedule.plan(&loads, self.effort);
        let size: usize = loads.iter().map(|load| load.size).sum();
        let threads = self.threads.at_most(size / SIZE_PER_THREAD);
        let mut parts = Vec::from_iter(best.core.parts.iter_mut().filter(|part| !part.is_proved()));
        let context = self.context;
        let solve = move |part: &Part, work, seed, stop: Stop| {
            solve_restricted(context, part, work, seed, stop)
        };
        let engine: Option<Engine> = if self.is_restricted {
            None
        } else {
            Some(&solve)
        };
        let mut spent = round(
            &mut parts,
            &allotments,
            &mut self.rng,
            threads,
            engine,
            stop,
        );
        spent.gain = before.clone().minus(&best.core.cost()).nearest() / before.nearest().abs();
        spent.gap = gap(best.core.cost().nearest(), best.core.bound().nearest()).unwrap_or(1.0);
        schedule.learn(&open_loads(&best.core), &spent);
        self.effort = self.effort.next();
        self.work_done.search.0 += spent.work.search.0;
        self.work_done.bound.0 += spent.work.bound.0;

        let searching = spent
            .busy
            .search
            .div_duration_f64(spent.busy.search + spent.busy.bound);
        let search_time = spent.elapsed.mul_f64(searching.max(0.0));
        let has_restricted = engine.is_some() && loads.iter().any(|load| load.is_wide);
        let stage = if has_restricted {
            Stage::Neighbourhoods
        } else {
            Stage::Search
        };
        monitor.record(stage, search_time);
        monitor.record(Stage::Bound, spent.elapsed.saturating_sub(search_time));
        best.take_term(self.context);
        best.report(Stage::Search, self.context);
        best.take_bound();
        best.report(Stage::Bound, self.context);
    }

    pub fn use_threads(&mut self, count: usize) {
        self.threads = self.context.threads.at_most(count);
    }

    pub fn work_done(&self) -> Work {
        self.work_done
    }

    /// Settles the parts that are proved, and narrows those whose bound rules out enough.
    pub fn tidy(&self, best: &mut Incumbent) {
        let (
            Context {
                monitor, settings, ..
            },
            began,
        ) = (self.context, Instant::now());
        best.take_bound();
        let mut has_shrunk = true;
        while has_shrunk && !best.is_done(settings.gap) {
            let before = best.core.size();
            self.replace_parts(&mut best.core, |part| self.tidy_part(part));
            has_shrunk = best.core.size() < before;
            best.take_bound();
        }
        best.take_term(self.context);
        monitor.record(Stage::Bound, began.elapsed());
        best.report(Stage::Bound, self.context);
    }

    fn tidy_part(&self, part: Part) -> Core {
        if part.is_proved() {
            return Core::retired(part);
        }
        let keep = part.survivors();
        let ruled_out = keep.iter().filter(|&&kept| !kept).count();
        if ruled_out * NARROWING_SHARE < keep.len() || !self.has_time_for(Step::NARROWING, &part) {
            return part.into();
        }
        let stop = self.context.monitor.stop_before(Step::WRAP_UP);
        let mut core = narrow(part, |node| keep[node]);
        for part in core.parts.iter_mut().filter(|part| !part.is_proved()) {
            part.with_dual(|dual, view| dual.start(view, &stop));
        }
        core
    }

    fn replace_parts(&self, core: &mut Core, change: impl Fn(Part) -> Core + Sync) {
        let threads = self.threads.at_most(core.size() / SIZE_PER_THREAD);
        for rest in threads.map(std::mem::take(&mut core.parts), change) {
            core.absorb(rest);
        }
    }

    fn has_time_for(&self, step: Step, part: &Part) -> bool {
        let step = step.times(part.size() as f64 / self.size as f64);
        self.context.monitor.has_time_for(step)
    }
}

fn solve_restricted(outer: Context, part: &Part, work: Work, seed: u64, stop: Stop) -> Solved {
    nested(outer, part, seed, |context, mut best| {
        let mut improver = Improver::start_within(context, &mut best, BySteps::exactly(work));
        improver.is_restricted = true;
        while improver.try_round(&mut best, None, stop) {
            improver.tidy(&mut best);
        }
        Solved {
            term: best.term().clone(),
            is_optimal: best.is_optimal(),
            work: improver.work_done,
        }
    })
}

fn open_loads(core: &Core) -> Vec<Load> {
    let open = core.parts.iter().filter(|part| !part.is_proved());
    open.map(Load::of).collect()
}

/// The bound is weak under constraints, so a tiny part that has some is settled by listing its terms.
fn settle_by_listing(mut part: Part) -> Core {
    if part.constraints.is_empty() || part.graph.node_count() > LISTED_NODES {
        return part.into();
    }
    let mut pool = Pool::new(&part.graph, part.term.clone(), false, 1, 1);
    enumerate(part.view(), &mut pool, &|| false);
    if !pool.is_proved() {
        return part.into();
    }
    part.offer(pool.terms.remove(0));
    Core::retired(part)
}
