//! The optimiser. In each round its methods look for cheaper terms and higher bounds, and then the
//! graph is narrowed by what they have proved.

mod gains;
mod incumbent;
mod round;
mod schedule;
mod search;
mod tidy;

use std::time::Instant;

pub(crate) use self::incumbent::{Bound, Incumbent};
use self::schedule::Schedule;
pub(crate) use self::schedule::{Length, Round};
pub(crate) use self::search::Search;
use super::methods::Method;
use super::view::Instance;
use crate::Stage;
use crate::graph::Threads;
use crate::meters::{Clock, Stop};
use crate::tuning::Tuning;
use crate::tuning::work::SIZE_PER_SEARCH_THREAD;

/// What the optimiser works with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub methods: &'a [&'a dyn Method],
    pub tuning: &'a Tuning,
    pub clock: &'a Clock,
    pub threads: Threads<'a>,
    pub seed: u64,
}

/// When it ends, short of a proof.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub length: Length,
    /// Whether it goes on after that length, until the clock's time limit.
    pub goes_on: bool,
    /// Asked between rounds.
    pub is_enough: &'a dyn Fn(&Search) -> bool,
    /// Asked at any time, on any thread.
    pub stop: Stop<'a>,
}

/// Is told how a search stands, on any thread. Reports from two threads may arrive out of order.
pub(crate) type Observer<'a> = &'a (dyn Fn(Stage, &Incumbent) + Sync);

/// What the steps of one call share.
#[derive(Clone, Copy)]
struct Optimiser<'a> {
    instance: Instance<'a>,
    context: Context<'a>,
    stop: Stop<'a>,
    observer: Observer<'a>,
}

impl Limits<'_> {
    pub fn of(length: Length) -> Self {
        Self {
            length,
            goes_on: false,
            is_enough: &|_| false,
            stop: &|| false,
        }
    }
}

impl<'a> Context<'a> {
    pub fn threads_for(&self, size: usize) -> Threads<'a> {
        self.threads.at_most(size / SIZE_PER_SEARCH_THREAD)
    }
}

/// Improves the term and the bound of a search. A second call goes on where the first ended.
pub(crate) fn optimise(
    instance: Instance,
    search: &mut Search,
    context: Context,
    limits: Limits,
    observer: Observer,
) {
    let (clock, outer_stop) = (context.clock, limits.stop);
    let stop = &|| clock.is_late() || outer_stop();
    let is_over = |search: &Search| search.is_proved() || (limits.is_enough)(search) || stop();
    let mut optimiser = Optimiser {
        instance,
        context,
        stop,
        observer,
    };
    if search.schedule.is_none() {
        let (core, tuning) = (&search.core, context.tuning);
        let has_regions = (core.parts.iter()).any(|part| part.may_have_regions(tuning));
        let schedule = Schedule::new(tuning, core.size(), has_regions, limits.length);
        if !schedule.is_spent() {
            tidy::set_up(optimiser, search);
        }
        search.schedule = Some(schedule);
    }
    while !is_over(search) {
        let began = Instant::now();
        let held: usize = (context.methods.iter().map(|method| method.threads_held())).sum();
        let threads = context.threads.count().saturating_sub(held);
        optimiser.context.threads = context.threads.at_most(threads);
        let Some(round) = search.next_round(context, limits.goes_on, threads) else {
            return;
        };
        round::run(optimiser, search, round);
        if threads > 0 && !is_over(search) {
            tidy::narrow_parts(optimiser, search);
            search.end_round(context, began.elapsed());
        }
    }
}
