//! Strongly connected components (SCCs) of the classes that the roots can reach.

use std::ops::Range;

use crate::graph::tarjan::Tarjan;
use crate::graph::{ClassId, Graph, NodeId};

const UNREACHED: u32 = u32::MAX;

/// In an SCC of up to this many classes, going over all again is faster than finding the users.
pub(crate) const SMALL_SCC: usize = 8;

/// A block ends with the component that brings it to this many classes. Tests get many borders.
const CLASSES_PER_BLOCK: u32 = if cfg!(test) { 16 } else { 8192 };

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
        let roots = graph.roots.iter().copied();
        Tarjan::new(graph, keep).search(roots, |members| found.push(members.iter().copied()));
        found
    }

    /// Those of a sorted graph, whose components are runs of classes. `first` has the start of each,
    /// and the end of the last.
    pub(super) fn of_runs(first: Vec<u32>) -> Self {
        let classes = first[first.len() - 1];
        let mut component = Vec::with_capacity(classes as usize);
        for (number, &end) in (0..).zip(&first[1..]) {
            component.resize(end as usize, number);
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
    fn push(&mut self, members: impl Iterator<Item = ClassId>) {
        for member in members {
            self.component[member] = self.first.len() as u32 - 1;
            self.order.push(member);
        }
        self.first.push(self.order.len() as u32);
    }

    /// Cuts a sorted graph's classes into runs of whole components, for threads to share. The cuts
    /// depend on the graph alone.
    pub fn blocks(&self) -> Vec<Range<u32>> {
        let (mut blocks, mut start) = (Vec::new(), 0);
        while (start as usize) < self.order.len() {
            let last = self.order.len().min((start + CLASSES_PER_BLOCK) as usize) - 1;
            let end = self.first[self.component[last] as usize + 1];
            blocks.push(start..end);
            start = end;
        }
        blocks
    }

    /// What a sorted graph's components fall into with only the nodes that `keep` accepts.
    /// `is_reached` must tell the classes that the roots reach through those nodes.
    ///
    /// Dropping nodes can only split a component, so each is searched by itself.
    pub fn refine(
        &self,
        graph: &Graph,
        keep: impl Fn(NodeId) -> bool,
        is_reached: impl Fn(ClassId) -> bool,
    ) -> Self {
        let (mut found, mut tarjan) = (Self::empty(graph.class_count()), Tarjan::default());
        for members in self.iter() {
            if !members.iter().any(|&class| is_reached(class)) {
                continue;
            }
            if members.len() == 1 {
                found.push(members.iter().copied());
                continue;
            }
            let (first, count) = (members[0].0, members.len() as u32);
            let outside = |class: &ClassId| ClassId(first + class.0);
            tarjan.confine(graph, first..first + count, &keep);
            tarjan.search((0..count).map(ClassId), |inner| {
                if is_reached(outside(&inner[0])) {
                    found.push(inner.iter().map(outside));
                }
            });
        }
        found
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
