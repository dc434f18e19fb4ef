//! For each class, other classes that every one of its terms contains.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::LazyLock;

use super::witnesses::Witnesses;
use crate::graph::scc::{Components, SMALL_SCC};
use crate::graph::subgraph::Subgraph;
use crate::graph::{ClassId, Graph, NodeId, Parents, Threads};
use crate::tuning::Tuning;
use crate::tuning::work::MANY_PASSES;

/// Full sets would be quadratic. The nearest few catch the short cycles that rewrites make.
const WIDTH: usize = 4;

/// Classes by their *place*, with 0 for an empty slot. Places count from 1, along the classes
/// before a block, and then along the witnesses' order within it.
type Places = [u32; WIDTH];

const NONE: Places = [0; WIDTH];

#[derive(Clone, Copy, Default)]
struct Entry {
    place: u32,
    needs: Places,
}

pub(super) struct Prerequisites<'a> {
    graph: &'a Graph,
    /// In ascending order.
    blocks: Vec<Table<'a>>,
}

impl<'a> Prerequisites<'a> {
    /// Also tells whether each node can be in a term: its children can be built, and without its
    /// own class.
    ///
    /// Guesses from each class's witness, then strikes out guesses until every node of the class
    /// bears them out. Any such fixed point is sound, by induction on the height of a term.
    /// A block knows nothing of what the classes before it need, so no block waits for another.
    pub fn new(
        sub: &'a Subgraph,
        witnesses: &'a Witnesses,
        tuning: &Tuning,
        threads: Threads,
    ) -> (Self, Vec<bool>) {
        let Subgraph {
            graph, components, ..
        } = sub;
        let parents = LazyLock::new(|| Parents::within(graph, components));
        let mut viable = vec![false; graph.node_count()];
        let mut rest = &mut viable[..];
        let tasks = components
            .blocks(tuning.block_classes)
            .into_iter()
            .map(|block| {
                let end = graph.node_range(ClassId(block.end - 1)).end;
                let count = end - graph.node_range(ClassId(block.start)).start;
                let own = rest.split_off_mut(..count as usize);
                (block, own.expect("the blocks share out the nodes"))
            });
        let blocks = threads.map(tasks, |(block, viable)| {
            let mut table = Table::new(graph, witnesses, block.clone());
            let (mut place, mut queued) = (block.start, Vec::new());
            for classes in table.order.chunk_by(|&a, &b| components.together(a, b)) {
                for &class in classes {
                    place += 1;
                    table.guess(class, place);
                }
                if classes.len() <= SMALL_SCC {
                    table.settle_few(classes, components.members(classes[0])[0]);
                } else {
                    queued.resize(block.len(), false);
                    table.settle(classes, &parents, &mut queued);
                }
            }
            let first = graph.node_range(ClassId(block.start)).start;
            for (viable, node) in viable.iter_mut().zip(first..) {
                *viable = table.is_viable(NodeId(node), components);
            }
            table
        });
        (Self { graph, blocks }, viable)
    }

    /// The classes that every extraction contains.
    pub fn required(&self, alive: &[bool]) -> Vec<bool> {
        let graph = self.graph;
        let mut required = vec![false; graph.class_count()];
        let (mut stack, mut common) = (graph.roots.clone(), Vec::new());
        while let Some(class) = stack.pop() {
            if std::mem::replace(&mut required[class], true) {
                continue;
            }
            let table =
                &self.blocks[self.blocks.partition_point(|table| table.first <= class.0) - 1];
            let places = table.entry(class).needs.into_iter();
            let places = places.filter(|&place| place != 0);
            stack.extend(places.map(|place| table.class_at(place)));

            let nodes = graph.nodes_of(class).filter(|&node| alive[node]);
            let mut lists = nodes.map(|node| graph.children(node));
            common.extend_from_slice(lists.next().unwrap_or_default());
            for children in lists {
                common.retain(|child| children.binary_search(child).is_ok());
            }
            stack.append(&mut common);
        }
        required
    }
}

/// The prerequisites of one block's classes.
struct Table<'a> {
    graph: &'a Graph,
    witnesses: &'a Witnesses,
    first: u32,
    /// The block's share of the witnesses' order.
    order: &'a [ClassId],
    entries: Vec<Entry>,
}

impl<'a> Table<'a> {
    fn new(graph: &'a Graph, witnesses: &'a Witnesses, block: Range<u32>) -> Self {
        let place = |end: u32| witnesses.order.partition_point(|class| class.0 < end);
        Self {
            graph,
            witnesses,
            first: block.start,
            order: &witnesses.order[place(block.start)..place(block.end)],
            entries: vec![Entry::default(); block.len()],
        }
    }

    /// Of a class in the block or before it.
    #[inline]
    fn entry(&self, class: ClassId) -> Entry {
        let own = self.entries.get(class.0.wrapping_sub(self.first) as usize);
        own.copied().unwrap_or(Entry {
            place: class.0 + 1,
            needs: NONE,
        })
    }

    #[inline]
    fn index(&self, class: ClassId) -> usize {
        (class.0 - self.first) as usize
    }

    #[inline]
    fn set_needs(&mut self, class: ClassId, needs: Places) {
        let at = self.index(class);
        self.entries[at].needs = needs;
    }

    #[inline]
    fn class_at(&self, place: u32) -> ClassId {
        let own = (place - 1).checked_sub(self.first);
        own.map_or(ClassId(place - 1), |at| self.order[at as usize])
    }

    #[inline]
    fn is_viable(&self, node: NodeId, components: &Components) -> bool {
        let (class, children) = (self.graph.class_of(node), self.graph.children(node));
        // Those in the node's own SCC come last.
        let near = children.iter().rev();
        let mut near = near.take_while(|&&child| components.together(class, child));
        self.witnesses.can_use(self.graph, node)
            && !near.any(|&child| self.entry(child).covers(self.entry(class).place))
    }

    #[inline]
    fn guess(&mut self, class: ClassId, place: u32) {
        let witness = self.witnesses.nodes.get(class);
        let children = witness.map_or(&[][..], |node| self.graph.children(node));
        let mut needs = NONE;
        for &child in children {
            let entry = self.entry(child);
            insert(&mut needs, entry.place);
            for place in entry.needs.into_iter().take_while(|&place| place != 0) {
                insert(&mut needs, place);
            }
        }
        let at = self.index(class);
        self.entries[at] = Entry { place, needs };
    }

    /// Keeps the guesses that each of the class's `doubted` nodes bears out. True if any went.
    #[inline]
    fn strike(&mut self, class: ClassId, doubted: impl Fn(NodeId) -> bool) -> bool {
        let guessed = self.entry(class).needs;
        let mut needs = guessed;
        for node in self.graph.nodes_of(class) {
            if needs == NONE {
                break;
            }
            if doubted(node) && self.witnesses.can_use(self.graph, node) {
                let mut borne = NONE;
                for &child in self.graph.children(node) {
                    let entry = self.entry(child);
                    for place in [entry.place].into_iter().chain(entry.needs) {
                        borne = std::array::from_fn(|at| {
                            borne[at] | u32::from(needs[at] == place).wrapping_neg()
                        });
                    }
                }
                needs = std::array::from_fn(|at| needs[at] & borne[at]);
            }
        }
        if needs == guessed {
            return false;
        }
        let mut kept = needs.into_iter().filter(|&place| place != 0);
        self.set_needs(class, std::array::from_fn(|_| kept.next().unwrap_or(0)));
        true
    }

    /// Strikes to a fixed point in a small SCC, whose classes are numbered from `first`.
    #[inline]
    fn settle_few(&mut self, classes: &[ClassId], first: ClassId) {
        let graph = self.graph;
        // Any other node's children are final, so it has said all that it has to say.
        let is_cyclic = |node| graph.children(node).last() >= Some(&first);
        // The classes in a row, up to the one in hand, that have seen the latest change.
        let mut current = 0;
        for &class in classes {
            let witness = self.witnesses.nodes.get(class);
            let changed = self.strike(class, |node| Some(node) != witness || is_cyclic(node));
            current = if changed { 1 } else { current + 1 };
        }
        for &class in classes.iter().cycle() {
            if current == classes.len() {
                return;
            }
            let changed = self.strike(class, is_cyclic);
            current = if changed { 1 } else { current + 1 };
        }
    }

    /// Strikes to a fixed point in one SCC.
    fn settle(&mut self, classes: &[ClassId], parents: &Parents, queued: &mut [bool]) {
        let graph = self.graph;
        let edges = |&class: &ClassId| 1 + graph.successors(class).len();
        let mut work = MANY_PASSES * classes.iter().map(edges).sum::<usize>();
        let mut queue: VecDeque<ClassId> = classes.iter().copied().collect();
        classes
            .iter()
            .for_each(|&class| queued[self.index(class)] = true);
        while let Some(class) = queue.pop_front() {
            queued[self.index(class)] = false;
            let Some(left) = work.checked_sub(edges(&class)) else {
                // A wide class revisited for each of its children. No guesses is a fixed point too.
                return (classes.iter()).for_each(|&class| self.set_needs(class, NONE));
            };
            work = left;
            if self.strike(class, |_| true) {
                for user in parents.of(class).iter().map(|&node| graph.class_of(node)) {
                    if !queued[self.index(user)] && self.entry(user).needs != NONE {
                        queued[self.index(user)] = true;
                        queue.push_back(user);
                    }
                }
            }
        }
    }
}

impl Entry {
    /// Whether every term of this class contains the class at `place`.
    #[inline]
    fn covers(&self, place: u32) -> bool {
        self.needs
            .iter()
            .fold(self.place == place, |found, &need| found | (need == place))
    }
}

/// Keeps the latest distinct places, in descending order.
#[inline]
fn insert(places: &mut Places, mut place: u32) {
    for slot in places {
        let smaller = if *slot == place { 0 } else { place.min(*slot) };
        *slot = place.max(*slot);
        place = smaller;
    }
}
