//! What a round of the rules knows of a graph before it rewrites it.

use super::prerequisites::Prerequisites;
use super::witnesses::Witnesses;
use crate::graph::precision::Decimals;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::{ClassId, Graph, NodeId, Selection, Threads};

const NODES_PER_TASK: usize = 1 << 14;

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

/// Who uses a class.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Users {
    Nobody,
    /// One node of this class.
    Node(ClassId),
    /// Several nodes of this class.
    Class(ClassId),
    /// Several classes, or it is a root.
    Many,
}

impl Facts {
    /// Fails with the place among the roots of one that has no finite term.
    pub fn new(sub: &Subgraph, threads: Threads) -> Result<Self, usize> {
        let graph = &sub.graph;
        let costs = || {
            let is_free = |node: NodeId| graph.costs[node] == 0.0;
            let free = graph
                .costs
                .contains(&0.0)
                .then(|| Witnesses::new(sub, is_free).nodes);
            (free, Decimals::of(&graph.costs))
        };
        let (prerequisites, (free, decimals)) = threads.join(|| Prerequisites::new(sub), costs);
        let is_stuck = |&root: &ClassId| !prerequisites.witnesses.has(root);
        if let Some(root) = graph.roots.iter().position(is_stuck) {
            return Err(root);
        }

        let mut alive = vec![false; graph.node_count()];
        let tasks = alive.chunks_mut(NODES_PER_TASK).enumerate();
        let rewards = threads.map(tasks, |(task, alive)| {
            let mut has_reward = false;
            for (alive, node) in alive.iter_mut().zip((task * NODES_PER_TASK) as u32..) {
                *alive = prerequisites.is_viable(NodeId(node));
                has_reward |= *alive & (graph.costs[node as usize] < 0.0);
            }
            has_reward
        });
        let monotone = !rewards.contains(&true);
        let free = free.filter(|_| monotone);
        let free = free.unwrap_or_else(|| Selection::empty(graph));
        for node in free.nodes() {
            let siblings = graph.nodes_of(graph.class_of(node));
            siblings.for_each(|other| alive[other] = other == node);
        }

        let (components, (required, users)) = threads.join(
            || Components::new(graph, |node| alive[node]),
            || (prerequisites.required(&alive), users(graph, &alive)),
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
    let mut users = vec![Users::Nobody; graph.class_count()];
    graph
        .roots
        .iter()
        .for_each(|&root| users[root] = Users::Many);
    // Down the numbering, and by a stack where a cycle leads back up.
    let mut late = Vec::new();
    for next in graph.classes().rev() {
        late.extend(Some(next).filter(|&class| users[class] != Users::Nobody));
        while let Some(class) = late.pop() {
            for node in graph.nodes_of(class).filter(|&node| alive[node]) {
                for &child in graph.children(node) {
                    users[child] = match users[child] {
                        Users::Nobody => {
                            late.extend(Some(child).filter(|&child| child > next));
                            Users::Node(class)
                        }
                        Users::Node(user) | Users::Class(user) if user == class => {
                            Users::Class(class)
                        }
                        _ => Users::Many,
                    };
                }
            }
        }
    }
    users
}
