//! Cost sets: the classes under a node, and their total cost.

use smallvec::SmallVec;

use super::table::Table;
use super::trie::{self, Forest, Trie};
use crate::graph::{ClassId, NodeId};

/// How many classes a set holds inline before it moves them into its trie.
const INLINE: usize = 12;

/// A class id, as narrow as the graph allows.
pub(super) trait Key: Copy + Send + Sync + Into<u32> {
    fn narrow(class: u32) -> Self;
}

impl Key for u16 {
    fn narrow(class: u32) -> Self {
        class as Self
    }
}

impl Key for u32 {
    fn narrow(class: u32) -> Self {
        class
    }
}

/// A class's choice and the classes under it, itself included. A small set is all inline. A large
/// one keeps its newest classes inline, so that neighbours share one trie.
pub(super) struct CostSet<'a, K> {
    pub node: NodeId,
    trie: Trie<'a>,
    inline: SmallVec<[K; INLINE]>,
}

/// The union of some cost sets.
#[derive(Default)]
pub(super) struct Merged<'a> {
    trie: Trie<'a>,
    rest: Vec<u32>,
}

/// One thread's means to merge cost sets.
pub(super) struct Merger<'a> {
    pub forest: Forest<'a>,
    costs: &'a Table,
    /// For each class, the last merge that took it.
    taken: Vec<u32>,
    merges: u32,
}

impl<'a> Merger<'a> {
    pub fn new(forest: Forest<'a>, costs: &'a Table, classes: usize) -> Self {
        Self {
            forest,
            costs,
            taken: vec![0; classes],
            merges: 0,
        }
    }

    pub fn contains<K: Key>(&self, set: &CostSet<'a, K>, class: ClassId) -> bool {
        set.inline.iter().any(|&key| key.into() == class.0)
            || self.forest.contains(set.trie, class.0)
    }

    /// Leaves the union in `merged`, and returns its weight.
    #[inline]
    pub fn merge<'s, K: Key + 's>(
        &mut self,
        sets: impl Iterator<Item = &'s CostSet<'a, K>> + Clone,
        merged: &mut Merged<'a>,
    ) -> f64
    where
        'a: 's,
    {
        let trie = sets
            .clone()
            .fold(None, |all, set| self.forest.union(all, set.trie));
        let mut weight = trie::weight(trie);
        // A pass merges at most twice a node, so this cannot wrap.
        self.merges += 1;
        merged.trie = trie;
        merged.rest.clear();
        for set in sets {
            let shares_trie = trie::same(set.trie, trie);
            for class in set.inline.iter().map(|&key| key.into()) {
                if std::mem::replace(&mut self.taken[class as usize], self.merges) != self.merges
                    && (shares_trie || !self.forest.contains(trie, class))
                {
                    merged.rest.push(class);
                    weight += self.costs.get(class as usize);
                }
            }
        }
        weight
    }

    /// The set of `class`, given the union of its node's children. Its cost must be in the table.
    pub fn finish<K: Key>(
        &mut self,
        class: ClassId,
        node: NodeId,
        merged: &mut Merged<'a>,
    ) -> CostSet<'a, K> {
        merged.rest.push(class.0);
        if merged.rest.len() > INLINE {
            merged.rest.sort_unstable();
            merged.trie = self.forest.extend(merged.trie, &merged.rest);
            merged.rest.clear();
        }
        let keys = std::array::from_fn(|at| K::narrow(merged.rest.get(at).copied().unwrap_or(0)));
        let inline = SmallVec::from_buf_and_len(keys, merged.rest.len());
        CostSet {
            node,
            trie: merged.trie,
            inline,
        }
    }
}
