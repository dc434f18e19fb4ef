//! For each class, other classes that every one of its terms contains.

use std::collections::VecDeque;

use crate::graph::ground::Grounding;
use crate::graph::{ClassId, Graph, Parents};

/// Full sets would be quadratic. The nearest few catch the short cycles that rewrites make.
const WIDTH: usize = 4;

/// Places in the grounding order counted from 1, with 0 for an empty slot.
type Places = [u32; WIDTH];

#[derive(Clone, Copy, Default)]
struct Entry {
    place: u32,
    needs: Places,
}

pub(super) struct Prerequisites {
    entries: Vec<Entry>,
    order: Vec<ClassId>,
}

impl Prerequisites {
    /// Guesses from each class's witness, then strikes out guesses until every node of the class
    /// bears them out. Any such fixed point is sound, by induction on the height of a term.
    pub fn new(graph: &Graph, parents: &Parents, grounding: &Grounding) -> Self {
        let mut entries = vec![Entry::default(); graph.class_count()];
        for (at, &class) in grounding.order.iter().enumerate() {
            let mut needs = [0; WIDTH];
            for &child in grounding
                .witness
                .get(class)
                .map_or(&[][..], |n| graph.children(n))
            {
                let entry = entries[child];
                if needs[0] == 0 {
                    needs = std::array::from_fn(|slot| {
                        if slot == 0 {
                            entry.place
                        } else {
                            entry.needs[slot - 1]
                        }
                    });
                } else if entry.place > needs[WIDTH - 1] {
                    insert(&mut needs, entry.place);
                    entry
                        .needs
                        .iter()
                        .for_each(|&place| insert(&mut needs, place));
                }
            }
            entries[class] = Entry {
                place: at as u32 + 1,
                needs,
            };
        }

        // By id, not by place, to walk the graph's arrays in order.
        let is_in_doubt =
            |class: ClassId| entries[class].needs != [0; WIDTH] && graph.nodes_of(class).len() > 1;
        let mut queued: Vec<bool> = graph.classes().map(is_in_doubt).collect();
        let mut queue: VecDeque<_> = graph.classes().filter(|&class| queued[class]).collect();
        let mut work = 16 * (graph.node_count() + graph.edge_count());
        while let Some(class) = queue.pop_front() {
            queued[class] = false;
            let mut needs = entries[class].needs;
            for node in graph.nodes_of(class).filter(|&node| grounding.usable[node]) {
                if needs == [0; WIDTH] {
                    break;
                }
                let mut borne = [false; WIDTH];
                for &child in graph.children(node) {
                    let entry = &entries[child];
                    for (borne, &place) in borne.iter_mut().zip(&needs) {
                        *borne |= entry.covers(place);
                    }
                }
                needs = std::array::from_fn(|slot| if borne[slot] { needs[slot] } else { 0 });
            }
            work = work.saturating_sub(graph.successors(class).len());
            if work == 0 {
                // A wide class revisited for each of its children. No guesses is a fixed point too.
                entries
                    .iter_mut()
                    .for_each(|entry| entry.needs = [0; WIDTH]);
                break;
            }
            if needs != entries[class].needs {
                entries[class].needs = needs;
                for user in parents.of(class).iter().map(|&node| graph.class_of(node)) {
                    if !queued[user] && entries[user].needs != [0; WIDTH] {
                        queued[user] = true;
                        queue.push_back(user);
                    }
                }
            }
        }
        Self {
            entries,
            order: grounding.order.clone(),
        }
    }

    /// Drops each node with a child that is its own class, or can only be built from it.
    pub fn drop_circular(&self, graph: &Graph, alive: &mut [bool]) {
        for node in graph.nodes() {
            let place = self.entries[graph.class_of(node)].place;
            alive[node] &= !graph
                .children(node)
                .iter()
                .any(|&c| self.entries[c].covers(place));
        }
    }

    /// The classes that every extraction contains.
    pub fn required(&self, graph: &Graph, alive: &[bool]) -> Vec<bool> {
        let mut required = vec![false; graph.class_count()];
        // For a child: the last node seen to use it, and how many nodes of that class did.
        let mut uses = vec![(u32::MAX, 0usize); graph.class_count()];
        let mut stack = graph.roots.clone();
        while let Some(class) = stack.pop() {
            if std::mem::replace(&mut required[class], true) {
                continue;
            }
            let places = self.entries[class]
                .needs
                .into_iter()
                .filter(|&place| place != 0);
            stack.extend(places.map(|place| self.order[place as usize - 1]));

            let nodes = graph.nodes_of(class).filter(|&node| alive[node]);
            let count = nodes.clone().count();
            for node in nodes {
                for &child in graph.children(node) {
                    let (last, users) = uses[child];
                    if last != node.0 {
                        let same_class = graph.node_range(class).contains(&last);
                        uses[child] = (node.0, if same_class { users + 1 } else { 1 });
                        if uses[child].1 == count {
                            stack.push(child);
                        }
                    }
                }
            }
        }
        required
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
