//! Numbers the classes and nodes canonically, and resolves each child's id to a class.

use std::hint::black_box;
use std::sync::OnceLock;

use hashbrown::HashSet;

use super::classes::{Classes, Shelf};
use super::index::{BATCH, Index};
use super::key::{Key, Name};
use super::part::{Children, Part, address, locate};
use super::{Builder, PendingLabels};
use crate::graph::assemble::{Bounds, Piece};
use crate::graph::{ClassId, Threads};
use crate::input::egraph::{DEFAULT_DELAY, Labels};
use crate::input::ids::Ids;
use crate::input::names::{Names, canonical};
use crate::message::quoted;
use crate::{EGraph, Error, Settings};

/// Below this many nodes, another thread costs more than it saves.
const NODES_PER_THREAD: usize = 8192;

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
        let last = std::mem::take(&mut self.open);
        self.push_part(last);
        if !self.sealed.has_room_to_link(0) {
            return Err(invalid(self.sealed.out_of_memory()));
        }
        let size = self.sealed;
        let threads = Threads::of(settings).on_cores();
        let threads = threads.at_most(size.nodes / NODES_PER_THREAD);
        let children = self.parts.iter_mut();
        let children = Vec::from_iter(children.map(|part| std::mem::take(&mut part.children)));
        let parts = &self.parts[..];

        let all = |names: fn(&Part) -> &Names| Names::concat(parts.iter().map(names));
        let (classes, (node_ids, ops)) = threads.join(
            || Classes::new(parts, size.nodes, threads),
            || (all(|part| &part.node_ids), all(|part| &part.ops)),
        );
        let class_ids = Names::concat(classes.shelves.iter().map(|shelf| &shelf.ids));
        let class_of = |part, run| classes.of_run(part, run);
        let nodes = index_nodes(parts, size.nodes, class_of, threads).map_err(invalid)?;
        // Most files never name a class here.
        let class_index = OnceLock::new();
        let by_class = || class_index.get_or_init(|| index_classes(&class_ids, threads));
        let resolved = threads.map(parts.iter().zip(children), |(part, children)| {
            resolve(part, &children, &nodes, by_class)
        });
        let resolved: Vec<_> = Result::from_iter(resolved).map_err(invalid)?;
        drop(nodes);
        let [types, lets] = [&self.types, &self.lets].map(|labels| labels.link(by_class));
        drop(class_index);

        let mut firsts = vec![0];
        (parts.iter()).for_each(|part| firsts.push(firsts[firsts.len() - 1] + part.nodes.len()));
        let bounds = Bounds {
            classes: class_ids.len(),
            nodes: size.nodes,
            edges: size.edges,
        };
        let shelves = &classes.shelves;
        let (Piece { graph, tags }, _) =
            Piece::assemble(bounds, shelves.len(), threads, |at, piece| {
                gather(&shelves[at], parts, &resolved, &firsts, piece);
            });
        let mut delays = Vec::new();
        for (part, &first) in parts.iter().zip(&firsts) {
            if !part.delays.is_empty() {
                delays.resize(first, DEFAULT_DELAY);
                delays.extend_from_slice(&part.delays);
            }
        }
        let subsumed = Vec::from_iter(parts.iter().map(|part| &part.subsumed[..])).concat();
        let ids = Ids {
            classes: class_ids,
            nodes: node_ids,
            roots: self.roots,
        };
        Ok(EGraph {
            places: tags,
            subsumed,
            delays,
            types,
            lets,
            ..EGraph::written(graph, ids, ops, source)
        })
    }
}

/// From a node's id to its class. Fails on a repeated id.
pub(super) fn index_nodes<'a>(
    parts: &'a [Part],
    nodes: usize,
    class_of: impl Fn(usize, usize) -> u32 + Sync,
    threads: Threads,
) -> Result<Index<impl Fn(u32) -> &'a str + Sync>, String> {
    let keys_of = |at: usize| {
        let (part, mut keys) = (&parts[at], Vec::with_capacity(parts[at].nodes.len()));
        for run in 0..part.runs.len() {
            let class = class_of(at, run);
            let key = |node: usize| part.nodes[node].id.noting(address(at, node)).with(class);
            keys.extend(part.nodes_of_run(run).map(key));
        }
        keys
    };
    let text = move |note| node_id(parts, note);
    let index = Index::new((parts.len(), keys_of), nodes, text, threads);
    let mut seen = HashSet::new();
    let ids = parts.iter().flat_map(|part| part.node_ids.iter());
    match ids
        .take_while(|_| index.has_repeat)
        .find(|&id| !seen.insert(id))
    {
        Some(id) => Err(format!(
            "two nodes have the id {}; give each its own",
            quoted(id)
        )),
        None => Ok(index),
    }
}

fn node_id(parts: &[Part], address: u32) -> &str {
    let (part, node) = locate(address);
    parts[part].node_ids.get(node)
}

fn index_classes<'a>(ids: &'a Names, threads: Threads) -> Index<impl Fn(u32) -> &'a str + Sync> {
    let keys_of = |source: usize| {
        let classes = (source * NODES_PER_THREAD..ids.len()).take(NODES_PER_THREAD);
        classes.map(|class| numbered(ids, class)).collect()
    };
    let sources = ids.len().div_ceil(NODES_PER_THREAD);
    let text = move |note| ids.get(note as usize);
    Index::new((sources, keys_of), ids.len(), text, threads)
}

/// The key of one of the names, with its place as both note and number.
fn numbered(names: &Names, at: usize) -> Key {
    Name::new(names.get(at), || at as u32).with(at as u32)
}

/// The classes of a part's children.
fn resolve<'a, 'b, 'c, N, C>(
    part: &Part,
    children: &Children,
    nodes: &Index<N>,
    classes: impl Fn() -> &'c Index<C>,
) -> Result<Vec<ClassId>, String>
where
    N: Fn(u32) -> &'a str + Sync,
    C: Fn(u32) -> &'b str + Sync + 'c,
{
    let mut resolved = vec![DANGLING; children.ids.len()];
    let text = |note| children.long.get(note as usize);
    let mut keys = Vec::with_capacity(BATCH);
    let batches = children
        .ids
        .chunks(BATCH)
        .zip(children.is_class.chunks(BATCH));
    for ((ids, is_class), found) in batches.zip(resolved.chunks_mut(BATCH)) {
        keys.clear();
        keys.extend(ids.iter().map(|id| id.with(0)));
        if is_class.contains(&false) {
            nodes.find(&keys, text, |at, class| {
                if !is_class[at] {
                    found[at] = ClassId(class);
                }
            });
        }
        if found.contains(&DANGLING) {
            classes().find(&keys, text, |at, class| {
                if found[at] == DANGLING {
                    found[at] = ClassId(class);
                }
            });
        }
    }
    let Some(edge) = resolved.iter().position(|&child| child == DANGLING) else {
        return Ok(resolved);
    };
    let parent = (part.nodes).partition_point(|node| node.children_end as usize <= edge);
    let problem = match children.is_class[edge] {
        true => "is a number but no class id; write a node's id as a string",
        false => "is neither a node nor a class; add it, or remove its parent",
    };
    let key = children.ids[edge].with(0);
    Err(format!(
        "node {} has the child {}, which {problem}",
        quoted(part.node_ids.get(parent)),
        key.spell(|| text(key.note()), quoted)
    ))
}

/// Copies the nodes of some classes, tagged with their places in the input.
///
/// In a file in random order each step misses the cache, so each has a short loop of its own.
fn gather(
    shelf: &Shelf,
    parts: &[Part],
    resolved: &[Vec<ClassId>],
    firsts: &[usize],
    piece: &mut Piece,
) {
    let runs = shelf.runs.iter().map(|&run| locate(run));
    let runs = Vec::from_iter(runs.map(|(part, run)| (part, parts[part].nodes_of_run(run))));
    let mut nodes = Vec::with_capacity(runs.iter().map(|(_, nodes)| nodes.len()).sum());
    for &(at, ref run) in &runs {
        for node in run.clone() {
            let (part, pending) = (&parts[at], &parts[at].nodes[node]);
            let children = &resolved[at][part.edges_of(node)];
            nodes.push((pending.id.with(address(at, node)), pending.cost, children));
        }
    }
    let leads = nodes.iter().map(|(_, _, children)| children.first());
    black_box(leads.fold(0, |all, lead| all ^ lead.map_or(0, |class| class.0)));

    let (mut runs, mut nodes) = (&runs[..], &mut nodes[..]);
    for class in shelf.classes() {
        let (own, rest) = runs.split_at(class.len());
        let (own, others) = nodes.split_at_mut(own.iter().map(|(_, nodes)| nodes.len()).sum());
        (runs, nodes) = (rest, others);
        own.sort_unstable_by(|&(a, ..), &(b, ..)| match a.is_short() || b.is_short() {
            true => a.cmp(&b),
            false => canonical(node_id(parts, a.number()), node_id(parts, b.number())),
        });
        for &mut (key, cost, children) in own {
            let (part, node) = locate(key.number());
            piece.push((firsts[part] + node) as u32, cost, children);
        }
        piece.graph.close_class();
    }
}

impl PendingLabels {
    /// Exports describe classes that they left out, so an unknown class is no fault.
    fn link<'a, 'b, C>(&self, classes: impl Fn() -> &'b Index<C>) -> Labels
    where
        C: Fn(u32) -> &'a str + Sync + 'b,
    {
        let keys = Vec::from_iter((0..self.classes.len()).map(|at| numbered(&self.classes, at)));
        let mut known = Vec::new();
        for batch in keys.chunks(BATCH) {
            let text = |note| self.classes.get(note as usize);
            classes().find(batch, text, |at, class| {
                known.push((class, self.texts.get(batch[at].number() as usize)));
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
