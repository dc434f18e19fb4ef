//! The SCCs that every extraction passes through.
//!
//! The lowest class that a term has in an SCC takes an *exit*: a node with no child in the SCC. An
//! SCC's *prerequisites* are itself and those that all its exits have in common, where an exit has
//! those of all its children. The prerequisites of a root are needed, and so are theirs.

use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId};

/// Full sets would be quadratic, so each SCC keeps only this many of the nearest.
const KEPT: usize = 8;

/// The members of each such SCC.
pub(crate) fn needed_sccs<'a>(graph: &Graph, components: &'a Components) -> Vec<&'a [ClassId]> {
    let sccs: Vec<&[ClassId]> = components.iter().collect();
    let mut is_needed = vec![false; sccs.len()];
    for &root in &graph.roots {
        is_needed[components.number(root)] = true;
    }
    let mut table = Table {
        lists: Vec::new(),
        starts: vec![0],
        seen: vec![(None, 0); sccs.len()],
    };
    for (scc, members) in sccs.iter().enumerate() {
        let is_exit = |&node: &NodeId| {
            graph
                .children(node)
                .iter()
                .all(|&child| components.number(child) != scc)
        };
        let nodes = members.iter().flat_map(|&class| graph.nodes_of(class));
        let children = |node| {
            graph
                .children(node)
                .iter()
                .map(|&child| components.number(child))
        };
        // What lies below a root will be found from there.
        let open_children = |node| (node, children(node).filter(|&child| !is_needed[child]));
        table.push(nodes.filter(is_exit).map(open_children));
    }
    for scc in (0..sccs.len()).rev() {
        if is_needed[scc] {
            for prerequisite in &table.lists[table.starts[scc]..table.starts[scc + 1]] {
                is_needed[prerequisite.scc as usize] = true;
            }
        }
    }
    let needed = sccs
        .into_iter()
        .zip(is_needed)
        .filter(|&(_, is_needed)| is_needed);
    needed.map(|(members, _)| members).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Prerequisite {
    /// The edges that lie between.
    distance: u32,
    scc: u32,
}

/// The prerequisites of each SCC so far, by its number.
struct Table {
    lists: Vec<Prerequisite>,
    starts: Vec<usize>,
    /// For each SCC, the last exit that has it, and at what distance.
    seen: Vec<(Option<NodeId>, u32)>,
}

impl Table {
    /// Adds the next SCC, given the children of each of its exits.
    fn push(&mut self, exits: impl Iterator<Item = (NodeId, impl Iterator<Item = usize>)>) {
        let start = self.lists.len();
        for (at, (exit, children)) in exits.enumerate() {
            for child in children {
                for place in self.starts[child]..self.starts[child + 1] {
                    let Prerequisite { distance, scc } = self.lists[place];
                    let seen = &mut self.seen[scc as usize];
                    if seen.0 == Some(exit) {
                        seen.1 = seen.1.min(distance + 1);
                        continue;
                    }
                    *seen = (Some(exit), distance + 1);
                    if at == 0 {
                        self.lists.push(Prerequisite { distance: 0, scc });
                    }
                }
            }
            let mut end = start;
            for place in start..self.lists.len() {
                let Prerequisite { distance, scc } = self.lists[place];
                let (last_exit, own_distance) = self.seen[scc as usize];
                self.lists[end] = Prerequisite {
                    distance: distance.max(own_distance),
                    scc,
                };
                end += usize::from(last_exit == Some(exit));
            }
            self.lists.truncate(end);
            if end == start {
                break;
            }
        }
        if self.lists.len() - start > KEPT {
            self.lists[start..].select_nth_unstable(KEPT);
            self.lists.truncate(start + KEPT);
        }
        let scc = self.starts.len() as u32 - 1;
        self.lists.push(Prerequisite { distance: 0, scc });
        self.starts.push(self.lists.len());
    }
}
