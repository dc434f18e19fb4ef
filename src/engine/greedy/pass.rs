//! One pass of the greedy engine over a fixed order of the classes.
//!
//! Each class is decided once, from children that are already final, so no cost set goes stale
//! and no cycle can form. Workers wait for single children, not for each other's whole batches.

use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use parking_lot::Mutex;

use super::arena::Arena;
use super::cost_set::{CostSet, Key};
use super::schedule::Schedule;
use super::slot::Slot;
use super::sweep::{Effort, Sweep};
use super::table::Table;
use super::trie::Forest;
use super::union::Uniter;
use crate::graph::{ClassId, Graph, NodeId, Selection, Threads};
use crate::meters::{Clock, memory};
use crate::tuning::Work;
use crate::tuning::work::{NODES_PER_BUSY_THREAD, STEPS_PER_LOOK};

/// The trie nodes allowed, by the e-nodes. Sets that share nothing, as in a
/// random graph, are quadratic in any form.
const BUILT: Work = Work::new(2 << 20, 4);
const WEIGHED: Work = Work::new(16 << 20, 32);

/// The classes that a worker fetches into its cache together.
const READ_AHEAD: usize = 32;

/// What the tables of a pass take for each class, and what a worker does.
const CLASS_BYTES: usize = 128;
const WORKER_BYTES: usize = 3 << 20;

pub(crate) struct Greedy {
    pub selection: Selection,
    /// Each node's cost: infinite if it closes a cycle, NaN if it was not worked out.
    pub scores: Vec<f64>,
}

struct Shared<'a, K> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    /// At first the ranking's favourites, which win ties.
    choices: Vec<AtomicU32>,
    clock: &'a Clock,
    threads: Threads<'a>,
    costs: &'a Table,
    /// Empty unless every node is to be scored.
    scores: &'a Table,
    /// No cost is negative, so a union weighs no less than any of its sets.
    monotone: bool,
    sets: Vec<Slot<'a, CostSet<'a, K>>>,
}

struct Worker<'s, 'a, K> {
    shared: &'s Shared<'a, K>,
    sweep: &'s Sweep<'s>,
    /// The place in the schedule of the class in hand.
    at: usize,
    uniter: Uniter<'a>,
    /// The sets of one node's children.
    sets: Vec<&'a CostSet<'a, K>>,
    /// The loose classes of the best node so far, and of the one on trial.
    best: Vec<u32>,
    trial: Vec<u32>,
}

/// Classes left over when time or memory runs out keep their favourite, and have no scores.
pub(super) fn run<K: Key>(
    graph: &Graph,
    schedule: &Schedule,
    favourites: &Selection,
    score_all: bool,
    threads: Threads,
    clock: &Clock,
) -> Greedy {
    let (classes, nodes) = (graph.class_count(), graph.node_count());
    let threads = threads.at_most(nodes / NODES_PER_BUSY_THREAD);
    let scores = Table::new(if score_all { nodes } else { 0 }, f64::NAN);
    if clock.should_stop()
        || !memory::has_room(CLASS_BYTES * classes + WORKER_BYTES * (threads.count() - 1))
    {
        let scores = scores.into_vec();
        return Greedy {
            selection: favourites.clone(),
            scores,
        };
    }
    let allowance = Effort {
        built: BUILT.on(nodes) as u64,
        weighed: WEIGHED.on(nodes) as u64,
    };
    let arenas = || Vec::from_iter((0..threads.count()).map(|_| Arena::default()));
    let (mut first_arenas, mut late_arenas) = (arenas(), Vec::new());
    let costs = Table::new(classes, 0.0);
    let sweep = || Sweep::new(&schedule.levels, allowance);
    let deciding = sweep();
    let shared = Shared::<K> {
        graph,
        schedule,
        choices: favourites
            .nodes()
            .map(|node| AtomicU32::new(node.0))
            .collect(),
        clock,
        threads,
        costs: &costs,
        scores: &scores,
        monotone: !graph.has_negative_cost(),
        sets: (0..classes).map(|_| Slot::empty()).collect(),
    };

    shared.sweep(&deciding, &mut first_arenas, Worker::decide);
    let (decided, left) = schedule.classes.split_at(deciding.finished());
    let chosen = graph
        .classes()
        .map(|class| NodeId(shared.choices[class].load(Relaxed)));
    let mut selection = Selection::whole(chosen);
    left.iter().for_each(|&class| {
        selection.set(class, favourites.get(class).expect("every class is ranked"))
    });
    if score_all {
        let unscore = |node: NodeId| scores.set(node.index(), f64::NAN);
        let nodes = left.iter().flat_map(|&class| graph.nodes_of(class));
        nodes.for_each(unscore);
        if left.is_empty() {
            let scoring = sweep();
            late_arenas.extend(arenas());
            shared.sweep(&scoring, &mut late_arenas, Worker::score_late_nodes);
            for &class in &decided[scoring.finished()..] {
                let late = |&node: &NodeId| !schedule.is_forward(graph, node, class);
                graph.nodes_of(class).filter(late).for_each(unscore);
            }
        }
    }
    drop(shared);
    let scores = scores.into_vec();
    Greedy { selection, scores }
}

impl<'a, K: Key> Shared<'a, K> {
    /// Visits the classes, with a thread for each arena.
    fn sweep<'s>(
        &'s self,
        sweep: &'s Sweep,
        arenas: &'a mut [Arena],
        visit: impl Fn(&mut Worker<'s, 'a, K>, ClassId) -> Option<()> + Sync,
    ) {
        let arenas = Mutex::new(arenas.iter_mut());
        self.threads.team(|member, team| {
            let arena = arenas.lock().next().expect("each thread has an arena");
            Worker::new(self, sweep, arena, team).work(sweep.share(member, team), &visit);
        });
    }

    /// The classes of a level lie far apart. Loops this short overlap their cache misses,
    /// which saves 2% of a greedy run.
    fn read_ahead(&self, classes: &[ClassId]) {
        let touch = |class: ClassId| u64::from(self.sets[class].get().is_some());
        let own = |&class: &ClassId| {
            let cost = self.graph.costs[self.graph.node_range(class).start as usize];
            let child = self.graph.successors(class).first();
            touch(class)
                ^ (cost + self.costs.get(class.index())).to_bits()
                ^ u64::from(self.choices[class].load(Relaxed))
                ^ child.map_or(0, |child| child.0.into())
        };
        black_box(classes.iter().map(own).fold(0, |all, one| all ^ one));
    }
}

impl<'s, 'a, K: Key> Worker<'s, 'a, K> {
    fn new(shared: &'s Shared<'a, K>, sweep: &'s Sweep, arena: &'a Arena, team: usize) -> Self {
        let classes = shared.graph.class_count();
        let forest = Forest::new(arena, shared.costs, classes);
        Self {
            shared,
            sweep,
            at: 0,
            uniter: Uniter::new(forest, classes, team),
            sets: Vec::new(),
            best: Vec::new(),
            trial: Vec::new(),
        }
    }

    fn work(
        mut self,
        share: impl Iterator<Item = usize> + Clone,
        visit: impl Fn(&mut Self, ClassId) -> Option<()>,
    ) {
        let (sweep, classes) = (self.sweep, &self.shared.schedule.classes);
        let (mut ahead, mut warm) = (share.clone().map(|at| classes[at]), Vec::new());
        sweep.work(share, |at| {
            if warm.is_empty() {
                warm.extend(ahead.by_ref().take(READ_AHEAD));
                self.shared.read_ahead(&warm);
            }
            warm.pop();
            self.at = at;
            visit(&mut self, classes[at])?;
            Some(std::mem::take(&mut self.uniter.effort))
        });
    }

    /// Gives a class the cheapest of its nodes whose children come earlier.
    fn decide(&mut self, class: ClassId) -> Option<()> {
        let shared = self.shared;
        let (graph, scores) = (shared.graph, shared.scores);
        let favourite = NodeId(shared.choices[class].load(Relaxed));
        let (mut winner, mut least) = (favourite, None);
        let is_rival =
            |&node: &NodeId| node != favourite && shared.schedule.is_forward(graph, node, class);
        self.fetch(favourite)?;
        self.uniter.gather(&self.sets, &mut self.best);
        for node in graph.nodes_of(class).filter(is_rival) {
            let least = least.get_or_insert_with(|| {
                let score = graph.costs[favourite] + self.uniter.weigh(&self.sets, &self.best);
                scores.note(favourite.index(), score);
                score
            });
            self.fetch(node)?;
            let heaviest = self.sets.iter().map(|set| set.weight).fold(0.0, f64::max);
            let is_hopeless = shared.monotone && graph.costs[node] + heaviest >= *least;
            if is_hopeless && scores.is_empty() {
                continue;
            }
            let score = self.score(node);
            if score < *least && !is_hopeless {
                (winner, *least) = (node, score);
                std::mem::swap(&mut self.best, &mut self.trial);
            }
        }
        if least.is_some() {
            self.fetch(winner)?;
        }
        shared.costs.set(class.index(), graph.costs[winner]);
        let set = self.uniter.build(class, &self.sets, &mut self.best)?;
        scores.note(winner.index(), set.weight);
        if winner != favourite {
            shared.choices[class].store(winner.0, Relaxed);
        }
        shared.sets[class].set(set);
        Some(())
    }

    /// Scores the nodes that `decide` had to skip, now that every set is known.
    fn score_late_nodes(&mut self, class: ClassId) -> Option<()> {
        let shared = self.shared;
        for node in shared.graph.nodes_of(class) {
            if !shared.schedule.is_forward(shared.graph, node, class) {
                self.fetch(node)?;
                if self.sets.iter().any(|set| self.uniter.contains(set, class)) {
                    shared.scores.set(node.index(), f64::INFINITY);
                } else {
                    self.score(node);
                }
            }
        }
        Some(())
    }

    /// Of the node that was fetched last.
    #[inline]
    fn score(&mut self, node: NodeId) -> f64 {
        self.uniter.gather(&self.sets, &mut self.trial);
        let score = self.shared.graph.costs[node] + self.uniter.weigh(&self.sets, &self.trial);
        self.shared.scores.note(node.index(), score);
        score
    }

    /// Collects the sets of a node's children. `None` if the class is given up, which is
    /// checked here because one class can have most of the nodes.
    #[inline]
    fn fetch(&mut self, node: NodeId) -> Option<()> {
        let (shared, sweep, uniter) = (self.shared, self.sweep, &mut self.uniter);
        if uniter.visits > STEPS_PER_LOOK {
            uniter.visits = 0;
            if shared.clock.should_stop()
                || sweep.has_given_up(self.at)
                || uniter.effort.exceeds(sweep.allowance)
            {
                return None;
            }
        }
        self.sets.clear();
        for &child in shared.graph.children(node) {
            self.sets.push(sweep.wait(self.at, &shared.sets[child])?);
        }
        Some(())
    }
}
