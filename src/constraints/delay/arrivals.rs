//! Keeps the search's extraction on time.
//!
//! Each active class has a label: a time by which it has surely arrived, and which its users can
//! wait for. A move that fits the labels needs no more checking. Otherwise it pushes those below it
//! down and those above it up, as far as it must. So slack flows to where it is wanted.

use std::ops::Range;

use super::timing::Timing;
use crate::constraints::ticks::Tick;
use crate::graph::state::State;
use crate::graph::{ClassId, Indexed, NodeId, Parents};

/// Of the nodes above a new one in a move, this many count towards its deadline.
const COUNTED_DEPTH: usize = 12;

pub(crate) struct Arrivals<'a> {
    timing: &'a Timing,
    parents: &'a Parents,
    labels: Vec<Tick>,
    /// `stamp` for a class that the pending move has found to arrive no earlier than its label.
    tight: Vec<u64>,
    stamp: u64,
    log: Vec<(ClassId, Tick)>,
    /// The classes that are being lowered, each with its target and its children that are left.
    path: Vec<(ClassId, Tick, Range<usize>)>,
    raised: Vec<ClassId>,
    /// The classes on the paths that made the last move late.
    pub critical: Vec<ClassId>,
}

impl<'a> Arrivals<'a> {
    pub fn new(
        Indexed { graph, parents, .. }: Indexed<'a>,
        timing: &'a Timing,
        term: &[NodeId],
    ) -> Self {
        Self {
            timing,
            parents,
            labels: timing.arrivals(graph, term),
            tight: vec![0; graph.class_count()],
            stamp: 0,
            log: Vec::new(),
            path: Vec::new(),
            raised: Vec::new(),
            critical: Vec::new(),
        }
    }

    /// Fits the labels to the pending move, which has no cycle. False, with the labels unchanged,
    /// if it is late or this takes more than `work` steps.
    pub fn admit(&mut self, state: &mut State<'a>, work: usize) -> bool {
        self.log.clear();
        self.critical.clear();
        self.stamp += 1;
        for &class in state.built.iter().filter(|&&class| state.is_active(class)) {
            self.set(class, self.arrival(state, class));
        }
        let until = state.work + work;
        let built = (0..state.built.len()).map(|at| (at, true));
        let mut changed = built.chain((0..state.switched.len()).map(|at| (at, false)));
        let fits = changed.all(|(at, is_built)| {
            let class = if is_built {
                state.built[at]
            } else {
                state.switched[at]
            };
            !state.is_active(class) || self.fit(state, class, until)
        });
        if !fits {
            self.retract();
        }
        fits
    }

    pub fn retract(&mut self) {
        self.log
            .drain(..)
            .rev()
            .for_each(|(class, label)| self.labels[class] = label);
    }

    /// Whether `node`, below the open nodes of a move on `class`, seems to miss the class's label.
    #[inline]
    pub fn seems_late(&self, state: &State, class: ClassId, node: NodeId) -> bool {
        let (graph, mut below, mut above) = (state.graph, node, 0);
        for user in state.open_nodes().take(COUNTED_DEPTH) {
            above += self.timing.delays.from(graph, user, graph.class_of(below));
            below = user;
        }
        self.estimate(state, node) > self.labels[class].saturating_sub(above)
    }

    /// Whether `node` seems to arrive before its class's present node. Above the move a tie may help too.
    pub fn seems_faster(&self, state: &State, node: NodeId) -> bool {
        let class = state.graph.class_of(node);
        let (new, old) = (
            self.estimate(state, node),
            self.estimate(state, state.slots[class].node),
        );
        let is_above = self.labels[class] > self.labels[state.switched[0]];
        new < old || is_above && new == old
    }

    /// About when a node would arrive, if the classes that it lacks were as fast as they can be.
    #[inline]
    fn estimate(&self, state: &State, node: NodeId) -> Tick {
        self.timing.arrival(state.graph, node, |child| {
            if state.is_active(child) {
                self.labels[child]
            } else {
                0
            }
        })
    }

    #[inline]
    fn arrival(&self, state: &State, class: ClassId) -> Tick {
        self.timing
            .arrival(state.graph, state.slots[class].node, |child| {
                self.labels[child]
            })
    }

    #[inline]
    fn set(&mut self, class: ClassId, label: Tick) {
        self.log
            .push((class, std::mem::replace(&mut self.labels[class], label)));
    }

    fn fit(&mut self, state: &mut State<'a>, class: ClassId, until: usize) -> bool {
        let (arrival, target) = (
            self.arrival(state, class),
            self.labels[class].min(self.timing.due[class]),
        );
        state.work += 2;
        if arrival <= target {
            self.set(class, arrival);
            return true;
        }
        let before = self.labels[class];
        self.lower(
            state,
            class,
            target,
            state.work + until.saturating_sub(state.work) / 2,
        );
        self.labels[class] <= self.timing.due[class]
            && (self.labels[class] <= before || self.raise(state, class, until))
    }

    /// Brings the label of `class` as near to `target` as the nodes below it allow.
    fn lower(&mut self, state: &mut State<'a>, class: ClassId, target: Tick, until: usize) {
        let (graph, timing) = (state.graph, self.timing);
        let enter = |state: &State, class: ClassId, target: Tick| {
            let node = state.slots[class].node;
            (
                class,
                target.max(timing.earliest[node]),
                0..graph.children(node).len(),
            )
        };
        self.path.push(enter(state, class, target));
        while let Some((owner, target, children)) = self.path.last_mut() {
            let (owner, target) = (*owner, *target);
            let node = state.slots[owner].node;
            state.work += 3;
            match children.next() {
                Some(place) => {
                    let child = graph.children(node)[place];
                    let start = target - timing.delays.at(graph, node, place);
                    if self.labels[child] > start
                        && self.tight[child] != self.stamp
                        && state.work < until
                    {
                        self.path.push(enter(state, child, start));
                    }
                }
                None => {
                    self.path.pop();
                    let arrival = self.arrival(state, owner);
                    if arrival > target || target == timing.earliest[node] {
                        self.tight[owner] = self.stamp;
                        self.critical.push(owner);
                    }
                    // A class that the move has switched may be later than its label until its turn.
                    if arrival < self.labels[owner] || owner == class {
                        self.set(owner, arrival);
                    }
                }
            }
        }
    }

    /// Lets the users of `class` wait for its label.
    fn raise(&mut self, state: &mut State<'a>, class: ClassId, until: usize) -> bool {
        self.raised.clear();
        self.raised.push(class);
        while let Some(class) = self.raised.pop() {
            state.work += 2 + self.parents.count(class);
            for &node in self.parents.of(class) {
                let user = state.graph.class_of(node);
                if state.slots[user].node != node || !state.is_active(user) {
                    continue;
                }
                let arrival =
                    self.labels[class] + self.timing.delays.from(state.graph, node, class);
                if arrival > self.labels[user] {
                    self.critical.push(user);
                    if arrival > self.timing.due[user] || state.work > until {
                        return false;
                    }
                    self.set(user, arrival);
                    self.raised.push(user);
                }
            }
        }
        true
    }
}
