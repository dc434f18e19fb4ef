//! What a round of the rules knows of a graph before it rewrites it.

use std::hint::select_unpredictable;

use super::prerequisites::Prerequisites;
use super::witnesses::Witnesses;
use crate::graph::precision::Decimals;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::{ClassId, Graph, NodeId, Selection, Threads};
use crate::tuning::Tuning;

pub(super) struct Facts {
    pub alive: Vec<bool>,
    pub required: Vec<bool>,
    /// The nodes of the classes that have a term of cost 0. Empty if any cost is negative.
    pub free: Selection,
    /// Over the nodes that are alive, as are the users.
    pub components: Components,
    pub users: Vec<Users>,
    /// No cost is negative, so needing less never costs more.
    pub monotone: bool,
    pub decimals: Option<Decimals>,
}

/// Who uses a class: twice the one class that does, plus one if through several nodes. As an
/// integer it is updated with no branch.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Users(u32);

impl Users {
    const NOBODY: Self = Self(u32::MAX - 2);
    /// Several classes, or it is a root.
    const MANY: Self = Self(u32::MAX);

    #[inline]
    fn and(self, class: ClassId) -> Self {
        let (once, again) = (2 * class.0, 2 * class.0 + 1);
        let before = select_unpredictable(self.0 | 1 == again, again, Self::MANY.0);
        Self(select_unpredictable(self == Self::NOBODY, once, before))
    }

    #[inline]
    pub fn only_class(self) -> Option<ClassId> {
        (self.0 < Self::NOBODY.0).then_some(ClassId(self.0 / 2))
    }

    #[inline]
    pub fn is_one_node(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Facts {
    /// Fails with the place among the roots of one that has no finite term.
    pub fn new(sub: &Subgraph, tuning: &Tuning, threads: Threads) -> Result<Self, usize> {
        let graph = &sub.graph;
        let of_costs = || {
            let is_free = |node: NodeId| graph.costs[node] == 0.0;
            let free = (graph.costs.contains(&0.0)).then(|| Witnesses::new(sub, is_free).nodes);
            (free, Decimals::of(&graph.costs))
        };
        let (witnesses, (free, decimals)) =
            threads.join(|| Witnesses::new(sub, |_| true), of_costs);
        let is_stuck = |&root: &ClassId| !witnesses.has(root);
        if let Some(root) = graph.roots.iter().position(is_stuck) {
            return Err(root);
        }

        let (prerequisites, mut alive) = Prerequisites::new(sub, &witnesses, tuning, threads);
        let is_reward = |node: NodeId| graph.costs[node] < 0.0 && alive[node];
        let monotone = !graph.nodes().any(is_reward);
        let free = free.filter(|_| monotone);
        let free = free.unwrap_or_else(|| Selection::empty(graph));
        for node in free.nodes() {
            let siblings = graph.nodes_of(graph.class_of(node));
            siblings.for_each(|other| alive[other] = other == node);
        }

        let from_the_roots = || (users(graph, &alive), prerequisites.required(&alive));
        let is_reached =
            |(users, _): &(Vec<Users>, _), class: ClassId| users[class] != Users::NOBODY;
        let (components, (users, required)) = (sub.components).refine(
            graph,
            |node| alive[node],
            (from_the_roots, is_reached),
            threads,
        );
        Ok(Self {
            alive,
            required,
            free,
            components,
            users,
            monotone,
            decimals,
        })
    }
}

/// Among the classes that the roots reach.
fn users(graph: &Graph, alive: &[bool]) -> Vec<Users> {
    let mut users = vec![Users::NOBODY; graph.class_count()];
    graph
        .roots
        .iter()
        .for_each(|&root| users[root] = Users::MANY);
    // Down the numbering, and by a stack where a cycle leads back up.
    let mut late = Vec::new();
    for next in graph.classes().rev() {
        late.extend(Some(next).filter(|&class| users[class] != Users::NOBODY));
        while let Some(class) = late.pop() {
            for node in graph.nodes_of(class).filter(|&node| alive[node]) {
                for &child in graph.children(node) {
                    if (child > next) & (users[child] == Users::NOBODY) {
                        late.push(child);
                    }
                    users[child] = users[child].and(class);
                }
            }
        }
    }
    users
}
