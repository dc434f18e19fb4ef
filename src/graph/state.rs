//! An extraction that can be changed one class at a time, with the exact change in DAG cost.
//!
//! Each class counts its users. A switch references the new children before it releases the old
//! ones, so it touches only what really changes, and a log undoes it.

use crate::graph::{ClassId, Graph, NodeId, Selection};

/// A move of more classes than this counts as changing all, so that no query scans a long list.
const HUGE_MOVE: usize = 1024;

#[derive(Clone, Copy, Default)]
pub(crate) struct Slot {
    /// Chosen nodes that use the class, plus one for a root. The class is active if positive.
    pub users: u32,
    pub node: NodeId,
    /// About what it costs to make the class active.
    pub estimate: f32,
    /// The class is being switched or built, or is to be evicted: no new node may use it.
    pub barred: bool,
}

/// A point in the pending move to roll back to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    log: usize,
    built: usize,
    switched: usize,
    pub delta: f64,
}

pub(crate) struct State<'a> {
    pub graph: &'a Graph,
    pub slots: Vec<Slot>,
    /// The change in cost of the pending move.
    pub delta: f64,
    /// The classes that it made active, children first.
    pub built: Vec<ClassId>,
    /// The active classes that it gave another node.
    pub switched: Vec<ClassId>,
    /// Steps taken: a clock that is the same on every machine.
    pub work: usize,
    log: Vec<(ClassId, u32, NodeId)>,
    path: Vec<(ClassId, std::slice::Iter<'a, ClassId>)>,
    released: Vec<NodeId>,
}

impl<'a> State<'a> {
    pub fn new(graph: &'a Graph, term: &[NodeId]) -> Self {
        let mut slots = vec![Slot::default(); graph.class_count()];
        for &node in term {
            slots[graph.class_of(node)].node = node;
            graph
                .children(node)
                .iter()
                .for_each(|&child| slots[child].users += 1);
        }
        graph.roots.iter().for_each(|&root| slots[root].users += 1);
        Self {
            graph,
            slots,
            delta: 0.0,
            built: Vec::new(),
            switched: Vec::new(),
            work: 0,
            log: Vec::new(),
            path: Vec::new(),
            released: Vec::new(),
        }
    }

    #[inline]
    pub fn is_active(&self, class: ClassId) -> bool {
        self.slots[class].users > 0
    }

    /// While a switch asks for a choice: the nodes from that class's user up to the switched one.
    pub fn open_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.path
            .iter()
            .rev()
            .map(|&(class, _)| self.slots[class].node)
    }

    /// Whether the pending move may have switched or built the class.
    pub fn has_changed(&self, class: ClassId) -> bool {
        self.switched.len() + self.built.len() > HUGE_MOVE
            || self.switched.contains(&class)
            || self.built.contains(&class)
    }

    /// Lists the nodes that the pending move gains, marked true, and those that it loses.
    pub fn list_changes(&mut self, changes: &mut Vec<(NodeId, bool)>) {
        changes.clear();
        self.work += 2 * self.log.len();
        // A class's first entry has what it was. No class is barred between switches.
        for &(class, users, node) in &self.log {
            let slot = &mut self.slots[class];
            let (old, new) = (
                (users > 0).then_some(node),
                (slot.users > 0).then_some(slot.node),
            );
            if !std::mem::replace(&mut slot.barred, true) && old != new {
                changes.extend(old.map(|node| (node, false)));
                changes.extend(new.map(|node| (node, true)));
            }
        }
        self.log
            .iter()
            .for_each(|&(class, ..)| self.slots[class].barred = false);
    }

    /// The choices of the active classes.
    pub fn selection(&self) -> Selection {
        let active = self.slots.iter().filter(|slot| slot.users > 0);
        Selection::of(self.graph, active.map(|slot| slot.node))
    }

    /// Gives an active class another node, and builds each inactive class below it from the node
    /// that `choose` picks. If that gives up, nothing changes and the answer is false.
    #[inline]
    pub fn switch(
        &mut self,
        class: ClassId,
        node: NodeId,
        mut choose: impl FnMut(&mut Self, ClassId) -> Option<NodeId>,
    ) -> bool {
        let mark = self.mark();
        let old = self.slots[class].node;
        self.record(class);
        self.open(class, node);
        while let Some((owner, children)) = self.path.last_mut() {
            let Some(&child) = children.next() else {
                let owner = *owner;
                self.path.pop();
                self.slots[owner].barred = false;
                if owner != class {
                    self.built.push(owner);
                }
                continue;
            };
            self.record(child);
            self.slots[child].users += 1;
            let Slot { users, barred, .. } = self.slots[child];
            if users > 1 && !barred {
                continue;
            }
            match if barred { None } else { choose(self, child) } {
                Some(node) => self.open(child, node),
                None => {
                    self.path
                        .drain(..)
                        .for_each(|(class, _)| self.slots[class].barred = false);
                    self.roll_back(mark);
                    return false;
                }
            }
        }
        self.switched.push(class);
        self.release(old);
        true
    }

    #[inline]
    fn open(&mut self, class: ClassId, node: NodeId) {
        self.slots[class].node = node;
        self.slots[class].barred = true;
        self.delta += self.graph.costs[node];
        self.path.push((class, self.graph.children(node).iter()));
    }

    #[inline]
    fn release(&mut self, node: NodeId) {
        let mut next = Some(node);
        while let Some(node) = next {
            self.delta -= self.graph.costs[node];
            for &child in self.graph.children(node) {
                self.record(child);
                self.slots[child].users -= 1;
                if self.slots[child].users == 0 {
                    self.released.push(self.slots[child].node);
                }
            }
            next = self.released.pop();
        }
    }

    #[inline]
    fn record(&mut self, class: ClassId) {
        let slot = self.slots[class];
        self.log.push((class, slot.users, slot.node));
        self.work += 2;
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            log: self.log.len(),
            built: self.built.len(),
            switched: self.switched.len(),
            delta: self.delta,
        }
    }

    #[inline]
    pub fn roll_back(&mut self, mark: Mark) {
        for (class, users, node) in self.log.drain(mark.log..).rev() {
            let slot = &mut self.slots[class];
            (slot.users, slot.node) = (users, node);
        }
        self.built.truncate(mark.built);
        self.switched.truncate(mark.switched);
        self.delta = mark.delta;
    }

    #[inline]
    pub fn undo(&mut self) {
        self.roll_back(Mark::default());
    }

    #[inline]
    pub fn commit(&mut self) {
        self.log.clear();
        self.undo();
    }
}
