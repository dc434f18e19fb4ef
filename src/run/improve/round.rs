//! One round of search and bound on all open parts, as tasks that any thread can take.

use std::time::Instant;

use fastrand::Rng;

use super::pace::{Share, Steps};
use crate::engine::bound::{self, Ascended, Outcome, Stop};
use crate::engine::part::Part;
use crate::engine::partition::Partition;
use crate::engine::search::{
    Neighbourhood, Patch, Placement, anneal, combine, guide, merge, rounding,
};
use crate::graph::Threads;
use crate::graph::verify::Term;

/// The classes that a region builds may have this many times its own nodes.
const REGION_ROOM: f64 = 1.2;

/// A part's tasks.
struct Plan<'a> {
    part: &'a Part,
    share: Share,
    seed: u64,
    slack: f64,
    ascent: Option<bound::Round<'a>>,
    regions: Option<(&'a Partition, Placement<'a>)>,
}

#[derive(Clone, Copy)]
enum Task {
    Ascend(usize),
    /// A region, or else a chain on the whole part.
    Anneal(usize),
    Round,
}

#[derive(Default)]
struct Found {
    ascended: Vec<Ascended>,
    patches: Vec<Patch>,
    rounding: Option<Term>,
}

/// Returns the steps that were taken, and the seconds that they took.
pub(super) fn round(
    parts: &mut [&mut Part],
    shares: &[Share],
    rng: &mut Rng,
    threads: Threads,
    stop: Stop,
) -> (Steps, Steps) {
    let seeds: Vec<u64> = parts.iter().map(|_| rng.u64(..)).collect();
    let partitions = threads.map(
        parts.iter_mut().zip(&seeds).zip(shares),
        |((part, &seed), share)| part.partition(share.region_scale, seed),
    );
    let plans = threads.map(0..parts.len(), |at| {
        Plan::new(parts[at], shares[at], seeds[at], partitions[at].as_ref())
    });

    // The longest first, so that the threads end together.
    let tasks = plans
        .iter()
        .enumerate()
        .flat_map(|(at, plan)| plan.tasks().map(move |task| (at, task)));
    let mut tasks: Vec<(usize, Task)> = tasks.collect();
    tasks.sort_by_key(|&(at, task)| std::cmp::Reverse(plans[at].length(task)));
    let done = threads.map(&tasks, |&(at, task)| {
        let (began, mut found) = (Instant::now(), Found::default());
        // A region's rows must come back even when there is no time to improve them.
        if !stop() || matches!(task, Task::Ascend(_)) {
            plans[at].run(task, &mut found, threads, stop);
        }
        (found, began.elapsed().as_secs_f64())
    });

    let (mut steps, mut busy) = (Steps::default(), Steps::default());
    let mut found: Vec<Found> = plans.iter().map(|_| Found::default()).collect();
    for (&(at, task), (own, seconds)) in tasks.iter().zip(done) {
        let (steps, busy) = match task {
            Task::Ascend(_) => (&mut steps.bound, &mut busy.bound),
            Task::Anneal(_) | Task::Round => (&mut steps.search, &mut busy.search),
        };
        *steps += own
            .ascended
            .first()
            .map_or(plans[at].length(task), |ascended| ascended.work) as f64;
        *busy += seconds;
        found[at].ascended.extend(own.ascended);
        found[at].patches.extend(own.patches);
        found[at].rounding = own.rounding.or(found[at].rounding.take());
    }
    let inner = threads.at_most(threads.count() / plans.len().max(1));
    let results = threads.map(plans.into_iter().zip(found), |(plan, found)| {
        plan.conclude(found, inner)
    });
    threads.map(parts.iter_mut().zip(results), |(part, (term, outcome))| {
        part.offer(term);
        part.dual.has_news = false;
        match outcome {
            Some(outcome) => part.with_dual(|dual, view| dual.finish(view, outcome, stop)),
            None => part.dual.cycle.rest(),
        }
    });
    (steps, busy)
}

impl<'a> Plan<'a> {
    fn new(part: &'a Part, share: Share, seed: u64, partition: Option<&'a Partition>) -> Self {
        let view = part.view();
        Self {
            part,
            share,
            seed,
            slack: part.slack(),
            ascent: part.dual.plan(view, partition, share.bound, seed),
            regions: partition.map(|partition| (partition, Placement::new(view))),
        }
    }

    fn chains(&self) -> usize {
        self.regions
            .as_ref()
            .map_or(self.share.chains, |(partition, _)| partition.len())
    }

    fn tasks(&self) -> impl Iterator<Item = Task> + use<> {
        let regions = self.ascent.as_ref().map_or(0, bound::Round::regions);
        (0..regions)
            .map(Task::Ascend)
            .chain((0..self.chains()).map(Task::Anneal))
            .chain(self.part.dual.has_news.then_some(Task::Round))
    }

    fn length(&self, task: Task) -> usize {
        let regions = self
            .regions
            .as_ref()
            .map_or(1, |(partition, _)| partition.len());
        match task {
            Task::Ascend(_) => {
                self.share.bound.work / self.ascent.as_ref().map_or(1, bound::Round::regions)
            }
            Task::Round => 0,
            Task::Anneal(_) => self.share.search / regions,
        }
    }

    fn run(&self, task: Task, found: &mut Found, threads: Threads, stop: Stop) {
        let index = match task {
            Task::Ascend(region) => {
                return found.ascended.extend(
                    self.ascent
                        .as_ref()
                        .map(|round| round.run(region, threads, stop)),
                );
            }
            Task::Round => {
                return found.rounding = rounding(self.part.view(), &self.part.dual.reduced_costs);
            }
            Task::Anneal(index) => index,
        };
        let rng = &mut Rng::with_seed(self.seed.wrapping_add(index as u64)).fork();
        let guide = guide(&self.part.dual.reduced_costs, self.slack, rng);
        let around = match &self.regions {
            Some((partition, placement)) => {
                let room =
                    (REGION_ROOM * self.part.graph.node_count() as f64) as usize / partition.len();
                placement.free(partition.classes(index), room, guide)
            }
            None => Neighbourhood::whole(self.part.view(), guide),
        };
        let term = anneal(&around, self.length(task), self.share.runs, rng, stop);
        found.patches.push(around.patch(&term));
    }

    fn conclude(self, found: Found, threads: Threads) -> (Term, Option<Outcome>) {
        let (part, is_whole) = (self.part, self.regions.is_none());
        let search = || match is_whole {
            false => merge(part.view(), &found.patches),
            true => found.patches.iter().fold(part.term.clone(), |term, patch| {
                combine(
                    bound::View {
                        term: &term,
                        ..part.view()
                    },
                    &patch.term(&part.graph),
                )
            }),
        };
        let search = || {
            let term = search();
            let view = bound::View {
                term: &term,
                ..part.view()
            };
            found
                .rounding
                .as_ref()
                .map(|other| combine(view, other))
                .unwrap_or(term)
        };
        threads.join(search, || Some(self.ascent?.conclude(found.ascended)))
    }
}
