//! Keeps the search's extraction free of cycles.
//!
//! Within an SCC, every active class has a higher level than its children. A move that keeps this
//! order needs no more checking. Otherwise only the classes above the switched one are walked.

use crate::graph::scc::Components;
use crate::graph::state::State;
use crate::graph::verify::verify;
use crate::graph::{ClassId, Graph, NodeId};
use crate::tuning::work::FEW_PASSES;

/// The room between fresh levels, for fitting classes in between later.
const GAP: i64 = 1 << 24;

pub(super) struct Levels<'a> {
    components: &'a Components,
    levels: Vec<i64>,
    /// `stamp` for a class on the walk's path, and one more for a finished one.
    visits: Vec<u64>,
    stamp: u64,
    log: Vec<(ClassId, i64)>,
    path: Vec<(ClassId, std::slice::Iter<'a, ClassId>)>,
    walked: Vec<ClassId>,
}

impl<'a> Levels<'a> {
    pub fn new(graph: &Graph, components: &'a Components, term: &[NodeId]) -> Self {
        let mut this = Self {
            components,
            levels: vec![0; graph.class_count()],
            visits: vec![0; graph.class_count()],
            stamp: 0,
            log: Vec::new(),
            path: Vec::new(),
            walked: Vec::new(),
        };
        for &node in term {
            let class = graph.class_of(node);
            this.levels[class] = this.above(class, graph.children(node));
        }
        this
    }

    /// False if an active class surely does not depend on the `other`, or on what would build that.
    pub fn may_use(&self, state: &State, class: ClassId, other: ClassId) -> bool {
        self.components.together(class, other)
            && (!state.is_active(other) || self.levels[class] > self.levels[other])
    }

    /// A quick look for a cycle through `class`, in the middle of a move. `admit` has the last word.
    pub fn has_short_cycle(&mut self, state: &mut State<'a>, class: ClassId) -> bool {
        self.walked.clear();
        self.walked.push(class);
        for next in 0..32 {
            let Some(&at) = self.walked.get(next) else {
                break;
            };
            for &child in state.graph.children(state.slots[at].node) {
                state.work += 1;
                if child == class {
                    return true;
                }
                if self.components.together(class, child)
                    && (self.levels[child] > self.levels[class] || state.has_changed(child))
                {
                    self.walked.push(child);
                }
            }
        }
        false
    }

    /// Orders the levels for the pending move. False, with the levels unchanged, if it has a cycle.
    pub fn admit(&mut self, state: &mut State<'a>) -> bool {
        self.log.clear();
        for &class in state.built.iter().filter(|&&class| state.is_active(class)) {
            let level = self.above(class, state.graph.children(state.slots[class].node));
            self.set(class, level);
        }
        // A walk for each switch of a large move can be quadratic. Then one pass replaces them.
        let until = state.work + FEW_PASSES * state.graph.size();
        let mut is_acyclic = true;
        for at in 0..state.switched.len() {
            if state.work > until {
                is_acyclic = self.renumber(state);
                break;
            }
            let class = state.switched[at];
            if state.is_active(class) && !self.sink_below(state, class) {
                is_acyclic = false;
                break;
            }
        }
        if !is_acyclic {
            self.retract();
        }
        is_acyclic
    }

    /// Gives every active class a fresh level, in one pass. False if there is a cycle.
    fn renumber(&mut self, state: &mut State) -> bool {
        let graph = state.graph;
        state.work += graph.size();
        let Ok(term) = verify(graph, &state.selection()) else {
            return false;
        };
        for &node in term.nodes() {
            let class = graph.class_of(node);
            self.set(class, self.above(class, graph.children(node)));
        }
        true
    }

    /// Takes back the move that was admitted last.
    pub fn retract(&mut self) {
        self.log
            .drain(..)
            .rev()
            .for_each(|(class, level)| self.levels[class] = level);
    }

    #[inline]
    fn above(&self, class: ClassId, children: &[ClassId]) -> i64 {
        let inside = children
            .iter()
            .filter(|&&child| self.components.together(class, child));
        inside
            .map(|&child| self.levels[child] + GAP)
            .max()
            .unwrap_or(0)
    }

    #[inline]
    fn set(&mut self, class: ClassId, level: i64) {
        self.log
            .push((class, std::mem::replace(&mut self.levels[class], level)));
    }

    /// Lowers all that `class` uses to below its level. False if that meets a cycle.
    fn sink_below(&mut self, state: &mut State<'a>, class: ClassId) -> bool {
        let top = self.levels[class];
        let mut slack = 0;
        loop {
            let Some(floor) = self.walk(state, class, top - slack) else {
                return false;
            };
            let step = ((top - floor) / (self.walked.len() as i64 + 1)).min(GAP);
            if step > 0 {
                for (at, below) in (1..=self.walked.len()).rev().enumerate() {
                    let lower = self.walked[at];
                    self.set(lower, self.levels[lower].min(top - below as i64 * step));
                }
                return true;
            }
            slack = GAP.max(2 * slack);
        }
    }

    /// Lists the descendants at `threshold` or higher, children first, and returns the highest
    /// level below them. `None` on a cycle.
    fn walk(&mut self, state: &mut State<'a>, class: ClassId, threshold: i64) -> Option<i64> {
        let children = |class: ClassId| state.graph.children(state.slots[class].node).iter();
        self.stamp += 2;
        self.walked.clear();
        self.path.clear();
        self.path.push((class, children(class)));
        self.visits[class] = self.stamp;
        let mut floor = i64::MIN / 2;
        while let Some((owner, rest)) = self.path.last_mut() {
            state.work += 2;
            let Some(&child) = rest.next() else {
                self.visits[*owner] = self.stamp + 1;
                self.walked.push(*owner);
                self.path.pop();
                continue;
            };
            if !self.components.together(class, child) {
                continue;
            } else if self.visits[child] == self.stamp {
                return None;
            } else if self.levels[child] < threshold {
                floor = floor.max(self.levels[child]);
            } else if self.visits[child] < self.stamp {
                self.visits[child] = self.stamp;
                self.path.push((child, children(child)));
            }
        }
        self.walked.pop();
        Some(floor)
    }
}
