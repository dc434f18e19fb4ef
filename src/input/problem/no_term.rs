//! Explains why a root has no finite term.

use super::Problem;
use super::flaw::Ban;
use crate::graph::{ClassId, NodeId, Parents};
use crate::input::egglog::{EXPORT_IN_FULL, Exporter, describe_cut, is_truncated};
use crate::message::{listed, message};
use crate::{Error, Message};

impl Problem<'_> {
    pub fn no_term(&self, root: ClassId) -> Error {
        let built = self.build_lifting_bans();
        let banned = built[root].map(|_| self.banned_nodes(root, &built));
        let mut reason = match &banned {
            Some(nodes) => self.describe_bans(nodes),
            None => self.describe_cycle(root, &built),
        };
        // egglog also drops rows without a mark, so there any class may have lost its term.
        if Exporter::of(self.egraph) == Some(Exporter::Egglog)
            && let Some(cut) = describe_cut(self.egraph)
        {
            let is_cut = |&node: &NodeId| self.describer().ban(node) == Some(Ban::Truncated);
            let has_remedy = is_truncated(self.egraph) && banned.iter().flatten().any(is_cut);
            let remedy = match has_remedy {
                true => String::new(),
                false => format!("; or {EXPORT_IN_FULL}"),
            };
            reason = message!("{cut}, and in what is left {}{remedy}", reason);
        }
        Error::NoTerm {
            file: self.egraph.source.clone(),
            root: self.egraph.class_name(root).to_owned(),
            reason,
        }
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
        let mut ready: [Vec<NodeId>; Ban::KINDS + 1] = Default::default();
        let queue = |node| self.describer().ban(node).map_or(0, |ban| ban as usize + 1);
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

    /// One node for each kind of ban that the root's term had to lift.
    fn banned_nodes(&self, root: ClassId, built: &[Option<NodeId>]) -> Vec<NodeId> {
        let mut examples = [None; Ban::KINDS];
        let mut unvisited = built.to_vec();
        let mut stack = vec![root];
        while let Some(class) = stack.pop() {
            if let Some(node) = unvisited[class].take() {
                if let Some(ban) = self.describer().ban(node) {
                    examples[ban as usize].get_or_insert(node);
                }
                stack.extend(self.graph.children(node));
            }
        }
        // In reverse, so that the advice on truncation ends the sentence.
        examples.into_iter().rev().flatten().collect()
    }

    fn describe_bans(&self, nodes: &[NodeId]) -> Message {
        let bans = nodes
            .iter()
            .map(|&node| self.describer().describe_ban(node));
        let bans = listed(bans, ", or ");
        message!(
            "every term needs a node that may not be chosen, such as {}",
            bans
        )
    }

    fn describe_cycle(&self, root: ClassId, built: &[Option<NodeId>]) -> Message {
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
        let cycle = self.describer().name_cycle(&path);
        message!(
            "every choice runs into a cycle, such as {}; one of these classes needs a node \
             that does not depend on the cycle",
            cycle
        )
    }
}
