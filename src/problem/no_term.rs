//! Explains why a root has no finite term.

use super::{EXPORT_IN_FULL, Problem};
use crate::Error;
use crate::graph::{ClassId, NodeId, Parents};
use crate::names::{listed, quoted};

/// Why a node may not be chosen, the likeliest cause of a failure first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ban {
    Truncated,
    Excluded,
    Subsumed,
    Infinite,
}

impl Problem<'_> {
    pub fn no_term(&self, root: ClassId) -> Error {
        let built = self.build_lifting_bans();
        Error::NoTerm {
            file: self.egraph.source.clone(),
            root: self.egraph.class_name(root).to_owned(),
            reason: match built[root] {
                Some(_) => self.describe_bans(root, &built),
                None => self.describe_cycle(root, &built),
            },
        }
    }

    /// Says why a node of infinite cost may not be chosen.
    pub fn describe_ban(&self, node: NodeId) -> String {
        let id = quoted(self.egraph.node_name(node));
        match self.ban(node) {
            Some(Ban::Truncated) => {
                format!(
                    "node {id}, a \"[...]\" left where the export was truncated; {EXPORT_IN_FULL}"
                )
            }
            Some(Ban::Excluded) => {
                format!(
                    "node {id}, whose op {} is excluded by --exclude-op",
                    quoted(self.egraph.op(node))
                )
            }
            Some(Ban::Subsumed) => format!("node {id}, which is subsumed"),
            _ => format!("node {id}, whose cost is null or infinite"),
        }
    }

    fn ban(&self, node: NodeId) -> Option<Ban> {
        self.graph.costs[node].is_infinite().then(|| {
            if self.egraph.graph.costs[node].is_finite() {
                Ban::Excluded
            } else if self.egraph.is_placeholder(node) {
                Ban::Truncated
            } else if self.egraph.is_subsumed(node) {
                Ban::Subsumed
            } else {
                Ban::Infinite
            }
        })
    }

    /// A node that builds each class, lifting a ban only when nothing else can be built.
    fn build_lifting_bans(&self) -> Vec<Option<NodeId>> {
        let graph = &self.graph;
        let parents = Parents::new(graph);
        let mut waiting: Vec<usize> = graph
            .nodes()
            .map(|node| graph.children(node).len())
            .collect();
        let mut built = vec![None; graph.class_count()];
        let mut ready: [Vec<NodeId>; 5] = Default::default();
        let queue = |node| self.ban(node).map_or(0, |ban| ban as usize + 1);
        for node in graph.nodes().filter(|&node| waiting[node] == 0) {
            ready[queue(node)].push(node);
        }
        while let Some(node) = ready.iter_mut().find_map(Vec::pop) {
            let class = graph.class_of(node);
            if built[class].is_some() {
                continue;
            }
            built[class] = Some(node);
            for &parent in parents.of(class) {
                waiting[parent] -= 1;
                if waiting[parent] == 0 {
                    ready[queue(parent)].push(parent);
                }
            }
        }
        built
    }

    /// Names one node for each kind of ban that the root's term had to lift.
    fn describe_bans(&self, root: ClassId, built: &[Option<NodeId>]) -> String {
        let mut examples = [None; 4];
        let mut unvisited = built.to_vec();
        let mut stack = vec![root];
        while let Some(class) = stack.pop() {
            if let Some(node) = unvisited[class].take() {
                if let Some(ban) = self.ban(node) {
                    examples[ban as usize].get_or_insert(node);
                }
                stack.extend(self.graph.children(node));
            }
        }
        // In reverse, so that the advice on truncation ends the sentence.
        let examples = examples.iter().rev().flatten();
        let examples: Vec<String> = examples.map(|&node| self.describe_ban(node)).collect();
        format!(
            "every term needs a node that may not be chosen, such as {}",
            examples.join(", or ")
        )
    }

    fn describe_cycle(&self, root: ClassId, built: &[Option<NodeId>]) -> String {
        let mut on_path = vec![false; built.len()];
        let (mut path, mut class) = (Vec::new(), root);
        while !std::mem::replace(&mut on_path[class], true) {
            path.push(class);
            let mut children = self.graph.successors(class).iter();
            class = *children
                .find(|&&child| built[child].is_none())
                .unwrap_or(&class);
        }
        path.drain(..path.iter().take_while(|&&other| other != class).count());
        let cycle = self.name_cycle(&path);
        format!(
            "every choice runs into a cycle, such as {cycle}; one of its classes needs a node that leaves it"
        )
    }

    /// Each class uses the next, and the last uses the first.
    pub fn name_cycle(&self, cycle: &[ClassId]) -> String {
        let name = |at: usize| quoted(self.egraph.class_name(cycle[at % cycle.len()]));
        listed((0..cycle.len() + 1).map(name), " -> ")
    }
}
