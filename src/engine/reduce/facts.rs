//! What a round of the rules knows of a graph before it rewrites it.

use super::prerequisites::Prerequisites;
use super::witnesses::Witnesses;
use crate::graph::precision::Decimals;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::{ClassId, Graph, NodeId, Selection, Threads};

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
        let free = || {
            let is_free = |node: NodeId| graph.costs[node] == 0.0;
            (graph.costs.contains(&0.0)).then(|| Witnesses::new(sub, is_free).nodes)
        };
        let all = || {
            (
                Witnesses::new(sub, |_| true),
                Decimals::of(&graph.costs),
                graph.has_negative_cost(),
            )
        };
        let ((witnesses, decimals, has_negative_cost), free) = threads.join(all, free);
        let is_stuck = |&root: &ClassId| !witnesses.has(root);
        if let Some(root) = graph.roots.iter().position(is_stuck) {
            return Err(root);
        }

        let (prerequisites, mut alive) = Prerequisites::new(sub, &witnesses, threads);
        let is_reward = |node: NodeId| alive[node] && graph.costs[node] < 0.0;
        let monotone = !(has_negative_cost && graph.nodes().any(is_reward));
        let free = free.filter(|_| monotone);
        let free = free.unwrap_or_else(|| Selection::empty(graph));
        for node in free.nodes() {
            let siblings = graph.nodes_of(graph.class_of(node));
            siblings.for_each(|other| alive[other] = other == node);
        }

        let from_the_roots = || (users(graph, &alive), prerequisites.required(&alive));
        let is_reached =
            |(users, _): &(Vec<Users>, _), class: ClassId| users[class] != Users::Nobody;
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
