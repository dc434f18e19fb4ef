//! Drops some classes of a term with all that depend on them, and builds the roots among those
//! again by their cheapest trees. Unlike the annealer's moves, that can change a long path at once.
//!
//! Each class that the term lacks has a *distance*: the cost of its cheapest tree, in which the
//! term's classes are free. Dijkstra's algorithm keeps the distances up to date, near the change only.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::engine::view::View;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, NodeId, Parents, Selection};
use crate::meters::Stop;
use crate::tuning::search::{DETOUR, REBUILDING_HEAT, REBUILDING_NOISE, USUAL_DROP, VARIED};
use crate::tuning::work::{MANY_PASSES, STEPS_PER_LOOK};

/// The distance of a class that has no tree yet.
const FAR: f32 = f32::INFINITY;

#[derive(Clone, Copy)]
struct Slot {
    /// Chosen nodes that use the class, plus one for a root. The class is *built* if positive.
    users: u32,
    /// Its choice, or the top of its cheapest tree.
    node: NodeId,
    distance: f32,
    /// It is a root that is yet to be built again.
    is_wanted: bool,
}

pub(crate) struct Rebuilder<'a> {
    graph: &'a Graph,
    parents: &'a Parents,
    /// What distances are made of: blurred costs, in typical costs.
    lengths: Vec<f32>,
    unit: f64,
    is_root: Vec<bool>,
    slots: Vec<Slot>,
    /// The bits of a float that is not negative are in its order.
    queue: BinaryHeap<Reverse<(u32, ClassId)>>,
    /// What the pending move has changed, and its change in cost.
    log: Vec<(ClassId, Slot)>,
    delta: f64,
    /// The classes whose distance it has made unknown.
    lost: Vec<ClassId>,
    /// The built classes, among others that have been built.
    candidates: Vec<ClassId>,
    is_candidate: Vec<bool>,
    pub work: usize,
}

impl<'a> Rebuilder<'a> {
    /// To improve the view's term.
    pub fn around(view: View<'a>, rng: &mut Rng) -> Self {
        Self::new(view, |node| view.graph.costs[node], view.term.nodes(), rng)
    }

    /// To build a term from nothing, mostly by the reduced costs. Those may be empty.
    pub fn guided(view: View<'a>, reduced_costs: &[f32], rng: &mut Rng) -> Self {
        let (least, most) = VARIED.guidance;
        let (guidance, unit) = (
            most - (most - least) * rng.f64().powi(2),
            view.typical_cost(),
        );
        let cost = |node: NodeId| {
            let own = view.graph.costs[node];
            let reduced = reduced_costs
                .get(node.index())
                .map_or(own, |&cost| unit * f64::from(cost));
            own + guidance * (reduced - own)
        };
        Self::new(view, cost, &[], rng)
    }

    fn new(view: View<'a>, cost: impl Fn(NodeId) -> f64, term: &[NodeId], rng: &mut Rng) -> Self {
        let (unit, noise) = (view.typical_cost(), REBUILDING_NOISE * rng.f64());
        // Each is positive, so that no tree has a cycle, and small enough to be added up.
        let length =
            |node| (cost(node) / unit * (1.0 + noise * rng.f64())).clamp(1e-6, 1e20) as f32;
        let graph = view.graph;
        let unknown = Slot {
            users: 0,
            node: NodeId(0),
            distance: FAR,
            is_wanted: false,
        };
        let mut this = Self {
            graph,
            parents: view.parents,
            lengths: graph.nodes().map(length).collect(),
            unit,
            is_root: graph.root_mask(),
            slots: vec![unknown; graph.class_count()],
            queue: BinaryHeap::new(),
            log: Vec::new(),
            delta: 0.0,
            lost: graph.classes().collect(),
            candidates: term.iter().map(|&node| graph.class_of(node)).collect(),
            is_candidate: vec![false; graph.class_count()],
            work: 2 * graph.node_count(),
        };
        for &node in term {
            let class = graph.class_of(node);
            this.slots[class] = Slot {
                users: this.is_root[class].into(),
                node,
                distance: 0.0,
                is_wanted: false,
            };
            this.is_candidate[class] = true;
            graph
                .children(node)
                .iter()
                .for_each(|&child| this.slots[child].users += 1);
        }
        this.measure_lost();
        this
    }

    /// From no term, builds the nearest root until all are built. `None` if that takes too long.
    pub fn build(&mut self, stop: Stop) -> Option<Term> {
        let roots = &self.graph.roots;
        roots
            .iter()
            .for_each(|&root| self.slots[root].is_wanted = true);
        let mut wanted = roots.len();
        while wanted > 0 && self.work < MANY_PASSES * self.graph.size() && !stop() {
            wanted = self.build_nearest(wanted, self.work + STEPS_PER_LOOK)?;
            self.log.clear();
        }
        self.term()
    }

    /// Anneals the term by such moves, until it has taken `work` steps.
    pub fn improve(&mut self, work: usize, rng: &mut Rng, stop: Stop) -> Option<Term> {
        let hot = REBUILDING_HEAT * self.unit * rng.f64();
        while self.work < work && !self.candidates.is_empty() && !stop() {
            // The distances must be complete before a move begins.
            let next_look = self.work + STEPS_PER_LOOK;
            while self.work < next_look.min(work) {
                if self.settle_next().is_some() {
                    self.log.clear();
                    continue;
                }
                let temperature = hot * (1.0 - self.work as f64 / work as f64).powi(2);
                self.try_move(-temperature * rng.f64().ln(), rng);
            }
        }
        self.term()
    }

    fn term(&self) -> Option<Term> {
        let built = self.slots.iter().filter(|slot| slot.users > 0);
        verify(
            self.graph,
            &Selection::of(self.graph, built.map(|slot| slot.node)),
        )
        .ok()
    }

    fn try_move(&mut self, allowed_loss: f64, rng: &mut Rng) {
        self.work += 8;
        let at = rng.usize(..self.candidates.len());
        let class = self.candidates[at];
        if self.slots[class].users == 0 {
            self.is_candidate[self.candidates.swap_remove(at)] = false;
            return;
        }
        self.log.clear();
        self.delta = 0.0;
        if self.change(class, rng).is_some() && self.delta <= allowed_loss {
            self.forget_trees_through_lost();
            self.measure_lost();
            self.log.clear();
            return;
        }
        self.queue.clear();
        self.lost.clear();
        for (class, slot) in self.log.drain(..).rev() {
            self.slots[class] = slot;
        }
    }

    /// Drops a class and builds the term again. `None` if it gives up.
    fn change(&mut self, class: ClassId, rng: &mut Rng) -> Option<()> {
        // Large moves are as much rarer as they take longer.
        let roots = self.drop_with_users(class, (USUAL_DROP / rng.f64()) as usize)?;
        self.forget_trees_through_lost();
        // A class that is built first may serve several roots, though it is on the cheapest tree of none.
        let detour = rng
            .choice(&self.lost)
            .copied()
            .filter(|_| rng.f64() < DETOUR);
        self.measure_lost();
        let until = self.work + MANY_PASSES * self.graph.size();
        let first = detour.or_else(|| rng.choice(&roots).copied().filter(|_| rng.f64() < DETOUR));
        if let Some(first) = first {
            while self.work < until
                && self
                    .queue
                    .peek()
                    .is_some_and(|next| next.0.0 < self.slots[first].distance.to_bits())
            {
                self.settle_next();
            }
            (self.slots[first].distance < FAR).then_some(())?;
            self.add_user(first);
        }
        for &root in &roots {
            self.slot(root).is_wanted = true;
            self.enqueue(root);
        }
        (self.build_nearest(roots.len(), until)? == 0).then_some(())?;
        if let Some(first) = first {
            self.remove_users(vec![first]);
        }
        Some(())
    }

    /// Drops a class and all above it, and gives the roots among them. `None` if those are too many.
    fn drop_with_users(&mut self, class: ClassId, most_roots: usize) -> Option<Vec<ClassId>> {
        let (graph, mut roots) = (self.graph, Vec::new());
        self.lose(class);
        let mut next = 0;
        while let Some(&class) = self.lost.get(next) {
            next += 1;
            roots.extend(self.is_root[class].then_some(class));
            if roots.len() > most_roots {
                return None;
            }
            self.lose_users_of(class, |slot| slot.users > 0);
        }
        let mut released = Vec::new();
        for &class in &self.lost {
            let node = self.slots[class].node;
            self.slots[class].users = 0;
            self.delta -= graph.costs[node];
            released.extend(
                graph
                    .children(node)
                    .iter()
                    .filter(|&&child| self.slots[child].distance < FAR),
            );
        }
        self.remove_users(released);
        Some(roots)
    }

    /// Takes a user from each of these classes, and drops those that had no other.
    fn remove_users(&mut self, mut classes: Vec<ClassId>) {
        while let Some(class) = classes.pop() {
            self.slot(class).users -= 1;
            let Slot { users, node, .. } = self.slots[class];
            if users == 0 {
                self.lose(class);
                self.delta -= self.graph.costs[node];
                classes.extend(self.graph.children(node));
            }
        }
    }

    /// Gives a class one more user, and builds its cheapest tree if it had none.
    fn add_user(&mut self, class: ClassId) {
        let mut classes = vec![class];
        while let Some(class) = classes.pop() {
            self.slot(class).users += 1;
            let Slot { users, node, .. } = self.slots[class];
            if users == 1 {
                self.slots[class].distance = 0.0;
                self.enqueue(class);
                self.delta += self.graph.costs[node];
                classes.extend(self.graph.children(node));
                if !std::mem::replace(&mut self.is_candidate[class], true) {
                    self.candidates.push(class);
                }
            }
        }
    }

    /// Builds the wanted roots, nearest first, and says how many are left when the steps run out.
    /// `None` if one has no tree.
    fn build_nearest(&mut self, mut wanted: usize, until: usize) -> Option<usize> {
        while wanted > 0 && self.work < until {
            let class = self.settle_next()?;
            if self.slots[class].is_wanted {
                self.slot(class).is_wanted = false;
                self.add_user(class);
                wanted -= 1;
            }
        }
        Some(wanted)
    }

    fn forget_trees_through_lost(&mut self) {
        let mut next = 0;
        while let Some(&class) = self.lost.get(next) {
            next += 1;
            self.lose_users_of(class, |slot| slot.users == 0);
        }
    }

    /// Gives the lost classes their distances, as far as those of their children are known.
    fn measure_lost(&mut self) {
        for class in std::mem::take(&mut self.lost) {
            self.graph.nodes_of(class).for_each(|node| self.offer(node));
        }
    }

    #[inline]
    fn lose_users_of(&mut self, class: ClassId, condition: impl Fn(&Slot) -> bool) {
        self.work += self.parents.count(class);
        for &node in self.parents.of(class) {
            let user = self.graph.class_of(node);
            let slot = &self.slots[user];
            if slot.node == node && slot.distance < FAR && condition(slot) {
                self.lose(user);
            }
        }
    }

    fn lose(&mut self, class: ClassId) {
        self.slot(class).distance = FAR;
        self.lost.push(class);
    }

    /// Passes the distance of the nearest class on to its users.
    #[inline]
    fn settle_next(&mut self) -> Option<ClassId> {
        loop {
            let Reverse((distance, class)) = self.queue.pop()?;
            self.work += 4;
            if distance == self.slots[class].distance.to_bits() {
                self.parents
                    .of(class)
                    .iter()
                    .for_each(|&node| self.offer(node));
                return Some(class);
            }
        }
    }

    #[inline]
    fn offer(&mut self, node: NodeId) {
        let class = self.graph.class_of(node);
        self.work += 1;
        if self.slots[class].users > 0 {
            return;
        }
        let children = self.graph.children(node);
        self.work += children.len();
        let below: f32 = children
            .iter()
            .map(|&child| self.slots[child].distance)
            .sum();
        let distance = self.lengths[node] + below;
        if distance < self.slots[class].distance {
            let slot = self.slot(class);
            (slot.distance, slot.node) = (distance, node);
            self.enqueue(class);
        }
    }

    #[inline]
    fn enqueue(&mut self, class: ClassId) {
        let distance = self.slots[class].distance;
        if distance < FAR {
            self.queue.push(Reverse((distance.to_bits(), class)));
        }
    }

    /// For a change that the log can undo.
    #[inline]
    fn slot(&mut self, class: ClassId) -> &mut Slot {
        self.work += 1;
        self.log.push((class, self.slots[class]));
        &mut self.slots[class]
    }
}
