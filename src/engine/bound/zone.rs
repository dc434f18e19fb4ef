//! Finds landmarks that the shares violate, by growing a zone from a known landmark.
//!
//! If a chosen node has a child in a set of classes, the *zone*, then the lowest class that the
//! extraction has in the zone chooses a node with no child in it. So a landmark stays one when its
//! nodes with a child in the zone give way to the zone's own nodes that have none.

use fastrand::Rng;

use super::rows::Row;
use super::scaling::Scaling;
use crate::graph::{ClassId, Graph, NodeId, Parents, steps};

/// A landmark becomes a row if its shares add up to less than this.
const VIOLATED: f32 = 0.95;

/// A zone is given up once they add up to more than this: landmarks that lie beyond are long and weak.
const CEILING: f32 = 1.0;

/// Or after this many classes that did not lower the total, or this many rows.
const PATIENCE: usize = 4;
const MOST_ROWS: usize = 20;

/// A class must stand for this much of the landmark to join the zone.
const LEAST_SAVING: f32 = 0.01;

/// A node with a smaller share does not count for its children. In wide classes most are such.
const NEGLIGIBLE: f32 = 0.001;

/// Added to what a class brings in, so that of two equal ones the larger is taken.
const TOLL: f32 = 0.01;

/// The share by which the choice of a class is blurred, so that no two zones are the same.
const NOISE: f32 = 0.1;

/// With more candidates than this, all that plainly help join at once, or it would be quadratic.
const CROWD: usize = 100;

/// With more than this, all that help at all join at once.
const LARGE_CROWD: usize = 2000;

/// A zone is given up after so many steps, and so many more for each node and edge.
const MOST_WORK: (usize, usize) = (100_000, 30);

#[derive(Clone, Copy, Default)]
struct Class {
    stamp: u32,
    /// The shares of the landmark's nodes that have this child.
    saved: f32,
    /// The shares that its own nodes would add. Known once it is a candidate.
    added: f32,
    state: State,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Seen,
    Candidate,
    Inside,
}

pub(super) struct Zone<'a> {
    graph: &'a Graph,
    parents: &'a Parents,
    classes: Vec<Class>,
    /// `stamp` for a node of the landmark, and one more for a node with a child in the zone.
    marks: Vec<u32>,
    stamp: u32,
    /// The landmark, and nodes that have left it since it was last listed.
    landmark: Vec<NodeId>,
    total: f32,
    candidates: Vec<ClassId>,
}

impl<'a> Zone<'a> {
    pub fn new(graph: &'a Graph, parents: &'a Parents) -> Self {
        Self {
            graph,
            parents,
            classes: vec![Class::default(); graph.class_count()],
            marks: vec![0; graph.node_count()],
            stamp: 0,
            landmark: Vec::new(),
            total: 0.0,
            candidates: Vec::new(),
        }
    }

    /// Grows a zone from the landmark in row `start`, and adds the violated ones that it meets.
    pub fn grow(&mut self, start: usize, lp: &mut Scaling, rng: &mut Rng) {
        if self.stamp > u32::MAX - 4 {
            *self = Self::new(self.graph, self.parents);
        }
        self.stamp += 2;
        self.candidates.clear();
        self.landmark.clear();
        self.landmark.extend(lp.rows.get(start).plus);
        self.landmark
            .iter()
            .for_each(|&node| self.marks[node] = self.stamp);
        self.weigh_landmark(lp);
        if lp.rows.heads[start].pinned {
            self.pass_free_nodes(lp);
        }
        let (mut patience, mut rows) = (PATIENCE, 0);
        let until = lp.work + MOST_WORK.0 + MOST_WORK.1 * self.graph.size();
        while lp.work < until {
            if self.candidates.len() > CROWD {
                self.enter_all_that_help(lp);
            }
            let next = self.best_candidate(lp, rng);
            if next.is_none_or(|class| self.classes[class].added >= self.classes[class].saved) {
                if self.total < VIOLATED && self.emit(lp) {
                    (patience, rows) = (PATIENCE, rows + 1);
                    if rows == MOST_ROWS {
                        return;
                    }
                    continue;
                }
                if patience == 0 || self.total > CEILING {
                    return;
                }
                patience -= 1;
            }
            match next {
                Some(class) => self.enter(class, lp),
                None => return,
            }
        }
    }

    /// The class that adds the least for what it saves.
    fn best_candidate(&mut self, lp: &mut Scaling, rng: &mut Rng) -> Option<ClassId> {
        let (mut best, mut least) = (None, f32::INFINITY);
        let floor = LEAST_SAVING * self.total.min(1.0) / 2.0;
        lp.work += 2 * self.candidates.len() + 8;
        steps::count(self.candidates.len());
        self.candidates.retain(|&class| {
            let entry = &mut self.classes[class];
            if entry.state == State::Inside {
                return false;
            }
            if entry.saved < floor {
                entry.state = State::Seen;
                return false;
            }
            let added = entry.added + TOLL;
            if added < least * entry.saved {
                let ratio = added / entry.saved * (1.0 + NOISE * rng.f32());
                if ratio < least {
                    (best, least) = (Some(class), ratio);
                }
            }
            true
        });
        best
    }

    fn enter_all_that_help(&mut self, lp: &mut Scaling) {
        let factor = if self.candidates.len() > LARGE_CROWD {
            1.0
        } else {
            2.0
        };
        for at in 0..self.candidates.len() {
            let class = self.candidates[at];
            let Class {
                saved,
                added,
                state,
                ..
            } = self.classes[class];
            if state == State::Candidate && factor * (added + TOLL) < saved {
                self.enter(class, lp);
            }
        }
    }

    /// A goal with free nodes can have no multiplier. Those with one child give way to it at once.
    fn pass_free_nodes(&mut self, lp: &mut Scaling) {
        for at in 0..self.landmark.len() {
            let node = self.landmark[at];
            if self.graph.costs[node] == 0.0
                && self.marks[node] == self.stamp
                && let &[child] = self.graph.children(node)
            {
                self.enter(child, lp);
            }
        }
    }

    /// What is known of a class in this zone.
    #[inline]
    fn class(&mut self, class: ClassId) -> &mut Class {
        let entry = &mut self.classes[class];
        if entry.stamp != self.stamp {
            *entry = Class {
                stamp: self.stamp,
                ..Class::default()
            };
        }
        entry
    }

    fn enter(&mut self, class: ClassId, lp: &mut Scaling) {
        let graph = self.graph;
        self.class(class).state = State::Inside;
        lp.work += 4 * self.parents.count(class);
        for &node in self.parents.of(class) {
            let (mark, share) = (self.marks[node], lp.shares[node]);
            self.marks[node] = self.stamp + 1;
            if mark == self.stamp {
                self.total -= share;
            }
            if share < NEGLIGIBLE {
                continue;
            }
            if mark == self.stamp {
                for &child in graph.children(node) {
                    self.classes[child].saved -= share;
                }
            } else if mark < self.stamp {
                self.classes[graph.class_of(node)].added -= share;
            }
        }
        for node in graph.nodes_of(class) {
            if self.marks[node] < self.stamp {
                self.marks[node] = self.stamp;
                self.landmark.push(node);
                self.weigh(node, lp);
            }
        }
    }

    fn weigh_landmark(&mut self, lp: &mut Scaling) {
        self.total = 0.0;
        (0..self.landmark.len()).for_each(|at| self.weigh(self.landmark[at], lp));
    }

    /// Counts a node of the landmark, for the total and for each of its children.
    #[inline]
    fn weigh(&mut self, node: NodeId, lp: &mut Scaling) {
        let share = lp.shares[node];
        self.total += share;
        lp.work += 1;
        if share < NEGLIGIBLE {
            return;
        }
        let graph = self.graph;
        lp.work += 1 + 3 * graph.children(node).len();
        for &child in graph.children(node) {
            let entry = self.class(child);
            entry.saved += share;
            if entry.state == State::Seen && entry.saved > LEAST_SAVING {
                entry.state = State::Candidate;
                let fresh = graph
                    .nodes_of(child)
                    .filter(|&node| self.marks[node] < self.stamp);
                self.classes[child].added = fresh.map(|node| lp.shares[node]).sum();
                self.candidates.push(child);
                lp.work += graph.nodes_of(child).len();
            }
        }
    }

    /// Adds the landmark as a row, and takes in the shares that this gives it.
    fn emit(&mut self, lp: &mut Scaling) -> bool {
        self.landmark.retain(|&node| self.marks[node] == self.stamp);
        if self.landmark.is_empty() || !lp.add(Row::landmark(&self.landmark)) {
            return false;
        }
        for &child in self
            .landmark
            .iter()
            .flat_map(|&node| self.graph.children(node))
        {
            self.classes[child].saved = 0.0;
        }
        self.weigh_landmark(lp);
        true
    }
}
