//! Disjoint sets of classes, by union-find.

use super::flat::{ClassId, Graph};

/// Each class leads to the leader of its set.
pub(crate) struct Sets(Vec<ClassId>);

impl Sets {
    /// Each class by itself.
    pub fn new(graph: &Graph) -> Self {
        Self(graph.classes().collect())
    }

    pub fn leader(&mut self, mut class: ClassId) -> ClassId {
        while self.0[class] != class {
            self.0[class] = self.0[self.0[class]];
            class = self.0[class];
        }
        class
    }

    /// Puts the set of `class` under the leader of `other`.
    pub fn unite(&mut self, class: ClassId, other: ClassId) {
        let old = self.leader(class);
        self.0[old] = self.leader(other);
    }

    /// Puts a class by itself again. The same must be done for the rest of its set.
    pub fn reset(&mut self, class: ClassId) {
        self.0[class] = class;
    }
}
