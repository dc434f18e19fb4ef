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
    pub weight: f64,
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
}

impl<'a> Merger<'a> {
    pub fn new(forest: Forest<'a>, costs: &'a Table) -> Self {
        Self { forest, costs }
    }

    pub fn contains<K: Key>(&self, set: &CostSet<'a, K>, class: ClassId) -> bool {
        set.inline.iter().any(|&key| key.into() == class.0)
            || self.forest.contains(set.trie, class.0)
    }

    /// Leaves the union in `merged`, and returns its weight.
    #[inline]
    pub fn merge<K: Key>(&mut self, sets: &[&CostSet<'a, K>], merged: &mut Merged<'a>) -> f64 {
        let trie = sets
            .iter()
            .fold(None, |all, set| self.forest.union(all, set.trie));
        let rest = &mut merged.rest;
        rest.clear();
        for set in sets {
            let earlier = if sets.len() <= 4 { rest.len() } else { 0 };
            let shares_trie = trie::same(set.trie, trie);
            for class in set.inline.iter().map(|&key| key.into()) {
                if !rest[..earlier].contains(&class)
                    && (shares_trie || !self.forest.contains(trie, class))
                {
                    rest.push(class);
                }
            }
        }
        if sets.len() > 4 {
            rest.sort_unstable();
            rest.dedup();
        }
        merged.trie = trie;
        rest.iter().fold(trie::weight(trie), |total, &class| {
            total + self.costs.get(class as usize)
        })
    }

    /// The set of `class`, given the union of its node's children. Its cost must be in the table.
    pub fn finish<K: Key>(
        &mut self,
        class: ClassId,
        node: NodeId,
        weight: f64,
        merged: &mut Merged<'a>,
    ) -> CostSet<'a, K> {
        merged.rest.push(class.0);
        if merged.rest.len() > INLINE {
            merged.rest.sort_unstable();
            merged.trie = self.forest.extend(merged.trie, &merged.rest);
            merged.rest.clear();
        }
        let inline = merged.rest.iter().map(|&class| K::narrow(class)).collect();
        CostSet {
            node,
            weight,
            trie: merged.trie,
            inline,
        }
    }
}
