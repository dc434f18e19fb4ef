//! Numbers the classes and nodes canonically, and resolves each child's id to a class.

use std::sync::OnceLock;

use super::index::{BATCH, Index};
use super::{Builder, Pending, PendingLabels};
use crate::graph::{ClassId, Graph, Threads};
use crate::input::egraph::Labels;
use crate::input::names::{Names, canonical};
use crate::message::quoted;
use crate::{EGraph, Error, Settings};

/// Below this many nodes, a second thread costs more than it saves.
const PARALLEL_NODES: usize = 8192;

const DANGLING: ClassId = ClassId(u32::MAX);

impl Builder {
    pub(crate) fn link(mut self, source: &str, settings: &Settings) -> Result<EGraph, Error> {
        let invalid = |message| Error::Input {
            file: source.to_owned(),
            message,
        };
        if let Some(fault) = self.fault.take() {
            return Err(invalid(fault));
        }
        let threads = Threads::of(settings).at_most(1 + self.nodes.len() / PARALLEL_NODES);
        let number = || {
            let (class_ids, class_of_run) = self.runs.sorted_distinct();
            let class_of: Vec<u32> = self
                .nodes
                .iter()
                .map(|node| class_of_run[node.run as usize])
                .collect();
            let places = self.order_nodes(&class_of, class_ids.len());
            (class_ids, class_of, places)
        };
        let (nodes, (class_ids, class_of, places)) = threads.join(|| self.index_nodes(), number);

        let mut children = vec![ClassId(0); self.children.len()];
        let linker = Linker {
            builder: &self,
            nodes: nodes.map_err(invalid)?,
            class_of: &class_of,
            class_ids: &class_ids,
            classes: OnceLock::new(),
        };
        let chunks = children.chunks_mut(2 * PARALLEL_NODES).enumerate();
        threads.map(chunks, |(at, chunk)| {
            linker.resolve(chunk, at * 2 * PARALLEL_NODES)
        });
        if let Some(edge) = children.iter().position(|&child| child == DANGLING) {
            return Err(invalid(self.describe_dangling(edge)));
        }
        let [types, lets] = [&self.types, &self.lets].map(|labels| labels.link(&linker));
        drop(linker);
        self.children = Names::default();

        let mut graph = Graph::with_capacity(class_ids.len(), places.len(), children.len());
        for class in places.chunk_by(|&a, &b| class_of[a as usize] == class_of[b as usize]) {
            for &place in class {
                let place = place as usize;
                let start = place
                    .checked_sub(1)
                    .map_or(0, |before| self.nodes[before].children_end);
                let Pending {
                    cost, children_end, ..
                } = self.nodes[place];
                graph.push_node(
                    cost,
                    children[start as usize..children_end as usize]
                        .iter()
                        .copied(),
                );
            }
            graph.close_class();
        }
        Ok(EGraph {
            graph,
            class_ids,
            places,
            node_ids: self.node_ids,
            ops: self.ops,
            subsumed: self.subsumed,
            declared_roots: self.roots,
            types,
            lets,
            source: source.to_owned(),
        })
    }

    /// The nodes' places in the input, by class and then in the canonical order of their ids.
    fn order_nodes(&self, class_of: &[u32], classes: usize) -> Vec<u32> {
        let mut next = vec![0u32; classes + 1];
        class_of
            .iter()
            .for_each(|&class| next[class as usize + 1] += 1);
        (0..classes).for_each(|class| next[class + 1] += next[class]);
        let mut places = vec![0; class_of.len()];
        for (&class, place) in class_of.iter().zip(0..) {
            places[next[class as usize] as usize] = place;
            next[class as usize] += 1;
        }
        let id = |place: &u32| self.node_ids.get(*place as usize);
        let mut start = 0;
        for &end in &next[..classes] {
            places[start..end as usize].sort_unstable_by(|a, b| canonical(id(a), id(b)));
            start = end as usize;
        }
        places
    }

    fn describe_dangling(&self, edge: usize) -> String {
        let parent = self
            .nodes
            .partition_point(|node| node.children_end as usize <= edge);
        let problem = match self.child_is_class[edge] {
            true => "is a number but no class id; write a node's id as a string",
            false => "is neither a node nor a class; add it, or remove its parent",
        };
        let (parent, child) = (self.node_ids.get(parent), self.children.get(edge));
        format!(
            "node {} has the child {}, which {problem}",
            quoted(parent),
            quoted(child)
        )
    }
}

/// Turns ids into classes.
struct Linker<'a> {
    builder: &'a Builder,
    nodes: Index<'a>,
    class_of: &'a [u32],
    class_ids: &'a Names,
    /// Most files never name a class here.
    classes: OnceLock<Index<'a>>,
}

impl Linker<'_> {
    fn classes(&self) -> &Index<'_> {
        self.classes.get_or_init(|| Index::new(self.class_ids))
    }

    /// Fills in the classes of the children from number `first` on.
    fn resolve(&self, classes: &mut [ClassId], first: usize) {
        let ids = &self.builder.children;
        for (batch, first) in classes.chunks_mut(BATCH).zip((first..).step_by(BATCH)) {
            batch.fill(DANGLING);
            let is_class = &self.builder.child_is_class[first..first + batch.len()];
            if is_class.contains(&false) {
                let nodes = self.nodes.find_batch(ids, first);
                for ((class, node), is_class) in batch.iter_mut().zip(nodes).zip(is_class) {
                    if let (Some(node), false) = (node, is_class) {
                        *class = ClassId(self.class_of[node as usize]);
                    }
                }
            }
            if batch.contains(&DANGLING) {
                for (class, found) in batch.iter_mut().zip(self.classes().find_batch(ids, first)) {
                    if *class == DANGLING {
                        *class = found.map_or(DANGLING, ClassId);
                    }
                }
            }
        }
    }
}

impl PendingLabels {
    /// Exports describe classes that they left out, so an unknown class is no fault.
    fn link(&self, linker: &Linker) -> Labels {
        let entries = self.classes.iter().zip(self.texts.iter());
        let mut known: Vec<_> = entries
            .filter_map(|(id, text)| Some((linker.classes().find(id)?, text)))
            .collect();
        known.sort_unstable();
        let mut labels = Labels::default();
        for (class, text) in known {
            labels.classes.push(ClassId(class));
            labels.texts.push(text);
        }
        labels
    }
}
