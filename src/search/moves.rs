//! The annealer's moves. Each leaves a pending change in the state, or reports that it found none.

use fastrand::Rng;
use smallvec::SmallVec;

use super::Terrain;
use super::levels::Levels;
use super::state::State;
use crate::graph::{ClassId, NodeId};
use crate::tune;

/// Of a long list of nodes or users, a move looks at this many, from a random place.
const SAMPLE: usize = 64;

pub(super) struct Mover<'a> {
    pub terrain: &'a Terrain<'a>,
    pub state: State<'a>,
    pub levels: Levels<'a>,
    pub rng: Rng,
    /// How far a builder may stray from the node that looks cheapest.
    pub noise: f32,
}

/// A node and the inactive classes' nodes that lead from it down to a newly built class.
type Route = SmallVec<[NodeId; 4]>;

impl<'a> Mover<'a> {
    pub fn new(terrain: &'a Terrain<'a>, term: &[NodeId], seed: u64) -> Self {
        Self {
            terrain,
            state: State::new(terrain, term),
            levels: Levels::new(terrain, term),
            rng: Rng::with_seed(seed),
            noise: 0.0,
        }
    }

    /// Works out anew what each class would add to the present extraction.
    pub fn refresh_estimates(&mut self) {
        let (graph, slots) = (self.state.graph, &mut self.state.slots);
        let mut added: Vec<f32> = slots
            .iter()
            .map(|slot| if slot.users > 0 { 0.0 } else { f32::INFINITY })
            .collect();
        for _ in 0..tune!("SW", 1) as usize {
            for &class in &self.terrain.order {
                let mut least = f32::MAX;
                for node in graph.nodes_of(class) {
                    let own = self.terrain.rough_costs[node];
                    least = least.min(
                        graph
                            .children(node)
                            .iter()
                            .fold(own, |sum, &child| sum + added[child]),
                    );
                }
                slots[class].estimate = least;
                if slots[class].users == 0 {
                    added[class] = least;
                }
            }
            self.state.work += graph.node_count() + graph.edge_count();
        }
    }

    /// Switches one class to a random node, the better of a few.
    pub fn switch_one(&mut self, class: ClassId) -> bool {
        let nodes = self.state.graph.node_range(class);
        let current = self.state.slots[class].node.0;
        let draws = 1 + self
            .rng
            .u32(..(nodes.len() as u32 / tune!("DR", 4) as u32).clamp(1, 8));
        let mut best = (NodeId(current), f32::INFINITY);
        for _ in 0..draws {
            let other = self.rng.u32(nodes.start..nodes.end - 1);
            let node = NodeId(other + u32::from(other >= current));
            let added = if draws == 1 {
                0.0
            } else {
                added(self.terrain, &mut self.state, node, |_| false)
            };
            if added < best.1 {
                best = (node, added);
            }
        }
        let cap = if self.rng.u8(..) < 8 {
            512
        } else {
            tune!("CAP", 16) as usize
        };
        best.0.0 != current && self.switch(class, &[best.0], cap)
    }

    /// Moves every user of a class off it at once. Singly, only the last of them would gain.
    pub fn evict(&mut self, class: ClassId) -> bool {
        let users = self.terrain.parents.of(class);
        self.state.slots[class].barred = true;
        for &node in users {
            self.state.work += 1;
            let user = self.state.graph.class_of(node);
            if self.state.is_active(user) && self.state.slots[user].node == node {
                let other = cheapest(
                    self.terrain,
                    &mut self.state,
                    &mut self.rng,
                    self.noise,
                    user,
                    |_| false,
                );
                if !other.is_some_and(|other| self.switch(user, &[other], 16))
                    || !self.state.is_active(class)
                {
                    break;
                }
            }
        }
        self.state.slots[class].barred = false;
        !self.state.is_active(class)
    }

    /// Lets other classes use what the pending move has built, where that saves cost. The first
    /// user of a shared class pays for all of it, so that step alone looks like a loss.
    pub fn share(&mut self) {
        let graph = self.state.graph;
        let limit = self.state.work + tune!("SL", 600) as usize;
        let mut routes: SmallVec<[(ClassId, Route); 16]> = SmallVec::new();
        let (mut next, mut seen) = (0, 0);
        while self.state.work < limit {
            routes.extend(
                self.state.built[seen..]
                    .iter()
                    .rev()
                    .map(|&class| (class, Route::new())),
            );
            seen = self.state.built.len();
            let Some((class, below)) = routes.get(next).cloned() else {
                return;
            };
            next += 1;
            let users = self.terrain.parents.of(class);
            for at in sample(&mut self.rng, users.len()) {
                let (node, user) = (users[at], graph.class_of(users[at]));
                self.state.work += 2;
                let slot = self.state.slots[user];
                let route = || below.iter().copied().chain([node]).collect::<Route>();
                let missing = || {
                    graph
                        .children(node)
                        .iter()
                        .filter(|&&c| c != class && !self.state.is_active(c))
                        .count()
                };
                if slot.users == 0 {
                    if below.len() < tune!("UP", 3) as usize && missing() == 0 {
                        routes.push((user, route()));
                    }
                } else if slot.node != node
                    && !self.state.switched.contains(&user)
                    && !self.state.built.contains(&user)
                    && missing() <= tune!("MI", 1) as usize
                {
                    let mark = self.state.mark();
                    if self.switch(user, &route(), 8)
                        && (self.state.delta >= mark.delta
                            || tune!("SC", 1) > 0.0
                                && self.levels.closes_cycle(&mut self.state, user))
                    {
                        self.state.roll_back(mark);
                    }
                }
            }
        }
    }

    /// Switches `class` to the last node of `route`, whose other nodes are used where they fit.
    /// At most `cap` classes are built, each from the node that seems to add the least.
    #[inline]
    fn switch(&mut self, class: ClassId, route: &[NodeId], mut cap: usize) -> bool {
        let Self {
            terrain,
            state,
            levels,
            rng,
            noise,
        } = self;
        let Some((&node, below)) = route.split_last() else {
            return false;
        };
        // An ancestor looks free, and is useless. Half of the moves avoid all that might be one.
        let wary = rng.f32() < tune!("WARY", 0.5) as f32;
        state.switch(class, node, |state, child| {
            cap = cap.checked_sub(1)?;
            let nodes = state.graph.node_range(child);
            if nodes.len() == 1 {
                return Some(NodeId(nodes.start));
            }
            let given = below.iter().copied().find(|node| nodes.contains(&node.0));
            given.or_else(|| {
                cheapest(terrain, state, rng, *noise, child, |other| {
                    wary && levels.may_depend(other, class)
                })
            })
        })
    }
}

/// The node of a class that seems to add the least, give or take some noise.
#[inline]
fn cheapest(
    terrain: &Terrain,
    state: &mut State,
    rng: &mut Rng,
    noise: f32,
    class: ClassId,
    avoid: impl Fn(ClassId) -> bool + Copy,
) -> Option<NodeId> {
    let nodes = state.graph.node_range(class);
    let mut best = (None, f32::INFINITY, 0.0);
    for at in sample(rng, nodes.len()) {
        let node = NodeId(nodes.start + at as u32);
        let added = added(terrain, state, node, avoid);
        if added < best.1 {
            let blurred = added + noise * rng.f32();
            if blurred < best.1 {
                best = (Some(node), blurred, added);
            }
        }
    }
    if best.0.is_some() && tune!("LRTA", 1) > 0.0 {
        state.slots[class].estimate = best.2;
    }
    best.0
}

/// About what a node would add to the cost. Infinite if it uses a barred or avoided class.
#[inline]
fn added(
    terrain: &Terrain,
    state: &mut State,
    node: NodeId,
    avoid: impl Fn(ClassId) -> bool,
) -> f32 {
    let children = state.graph.children(node);
    state.work += 1 + children.len();
    children
        .iter()
        .fold(terrain.rough_costs[node], |sum, &child| {
            let slot = &state.slots[child];
            if slot.barred || slot.users > 0 && avoid(child) {
                f32::INFINITY
            } else if slot.users > 0 {
                sum
            } else {
                sum + slot.estimate
            }
        })
}

#[inline]
fn sample(rng: &mut Rng, len: usize) -> std::ops::Range<usize> {
    if len <= SAMPLE {
        return 0..len;
    }
    let middle = rng.usize(..len);
    middle.saturating_sub(SAMPLE / 2)..len.min(middle + SAMPLE / 2)
}
