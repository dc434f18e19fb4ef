//! Strongly connected components (SCCs) of the classes that the roots can reach.

use std::ops::Range;

use crate::graph::tarjan::Tarjan;
use crate::graph::{ClassId, Graph, NodeId, Threads};

const UNREACHED: u32 = u32::MAX;

/// In an SCC of up to this many classes, going over all again is faster than finding the users.
pub(crate) const SMALL_SCC: usize = 8;

/// The classes that a thread takes at a time, where the result does not depend on that.
pub(super) fn classes_per_piece(graph: &Graph, threads: Threads) -> u32 {
    const MOST: usize = 2048;
    let few_for_each = graph.class_count() / threads.count().pow(2);
    few_for_each.clamp(1, MOST) as u32
}

/// The components, children before parents.
pub(crate) struct Components {
    component: Vec<u32>,
    order: Vec<ClassId>,
    first: Vec<u32>,
}

impl Components {
    /// Following only the nodes that `keep` accepts.
    pub fn new(graph: &Graph, keep: impl Fn(NodeId) -> bool) -> Self {
        let mut found = Self::empty(graph.class_count());
        Tarjan::new(graph, keep).search(graph.roots.iter().copied(), |members| found.push(members));
        found
    }

    /// The components of a sorted graph, which are runs of classes. `first` has the start of each,
    /// and the end of the last.
    pub(super) fn of_runs(first: Vec<u32>) -> Self {
        let classes = first[first.len() - 1];
        let mut component = vec![0; classes as usize + 1];
        first[1..].iter().for_each(|&at| component[at as usize] = 1);
        component.pop();
        let mut count = 0;
        for slot in &mut component {
            count += *slot;
            *slot = count;
        }
        Self {
            component,
            order: (0..classes).map(ClassId).collect(),
            first,
        }
    }

    fn empty(classes: usize) -> Self {
        let mut first = Vec::with_capacity(classes + 1);
        first.push(0);
        Self {
            component: vec![UNREACHED; classes],
            order: Vec::with_capacity(classes),
            first,
        }
    }

    #[inline]
    fn push(&mut self, members: &[ClassId]) {
        for &member in members {
            self.component[member] = self.first.len() as u32 - 1;
            self.order.push(member);
        }
        self.first.push(self.order.len() as u32);
    }

    /// Cuts a sorted graph's classes into runs of whole components, for threads to share. Each
    /// ends with the component that brings it to this many `classes`.
    pub fn blocks(&self, classes: u32) -> Vec<Range<u32>> {
        let (mut blocks, mut start) = (Vec::new(), 0);
        while (start as usize) < self.order.len() {
            let last = self.order.len().min((start + classes) as usize) - 1;
            let end = self.first[self.component[last] as usize + 1];
            blocks.push(start..end);
            start = end;
        }
        blocks
    }

    /// What a sorted graph's components fall into with only the nodes that `keep` accepts.
    /// `own` runs on this thread meanwhile. With its outcome, `is_reached` must tell the classes
    /// that the roots reach through those nodes.
    ///
    /// Dropping nodes can only split a component, so each is searched by itself.
    pub fn refine<T>(
        &self,
        graph: &Graph,
        keep: impl Fn(NodeId) -> bool + Sync,
        (own, is_reached): (impl FnOnce() -> T, impl Fn(&T, ClassId) -> bool),
        threads: Threads,
    ) -> (Self, T) {
        let blocks = self.blocks(classes_per_piece(graph, threads));
        let (outcome, blocks) = threads.map_beside(own, blocks, |block| {
            let (mut order, mut sizes) = (Vec::with_capacity(block.len()), Vec::new());
            let (mut tarjan, mut start) = (Tarjan::default(), block.start);
            while start < block.end {
                let classes = start..start + self.size_of(ClassId(start)) as u32;
                start = classes.end;
                split(graph, classes, &keep, &mut tarjan, |first, members| {
                    (members.iter()).for_each(|member| order.push(ClassId(first + member.0)));
                    sizes.push(members.len() as u32);
                });
            }
            (order, sizes)
        });
        let mut found = Self::empty(graph.class_count());
        for (order, sizes) in blocks {
            let mut rest = &order[..];
            for size in sizes {
                let members;
                (members, rest) = rest.split_at(size as usize);
                if is_reached(&outcome, members[0]) {
                    found.push(members);
                }
            }
        }
        (found, outcome)
    }

    /// The reached classes, component by component, each in depth-first postorder.
    pub fn order(&self) -> &[ClassId] {
        &self.order
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[ClassId]> {
        self.first
            .windows(2)
            .map(|ends| &self.order[ends[0] as usize..ends[1] as usize])
    }

    /// The component of a reached class.
    pub fn members(&self, class: ClassId) -> &[ClassId] {
        let at = self.component[class] as usize;
        &self.order[self.first[at] as usize..self.first[at + 1] as usize]
    }

    /// The place of a reached class's component.
    #[inline]
    pub fn number(&self, class: ClassId) -> usize {
        self.component[class] as usize
    }

    /// Whether two reached classes lie in one component.
    #[inline]
    pub fn together(&self, a: ClassId, b: ClassId) -> bool {
        self.component[a] == self.component[b]
    }

    /// The size of a class's component, or 0 if the roots do not reach it.
    #[inline]
    pub fn size_of(&self, class: ClassId) -> usize {
        match self.component[class] {
            UNREACHED => 0,
            at => (self.first[at as usize + 1] - self.first[at as usize]) as usize,
        }
    }
}

/// Passes `found` the components among `classes`, as the first class and numbers from there.
#[inline]
fn split(
    graph: &Graph,
    classes: Range<u32>,
    keep: impl Fn(NodeId) -> bool,
    tarjan: &mut Tarjan,
    mut found: impl FnMut(u32, &[ClassId]),
) {
    let (first, [a, b]) = (classes.start, [ClassId(0), ClassId(1)]);
    let uses = |user: ClassId, child: ClassId| {
        let has_child = |node| {
            graph
                .children(node)
                .iter()
                .any(|other| other.0 == first + child.0)
        };
        (graph.nodes_of(ClassId(first + user.0))).any(|node| keep(node) && has_child(node))
    };
    // A class and its inverse are by far the most common cycle.
    match classes.len() {
        1 => found(first, &[a]),
        2 if !uses(a, b) => [a, b].iter().for_each(|&class| found(first, &[class])),
        2 if !uses(b, a) => [b, a].iter().for_each(|&class| found(first, &[class])),
        2 => found(first, &[b, a]),
        count => {
            tarjan.confine(graph, classes, keep);
            tarjan.search((0..count as u32).map(ClassId), |members| {
                found(first, members)
            });
        }
    }
}
