//! The annealer's moves. Each leaves a pending change in the state, or reports that it found none.

use fastrand::Rng;
use smallvec::SmallVec;

use super::guard::Guard;
use super::topology::Topology;
use crate::graph::state::State;
use crate::graph::{ClassId, NodeId};
use crate::tuning::search::{
    MAX_EVICTED_PARENTS, MAX_ROUTE, PENALTY, RARE_CAP, REPAIR_SAMPLE, SHARING_WORK, USUAL_CAP,
    USUAL_EVICTION,
};
use crate::tuning::work::LONG_LIST;

pub(super) struct Mover<'a> {
    pub topology: &'a Topology<'a>,
    pub state: State<'a>,
    pub guard: Guard<'a>,
    pub rng: Rng,
    /// How far a builder may stray from the node that looks cheapest.
    pub noise: f32,
    /// Whether new classes avoid the nodes that seem to break a constraint.
    pub is_cautious: bool,
}

/// Nodes that lead from a newly built class up to a possible user, lowest first.
type Route = SmallVec<[NodeId; MAX_ROUTE + 1]>;

impl<'a> Mover<'a> {
    pub fn new(topology: &'a Topology<'a>, term: &[NodeId], seed: u64) -> Self {
        Self {
            topology,
            state: State::new(topology.graph, term),
            guard: Guard::new(topology.view(), term),
            rng: Rng::with_seed(seed),
            noise: 0.0,
            is_cautious: false,
        }
    }

    /// Works out anew what each class would add to the present extraction.
    pub fn refresh_estimates(&mut self) {
        let (graph, slots) = (self.state.graph, &mut self.state.slots);
        let mut added: Vec<f32> = slots
            .iter()
            .map(|slot| if slot.users > 0 { 0.0 } else { f32::INFINITY })
            .collect();
        for &class in &self.topology.order {
            let estimates = graph.nodes_of(class).map(|node| {
                let below = graph.children(node).iter().map(|&child| added[child]);
                self.topology.rough_costs[node] + below.sum::<f32>()
            });
            // Finite even where tree-like sums overflow, so that the class can still be built.
            slots[class].estimate = estimates.fold(1e30, f32::min).max(-1e30);
            if slots[class].users == 0 {
                added[class] = slots[class].estimate;
            }
        }
        self.state.work += graph.size();
    }

    /// Switches a class to a random other node.
    pub fn switch_one(&mut self, class: ClassId) -> bool {
        let (nodes, current) = (
            self.state.graph.node_range(class),
            self.state.slots[class].node.0,
        );
        let other = self.rng.u32(nodes.start..nodes.end - 1);
        let node = NodeId(other + u32::from(other >= current));
        let cap = if self.rng.u8(..32) == 0 {
            RARE_CAP
        } else {
            USUAL_CAP
        };
        self.switch(class, &[node], cap)
    }

    /// Moves every user off a child of `parent` at once. Singly, only the last of them would gain.
    pub fn evict_child(&mut self, parent: ClassId) -> bool {
        let graph = self.state.graph;
        let Some(&class) = self
            .rng
            .choice(graph.children(self.state.slots[parent].node))
        else {
            return false;
        };
        let parents = &self.topology.parents;
        if !(2..=self.most_evicted()).contains(&self.state.slots[class].users)
            || parents.count(class) > MAX_EVICTED_PARENTS
        {
            return false;
        }
        self.state.slots[class].barred = true;
        for &node in parents.of(class) {
            self.state.work += 1;
            let user = graph.class_of(node);
            if self.state.is_active(user) && self.state.slots[user].node == node {
                let caution = self.is_cautious.then_some((&self.guard, user));
                let other = cheapest(
                    self.topology,
                    &mut self.state,
                    &mut self.rng,
                    self.noise,
                    user,
                    caution,
                );
                if !other.is_some_and(|other| self.switch(user, &[other], USUAL_CAP)) {
                    break;
                }
            }
        }
        self.state.slots[class].barred = false;
        !self.state.is_active(class)
    }

    /// After a move that broke a constraint, gives one of the classes to blame a node that may help.
    pub fn repair(&mut self) -> bool {
        let Some(tracker) = self.guard.refuser() else {
            return false;
        };
        let (topology, state, rng) = (self.topology, &mut self.state, &mut self.rng);
        let (mut best, mut least) = (None, f32::INFINITY);
        for _ in 0..REPAIR_SAMPLE {
            let Some(&class) = rng.choice(tracker.culprits()) else {
                break;
            };
            if state.has_changed(class) {
                continue;
            }
            let (own, nodes) = (state.slots[class].node, state.graph.node_range(class));
            for node in sample(rng, nodes.len()).map(|at| NodeId(nodes.start + at as u32)) {
                let loss = added(topology, state, node) - topology.rough_costs[own]
                    + self.noise * rng.f32();
                if node != own && loss < least && tracker.is_remedy(state, node) {
                    (best, least) = (Some(node), loss);
                }
            }
        }
        self.is_cautious = true;
        best.is_some_and(|node| self.switch(self.state.graph.class_of(node), &[node], USUAL_CAP))
    }

    /// Large evictions are as much rarer as they take longer.
    fn most_evicted(&mut self) -> u32 {
        (USUAL_EVICTION / self.rng.f32()) as u32
    }

    /// Lets other classes use what the pending move has built, where that saves cost. The first
    /// user of a shared class pays for all of it, so that step alone looks like a loss.
    pub fn share(&mut self) {
        let graph = self.state.graph;
        let limit = self.state.work + SHARING_WORK;
        let mut routes: SmallVec<[(ClassId, Route); 16]> = SmallVec::new();
        let (mut next, mut seen) = (0, 0);
        while self.state.work < limit {
            let built = self.state.built[seen..].iter().rev();
            routes.extend(built.map(|&class| (class, Route::new())));
            seen = self.state.built.len();
            let Some((class, below)) = routes.get(next).cloned() else {
                return;
            };
            next += 1;
            let parents = &self.topology.parents;
            for &node in parents.some_of(class, sample(&mut self.rng, parents.count(class))) {
                // Each of these switches may release most of the extraction.
                if self.state.work > limit + graph.size() {
                    return;
                }
                self.state.work += 1 + graph.children(node).len();
                let (state, user) = (&self.state, graph.class_of(node));
                let route = || below.iter().copied().chain([node]).collect::<Route>();
                let others = graph.children(node).iter().filter(|&&child| child != class);
                let missing = others.filter(|&&child| !state.is_active(child)).count();
                if !state.is_active(user) {
                    if missing == 0 && below.len() < MAX_ROUTE {
                        routes.push((user, route()));
                    }
                } else if missing <= 1 && state.slots[user].node != node && !state.has_changed(user)
                {
                    self.switch_if_cheaper(user, &route());
                }
            }
        }
    }

    fn switch_if_cheaper(&mut self, class: ClassId, route: &[NodeId]) {
        let mark = self.state.mark();
        if self.switch(class, route, USUAL_CAP)
            && (self.state.delta >= mark.delta
                || self.guard.levels.has_short_cycle(&mut self.state, class))
        {
            self.state.roll_back(mark);
        }
    }

    /// Switches `class` to the last node of `route`, whose other nodes are used where they fit.
    /// Every other new class is built from the node that seems to add the least.
    #[inline]
    pub fn switch(&mut self, class: ClassId, route: &[NodeId], cap: usize) -> bool {
        let (topology, state, rng) = (self.topology, &mut self.state, &mut self.rng);
        let caution = self.is_cautious.then_some((&self.guard, class));
        let Some((&node, below)) = route.split_last() else {
            return false;
        };
        let mut left = cap + state.graph.children(node).len();
        state.switch(class, node, |state, child| {
            left = left.checked_sub(1)?;
            let nodes = state.graph.node_range(child);
            if nodes.len() == 1 {
                return Some(NodeId(nodes.start));
            }
            let given = below.iter().copied().find(|node| nodes.contains(&node.0));
            given.or_else(|| cheapest(topology, state, rng, self.noise, child, caution))
        })
    }
}

/// The node of a class that seems to add the least, give or take some noise. `caution` has the
/// guard and the class that is being switched, if the constraints are to count.
#[inline]
fn cheapest(
    topology: &Topology,
    state: &mut State,
    rng: &mut Rng,
    noise: f32,
    class: ClassId,
    caution: Option<(&Guard, ClassId)>,
) -> Option<NodeId> {
    let nodes = state.graph.node_range(class);
    let mut best = (None, f32::INFINITY);
    for at in sample(rng, nodes.len()) {
        let node = NodeId(nodes.start + at as u32);
        let mut added = added(topology, state, node);
        if added < best.1 && caution.is_some_and(|(guard, top)| guard.warns_of(state, top, node)) {
            added += PENALTY;
        }
        if added < best.1 {
            let blurred = added + noise * rng.f32();
            if blurred < best.1 {
                best = (Some(node), blurred);
            }
        }
    }
    best.0
}

/// About what a node would add to the cost. Infinite if it uses a barred class.
#[inline]
fn added(topology: &Topology, state: &mut State, node: NodeId) -> f32 {
    let children = state.graph.children(node);
    state.work += 1 + children.len();
    children
        .iter()
        .fold(topology.rough_costs[node], |sum, &child| {
            let slot = &state.slots[child];
            let unless_barred = if slot.users > 0 { 0.0 } else { slot.estimate };
            sum + if slot.barred {
                f32::INFINITY
            } else {
                unless_barred
            }
        })
}

#[inline]
fn sample(rng: &mut Rng, len: usize) -> std::ops::Range<usize> {
    if len <= LONG_LIST {
        return 0..len;
    }
    let middle = rng.usize(..len);
    middle.saturating_sub(LONG_LIST / 2)..len.min(middle + LONG_LIST / 2)
}
