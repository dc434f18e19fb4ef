//! Numbers the classes and nodes canonically, and resolves each child's id to a class.

use std::sync::OnceLock;

use hashbrown::HashSet;

use super::batch::{Batch, Children};
use super::classes;
use super::endings::Endings;
use super::gather::Cuts;
use super::index::{BATCH, Index};
use super::key::PackedId;
use super::{Builder, PendingLabels};
use crate::graph::assemble::{Assembly, Piece};
use crate::graph::{ClassId, Threads};
use crate::input::egglog;
use crate::input::egraph::Labels;
use crate::input::ids::Ids;
use crate::input::names::Names;
use crate::message::quoted;
use crate::{EGraph, Error};

/// Below this many nodes, another thread costs more than it saves.
const NODES_PER_THREAD: usize = 8192;

const DANGLING: ClassId = ClassId(u32::MAX);

impl Builder {
    pub(crate) fn link(mut self, source: &str, threads: Threads) -> Result<EGraph, Error> {
        let invalid = |message: String| Error::input(source, message);
        if let Some(fault) = self.fault.take() {
            return Err(invalid(fault));
        }
        let last = std::mem::take(&mut self.open);
        self.push_batch(last);
        if !self.sealed.has_room_to_link(0) {
            return Err(invalid(self.sealed.out_of_memory()));
        }
        let size = self.sealed;
        let threads = threads.at_most(size.nodes / NODES_PER_THREAD);
        let (batches, written) = (self.batches, self.written);
        let (class_ids, classes) = classes::number(&batches, threads);
        let nodes = index_nodes(&batches, &written.ids, &classes, threads);
        // Most files never name a class here.
        let class_index = OnceLock::new();
        let by_class =
            || class_index.get_or_init(|| index_all(&class_ids, class_ids.len(), threads));
        let cuts = Cuts::new(class_ids.len(), size.nodes);
        // Each batch is dropped at once, and the next can have its memory.
        let dealt = threads.map(batches.into_iter().zip(classes), |(batch, classes)| {
            let children = resolve(&batch.children, &nodes, by_class);
            let children = children.map_err(|edge| dangling(&batch, &written.ids, edge))?;
            Ok(cuts.deal(&batch, &classes, &children))
        });
        let has_repeat = nodes.has_repeat;
        drop(nodes);
        let check_ids = || check_ids(&written.ids, size.nodes, threads);
        // A repeated id may be why a child is missing.
        let dealt: Vec<_> = Result::from_iter(dealt)
            .map_err(|dangling| invalid(check_ids().err().unwrap_or(dangling)))?;
        let [types, lets] = [&self.types, &self.lets].map(|labels| labels.link(by_class));
        drop(class_index);

        let empty = Piece::with_capacity(class_ids.len(), size.nodes, size.edges);
        let assembly = Assembly::new(empty, threads);
        let repeats = threads.map(0..cuts.count(), |at| {
            assembly.add(at, |piece| cuts.gather(at, &dealt, &written.ids, piece))
        });
        let Piece { graph, origin } = assembly.finish();
        if has_repeat || repeats.contains(&true) {
            check_ids().map_err(invalid)?;
        }
        let ids = Ids {
            classes: class_ids,
            nodes: written.ids,
            roots: self.roots,
        };
        let egraph = EGraph {
            places: origin.into_iter().map(|place| place.0).collect(),
            subsumed: written.subsumed,
            delays: written.delays,
            uses: written.uses,
            scopes: written.scopes,
            keys: written.keys,
            types,
            lets,
            ..EGraph::written(graph, ids, written.ops, source)
        };
        egglog::interpret(egraph).map_err(invalid)
    }
}

/// Fails on the first id that an earlier node has too, if the first `count` have a repeat.
pub(super) fn check_ids(ids: &Names, count: usize, threads: Threads) -> Result<(), String> {
    if !index_all(ids, count.min(ids.len()), threads).has_repeat {
        return Ok(());
    }
    let mut seen = HashSet::new();
    let id = ids.iter().find(|&id| !seen.insert(id)).unwrap_or_default();
    Err(format!(
        "two nodes have the id {}; node ids must be unique",
        quoted(id)
    ))
}

/// From the node ids that are sought to their classes, given those of each batch's runs.
fn index_nodes<'a>(
    batches: &[Batch],
    ids: &'a Names,
    classes: &[Vec<u32>],
    threads: Threads,
) -> Index<'a> {
    let sought = Endings::union(batches.iter().map(|batch| &batch.sought));
    let keys_of = |at: usize| {
        let (batch, first) = (&batches[at], batches[at].first as usize);
        // With no branch, which in a file in random order would be mispredicted.
        let (mut nodes, mut count) = (vec![0; batch.nodes.len()], 0);
        for node in 0..nodes.len() {
            nodes[count] = node;
            count += usize::from(sought.contains(ids.bytes_of(first + node)));
        }
        let class = |node: usize| classes[at][usize::from(batch.run_of[node])];
        let key = |&node: &usize| noted(ids, first + node).with(class(node));
        nodes[..count].iter().map(key).collect()
    };
    Index::new((batches.len(), keys_of), ids.len(), ids, threads)
}

/// From each of the first `count` names to its place.
fn index_all<'a>(names: &'a Names, count: usize, threads: Threads) -> Index<'a> {
    let keys_of = |source: usize| {
        let places = (source * NODES_PER_THREAD..count).take(NODES_PER_THREAD);
        places.map(|at| noted(names, at).with(at as u32)).collect()
    };
    let sources = count.div_ceil(NODES_PER_THREAD);
    Index::new((sources, keys_of), count, names, threads)
}

/// One of the names, with its place as its note.
fn noted(names: &Names, at: usize) -> PackedId {
    PackedId::new(names.get(at), || at as u32)
}

/// The classes of a batch's children, or the first child that has none.
fn resolve<'a>(
    children: &Children,
    nodes: &Index,
    classes: impl Fn() -> &'a Index<'a>,
) -> Result<Vec<ClassId>, usize> {
    let mut resolved = vec![DANGLING; children.ids.len()];
    let batches = children.ids.chunks(BATCH).zip(resolved.chunks_mut(BATCH));
    for ((ids, found), first) in batches.zip((0..).step_by(BATCH)) {
        let is_node = |at: usize| !children.is_class(first + at);
        if (0..ids.len()).any(is_node) {
            nodes.find(ids, &children.long, |at, class| {
                if is_node(at) {
                    found[at] = ClassId(class);
                }
            });
        }
        if found.contains(&DANGLING) {
            classes().find(ids, &children.long, |at, class| {
                if found[at] == DANGLING {
                    found[at] = ClassId(class);
                }
            });
        }
    }
    let dangling = resolved.iter().position(|&child| child == DANGLING);
    dangling.map_or(Ok(resolved), Err)
}

fn dangling(batch: &Batch, ids: &Names, edge: usize) -> String {
    let (nodes, children) = (&batch.nodes, &batch.children);
    let parent = nodes.partition_point(|node| node.children_end as usize <= edge);
    let problem = if children.is_class(edge) {
        "is a number but not a class id; write a node's id as a string"
    } else {
        "is neither a node nor a class; add it, or remove its parent"
    };
    let key = children.ids[edge].with(0);
    format!(
        "node {} has the child {}, which {problem}",
        quoted(ids.get(batch.first as usize + parent)),
        key.spell(|| children.long.get(key.note() as usize), quoted)
    )
}

impl PendingLabels {
    /// Exports describe classes that they left out, so an unknown class is no fault.
    fn link<'a>(&self, classes: impl Fn() -> &'a Index<'a>) -> Labels {
        let keys = Vec::from_iter((0..self.classes.len()).map(|at| noted(&self.classes, at)));
        let mut known = Vec::new();
        for (batch, first) in keys.chunks(BATCH).zip((0..).step_by(BATCH)) {
            classes().find(batch, &self.classes, |at, class| {
                known.push((class, self.texts.get(first + at)));
            });
        }
        known.sort_unstable();
        let mut labels = Labels::default();
        for (class, text) in known {
            labels.classes.push(ClassId(class));
            labels.texts.push(text);
        }
        labels
    }
}
