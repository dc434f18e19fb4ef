//! One round of search and bound on all open parts, as tasks that any thread can take.

use std::cmp::Reverse;
use std::time::Instant;

use fastrand::Rng;

use super::restricted::{self, Engine};
use super::schedule::{Allotment, Spent};
use crate::engine::bound::{self, Ascended, Outcome};
use crate::engine::part::Part;
use crate::engine::partition::Partition;
use crate::engine::search::{
    FRESH_PASSES, Neighbourhood, Patch, Placement, anneal, combine, fresh_terms, guide, merge,
    rounding,
};
use crate::graph::verify::Term;
use crate::graph::{Stop, Threads};

/// The classes that a region builds may have this many times its own nodes.
const REGION_ROOM: f64 = 1.2;

/// A part's tasks.
struct Plan<'a> {
    part: &'a Part,
    allotment: Allotment,
    seed: u64,
    gap: f64,
    /// Only if the part is searched through restricted graphs.
    engine: Option<Engine<'a>>,
    ascent: Option<bound::Round<'a>>,
    regions: Option<(&'a Partition, Placement<'a>)>,
}

#[derive(Clone, Copy)]
enum Task {
    Ascend(usize),
    /// A region, or else a chain on the whole part.
    Search(usize),
    /// A term from the reduced costs.
    Round,
    /// Fresh terms, under a limit on delay.
    Cover,
}

/// What a part's tasks have found.
#[derive(Default)]
struct Found {
    ascended: Vec<Ascended>,
    patches: Vec<Patch>,
    /// From rounding and from covers.
    terms: Vec<Term>,
}

/// Without an `engine` for restricted graphs, wide parts are annealed like any other.
pub(super) fn round(
    parts: &mut [&mut Part],
    allotments: &[Allotment],
    rng: &mut Rng,
    threads: Threads,
    engine: Option<Engine>,
    stop: Stop,
) -> Spent {
    let began = Instant::now();
    let seeds: Vec<u64> = parts.iter().map(|_| rng.u64(..)).collect();
    let partitions = threads.map(parts.iter_mut().enumerate(), |(at, part)| {
        if let Some(steps) = allotments[at].next_cycle {
            part.dual.cycle.repeat(steps);
        }
        part.partition(allotments[at].region_scale, seeds[at])
    });
    let plans = threads.map(0..parts.len(), |at| {
        Plan::new(
            parts[at],
            allotments[at],
            seeds[at],
            partitions[at].as_ref(),
            engine,
        )
    });

    // The longest first, so that the threads end together.
    let mut tasks = Vec::new();
    for (at, plan) in plans.iter().enumerate() {
        tasks.extend(plan.tasks().map(|task| (at, task)));
    }
    tasks.sort_by_key(|&(at, task)| Reverse(plans[at].length(task)));
    let done = threads.map(&tasks, |&(at, task)| {
        let began = Instant::now();
        (plans[at].run(task, threads, stop), began.elapsed())
    });

    let mut spent = Spent::default();
    let mut found: Vec<Found> = plans.iter().map(|_| Found::default()).collect();
    for (&(at, task), (own, time)) in tasks.iter().zip(done) {
        if let Some(ascended) = own.ascended.first() {
            spent.work.bound.0 += ascended.work as f64;
            spent.busy.bound += time;
        } else {
            spent.work.search.0 += plans[at].length(task) as f64;
            spent.busy.search += time;
        }
        found[at].ascended.extend(own.ascended);
        found[at].patches.extend(own.patches);
        found[at].terms.extend(own.terms);
    }
    let inner = threads.at_most(threads.count() / plans.len().max(1));
    let results = threads.map(plans.into_iter().zip(found), |(plan, found)| {
        plan.conclude(found, inner)
    });
    threads.map(parts.iter_mut().zip(results), |(part, (term, outcome))| {
        part.offer(term);
        part.dual.has_new_costs = false;
        match outcome {
            Some(outcome) => part.with_dual(|dual, view| dual.finish(view, outcome, stop)),
            None => part.dual.cycle.rest(),
        }
    });
    spent.elapsed = began.elapsed();
    spent
}

impl<'a> Plan<'a> {
    fn new(
        part: &'a Part,
        allotment: Allotment,
        seed: u64,
        partition: Option<&'a Partition>,
        engine: Option<Engine<'a>>,
    ) -> Self {
        let view = part.view();
        Self {
            part,
            allotment,
            seed,
            gap: part.gap(),
            engine: engine.filter(|_| part.is_wide()),
            ascent: part.dual.plan(view, partition, allotment.bound, seed),
            regions: partition.map(|partition| (partition, Placement::new(view))),
        }
    }

    fn region_count(&self) -> Option<usize> {
        self.regions.as_ref().map(|(partition, _)| partition.len())
    }

    fn tasks(&self) -> impl Iterator<Item = Task> + use<> {
        let ascents = self.ascent.as_ref().map_or(0, bound::Round::regions);
        let searches = self.region_count().unwrap_or(self.allotment.chains);
        // A search through restricted graphs makes its own fresh terms.
        let needs_covers = self.part.constraints.timing().is_some() && self.engine.is_none();
        (0..ascents)
            .map(Task::Ascend)
            .chain((0..searches).map(Task::Search))
            .chain(self.part.dual.has_new_costs.then_some(Task::Round))
            .chain(needs_covers.then_some(Task::Cover))
    }

    fn length(&self, task: Task) -> usize {
        match task {
            Task::Ascend(_) => {
                self.allotment.bound.work / self.ascent.as_ref().map_or(1, bound::Round::regions)
            }
            Task::Search(_) => self.allotment.search.0 as usize / self.region_count().unwrap_or(1),
            Task::Round => 0,
            Task::Cover => FRESH_PASSES * self.part.size(),
        }
    }

    fn run(&self, task: Task, threads: Threads, stop: Stop) -> Found {
        let (view, reduced_costs) = (self.part.view(), &self.part.dual.reduced_costs);
        let mut found = Found::default();
        match (task, &self.ascent) {
            // A region's rows must come back even when there is no time to improve them.
            (Task::Ascend(region), Some(ascent)) => {
                found.ascended.push(ascent.run(region, threads, stop))
            }
            (Task::Search(index), _) if !stop() => found.patches.push(self.search(index, stop)),
            (Task::Round, _) if !stop() => found.terms.extend(rounding(view, reduced_costs)),
            (Task::Cover, _) if !stop() => {
                let rng = &mut Rng::with_seed(self.seed);
                found.terms = fresh_terms(view, FRESH_PASSES, reduced_costs, rng, stop);
            }
            _ => {}
        }
        found
    }

    fn search(&self, index: usize, stop: Stop) -> Patch {
        let rng = &mut Rng::with_seed(self.seed.wrapping_add(index as u64)).fork();
        if let Some(engine) = self.engine {
            let Allotment { search, effort, .. } = self.allotment;
            let found = restricted::search(self.part, search, effort, engine, rng, stop);
            let (old, new) = (self.part.term.nodes().to_vec(), found.nodes().to_vec());
            return Patch { old, new };
        }
        let guide = guide(&self.part.dual.reduced_costs, self.gap, rng);
        let around = match &self.regions {
            Some((partition, placement)) => {
                let room =
                    (REGION_ROOM * self.part.graph.node_count() as f64) as usize / partition.len();
                placement.free(partition.classes(index), room, guide)
            }
            None => Neighbourhood::whole(self.part.view(), guide),
        };
        let work = self.length(Task::Search(index));
        around.patch(&anneal(&around, work, self.allotment.runs, rng, stop))
    }

    fn conclude(self, found: Found, threads: Threads) -> (Term, Option<Outcome>) {
        let view = self.part.view();
        let combined = |term: Term, other: &Term| combine(view.with_term(&term), other);
        let search = || {
            let term = if self.regions.is_some() {
                merge(view, &found.patches)
            } else {
                let terms = found.patches.iter().map(|patch| patch.term(view.graph));
                terms.fold(view.term.clone(), |term, other| combined(term, &other))
            };
            found.terms.iter().fold(term, combined)
        };
        threads.join(search, || Some(self.ascent?.conclude(found.ascended)))
    }
}
