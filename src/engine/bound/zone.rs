//! Finds landmarks that the shares violate, by growing a zone from a known landmark.
//!
//! If a chosen node has a child in a set of classes, the *zone*, then the lowest class that the
//! extraction has in the zone chooses a node with no child in it. So a landmark stays one when its
//! nodes with a child in the zone give way to the zone's own nodes that have none.
//!
//! Under a limit on delay, each node of a landmark has a *deadline*: some node of it is not only
//! chosen, but arrives by then. A class joins the zone with a deadline too. It then replaces only the
//! users that need it by that time, and brings in only its nodes that can arrive by that time. Without
//! a limit all times are 0.

use fastrand::Rng;

use super::rows::Row;
use super::scaling::Scaling;
use crate::constraints::delay::Deadlines;
use crate::graph::{ClassId, Graph, NodeId, Parents};
use crate::meters::steps;
use crate::tuning::bound::{
    CROWD, LARGE_CROWD, MOST_ROWS, NEGLIGIBLE, PATIENCE, SMALL_SHARE, VIOLATION, ZONE_NOISE,
    ZONE_WORK,
};
use crate::tuning::work::LONG_LIST;

/// A graph's edges in both directions, with their delays if there is a limit.
#[derive(Clone, Copy)]
pub(super) struct Edges<'a> {
    pub graph: &'a Graph,
    pub parents: &'a Parents,
    pub deadlines: Option<&'a Deadlines>,
}

#[derive(Clone, Copy, Default)]
struct Class {
    stamp: u32,
    /// The shares of the landmark's nodes that have this child.
    saved: f32,
    /// The shares that its own nodes would add. Known once it is a candidate.
    added: f32,
    /// The latest time at which those users need it.
    deadline: u32,
    is_candidate: bool,
    /// `added` is not known for this deadline.
    is_stale: bool,
}

pub(super) struct Zone<'a> {
    graph: &'a Graph,
    parents: &'a Parents,
    deadlines: Option<&'a Deadlines>,
    classes: Vec<Class>,
    /// `stamp` for a node of the landmark, and one more for another with a child in the zone.
    marks: Vec<u32>,
    /// For a node of the landmark, its deadline. For one with a child in the zone, the latest deadline
    /// for which the zone stands in for it. Empty without a limit.
    times: Vec<u32>,
    stamp: u32,
    /// The landmark, and nodes that have left it since it was last listed.
    landmark: Vec<NodeId>,
    /// How many of those have been looked at for being free.
    passed: usize,
    /// Whether the graph has a free node with one child.
    has_free_nodes: bool,
    total: f32,
    negligible: f32,
    candidates: Vec<ClassId>,
}

impl<'a> Zone<'a> {
    pub fn new(
        Edges {
            graph,
            parents,
            deadlines,
        }: Edges<'a>,
    ) -> Self {
        Self {
            graph,
            parents,
            deadlines,
            classes: vec![Class::default(); graph.class_count()],
            marks: vec![0; graph.node_count()],
            times: vec![0; deadlines.map_or(0, |_| graph.node_count())],
            stamp: 0,
            landmark: Vec::new(),
            passed: 0,
            has_free_nodes: graph
                .nodes()
                .any(|node| graph.costs[node] == 0.0 && graph.children(node).len() == 1),
            total: 0.0,
            negligible: 0.0,
            candidates: Vec::new(),
        }
    }

    /// Grows a zone from the landmark in row `start`, and adds the violated ones that it meets.
    pub fn grow(&mut self, start: usize, lp: &mut Scaling, rng: &mut Rng) {
        self.begin(lp.rows.get(start));
        self.negligible = NEGLIGIBLE * lp.full_share;
        self.weigh_landmark(lp);
        let (mut patience, mut rows) = (PATIENCE, 0);
        let until = lp.work + ZONE_WORK.on(self.graph.size());
        while lp.work < until {
            self.pass_free_nodes(lp);
            if self.candidates.len() > CROWD {
                self.enter_all_that_help(lp);
                self.pass_free_nodes(lp);
            }
            let next = self.best_candidate(lp, rng);
            if next.is_none_or(|class| self.classes[class].added >= self.classes[class].saved) {
                if self.total < 1.0 - VIOLATION && self.emit(lp) {
                    (patience, rows) = (PATIENCE, rows + 1);
                    if rows == MOST_ROWS {
                        return;
                    }
                    continue;
                }
                // Landmarks that lie beyond a total of 1 are long and weak.
                if patience == 0 || self.total > 1.0 {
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

    fn begin(&mut self, start: Row) {
        if self.stamp > u32::MAX - 4 {
            self.marks.fill(0);
            self.classes.fill(Class::default());
            self.stamp = 0;
        }
        self.stamp += 2;
        self.candidates.clear();
        self.landmark.clear();
        self.passed = 0;
        self.landmark.extend(start.plus);
        for (at, &node) in start.plus.iter().enumerate() {
            self.marks[node] = self.stamp;
            if let Some(deadlines) = self.deadlines {
                let due = deadlines.due[self.graph.class_of(node)];
                self.times[node] = start.deadlines.get(at).map_or(due, |&own| own.min(due));
            }
        }
    }

    /// The class that adds the least for what it saves.
    fn best_candidate(&mut self, lp: &mut Scaling, rng: &mut Rng) -> Option<ClassId> {
        let (mut best, mut least) = (None, f32::INFINITY);
        let floor = SMALL_SHARE * self.total.min(1.0) / 2.0;
        lp.work += 2 * self.candidates.len() + 8;
        steps::count(self.candidates.len());
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.retain(|&class| {
            let saved = self.classes[class].saved;
            if saved < floor {
                self.classes[class].is_candidate = false;
                return false;
            }
            // Of two classes that add nothing, this favours the one that saves more.
            let added = self.added(class, lp) + SMALL_SHARE;
            if added < least * saved {
                let ratio = added / saved * (1.0 + ZONE_NOISE * rng.f32());
                if ratio < least {
                    (best, least) = (Some(class), ratio);
                }
            }
            true
        });
        self.candidates = candidates;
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
            if self.classes[class].saved > factor * (self.added(class, lp) + SMALL_SHARE) {
                self.enter(class, lp);
            }
        }
    }

    /// The child of a free node that has just one.
    #[inline]
    fn only_child_of_free(&self, node: NodeId) -> Option<ClassId> {
        if !self.has_free_nodes || self.graph.costs[node] != 0.0 {
            return None;
        }
        let &[child] = self.graph.children(node) else {
            return None;
        };
        Some(child)
    }

    /// A landmark with a free node can pay nothing. So one with a single child gives way to it at once.
    fn pass_free_nodes(&mut self, lp: &mut Scaling) {
        while let Some(&node) = self
            .landmark
            .get(self.passed)
            .filter(|_| self.has_free_nodes)
        {
            self.passed += 1;
            if self.marks[node] == self.stamp
                && let Some(child) = self.only_child_of_free(node)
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

    /// Whether a node would join the landmark if its class joined the zone with this deadline.
    #[inline]
    fn is_fresh(&self, node: NodeId, deadline: u32) -> bool {
        let mark = self.marks[node];
        let Some(deadlines) = self.deadlines else {
            return mark < self.stamp;
        };
        let is_open = mark < self.stamp || mark > self.stamp && self.times[node] < deadline;
        is_open && deadlines.earliest[node] <= deadline
    }

    #[inline]
    fn added(&mut self, class: ClassId, lp: &mut Scaling) -> f32 {
        if std::mem::take(&mut self.classes[class].is_stale) {
            let (nodes, deadline) = (self.graph.nodes_of(class), self.classes[class].deadline);
            lp.work += nodes.len();
            let fresh = nodes.filter(|&node| self.is_fresh(node, deadline));
            let fresh_share = |node| self.is_fresh(node, deadline).then(|| lp.shares[node]);
            let mut work = 0;
            // A free node will give way to its child, so it stands for that.
            let added = |node| match self.only_child_of_free(node) {
                Some(child) => {
                    let below = self.graph.nodes_of(child).take(LONG_LIST);
                    work += below.len();
                    below.filter_map(fresh_share).sum()
                }
                None => lp.shares[node],
            };
            self.classes[class].added = fresh.map(added).sum();
            lp.work += work;
        }
        self.classes[class].added
    }

    fn enter(&mut self, class: ClassId, lp: &mut Scaling) {
        let deadline = self.class(class).deadline;
        lp.work += 4 * self.parents.count(class);
        let delays = self
            .deadlines
            .map(|deadlines| deadlines.before_parents(self.parents, class));
        for (at, &node) in self.parents.of(class).iter().enumerate() {
            self.stand_in_for(
                node,
                delays.map(|delays| deadline + delays[at]),
                lp.shares[node],
            );
        }
        let entry = self.class(class);
        (entry.saved, entry.added) = (0.0, 0.0);
        for node in self.graph.nodes_of(class) {
            if self.is_fresh(node, deadline) {
                self.marks[node] = self.stamp;
                if let Some(time) = self.times.get_mut(node.index()) {
                    *time = deadline;
                }
                self.landmark.push(node);
                self.weigh(node, lp.shares[node], lp);
            } else if self.marks[node] == self.stamp
                && self
                    .times
                    .get(node.index())
                    .is_some_and(|&own| own < deadline)
            {
                self.times[node] = deadline;
                self.weigh(node, 0.0, lp);
            }
        }
    }

    /// A child of `node` has joined the zone, and stands in for it at deadlines up to `time`.
    #[inline]
    fn stand_in_for(&mut self, node: NodeId, time: Option<u32>, share: f32) {
        let (mark, own) = (self.marks[node], self.graph.class_of(node));
        let counts = share >= self.negligible && mark != self.stamp;
        let was_fresh = counts && self.is_fresh(node, self.classes[own].deadline);
        if let Some(time) = time {
            if mark >= self.stamp && time < self.times[node] {
                return;
            }
            self.times[node] = time;
        }
        self.marks[node] = self.stamp + 1;
        if mark == self.stamp {
            self.total -= share;
            if share >= self.negligible {
                for &child in self.graph.children(node) {
                    self.classes[child].saved -= share;
                }
            }
        } else if was_fresh && !self.is_fresh(node, self.classes[own].deadline) {
            self.classes[own].added -= share;
            self.classes[own].is_stale |= self.has_free_nodes && self.graph.costs[node] == 0.0;
        }
    }

    fn weigh_landmark(&mut self, lp: &mut Scaling) {
        self.total = 0.0;
        for at in 0..self.landmark.len() {
            let node = self.landmark[at];
            self.weigh(node, lp.shares[node], lp);
        }
    }

    /// Counts `share` of a node of the landmark, for the total and for each of its children, and tells
    /// those when it needs them.
    #[inline]
    fn weigh(&mut self, node: NodeId, share: f32, lp: &mut Scaling) {
        self.total += share;
        lp.work += 1;
        if lp.shares[node] < self.negligible {
            return;
        }
        let graph = self.graph;
        lp.work += 1 + 3 * graph.children(node).len();
        let delays = self
            .deadlines
            .map(|deadlines| deadlines.after_children(graph, node));
        for (at, &child) in graph.children(node).iter().enumerate() {
            let needed = delays.map_or(0, |delays| self.times[node].saturating_sub(delays[at]));
            let entry = self.class(child);
            entry.saved += share;
            if needed > entry.deadline {
                (entry.deadline, entry.is_stale) = (needed, true);
            }
            if !entry.is_candidate && entry.saved > SMALL_SHARE {
                (entry.is_candidate, entry.is_stale) = (true, true);
                self.candidates.push(child);
            }
        }
    }

    /// Adds the landmark as a row, and takes in the shares that this gives it.
    fn emit(&mut self, lp: &mut Scaling) -> bool {
        // Branching bans a node by giving it this cost.
        let is_banned = |node: NodeId| self.graph.costs[node] == f64::INFINITY;
        (self.landmark).retain(|&node| self.marks[node] == self.stamp && !is_banned(node));
        let mut deadlines = Vec::new();
        if self.deadlines.is_some() {
            // A node may have left, and come back with a later deadline.
            self.landmark.sort_unstable();
            self.landmark.dedup();
            deadlines.extend(self.landmark.iter().map(|&node| self.times[node]));
        }
        self.passed = self.landmark.len();
        let row = Row {
            deadlines: &deadlines,
            ..Row::landmark(&self.landmark)
        };
        if self.landmark.is_empty() || !lp.add(row) {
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
