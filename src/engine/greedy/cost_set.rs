//! Cost sets: the classes under a node, and their total cost.

use smallvec::SmallVec;

use super::trie::{Trie, WORDS, address, holds, share_a_chunk};
use super::union::Uniter;
use crate::graph::ClassId;

/// How many classes a set holds inline before it moves them into its trie.
const INLINE: usize = 12;

/// A class id, as narrow as the graph allows.
pub(super) trait Key: Copy + Send + Sync + Into<u32> + 'static {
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

/// The classes under a class's choice, itself included. A small set is all inline. A large
/// one keeps its newest classes inline, so that neighbours share one trie.
pub(super) struct CostSet<'a, K> {
    pub weight: f64,
    trie: Trie<'a>,
    /// Sorted, and none of them is in the trie. It never spills, as the arena drops nothing.
    inline: SmallVec<[K; INLINE]>,
}

impl<K: Key> CostSet<'_, K> {
    #[inline]
    fn inline(&self) -> impl Iterator<Item = u32> {
        self.inline.iter().map(|&key| key.into())
    }
}

impl<'a> Uniter<'a> {
    pub fn contains<K: Key>(&self, set: &CostSet<'a, K>, class: ClassId) -> bool {
        set.inline().any(|key| key == class.0)
            || holds(self.forest.chunk(set.trie, class.0), class.0)
    }

    /// Leaves in `loose`, sorted, the classes of the sets that none of their tries holds.
    #[inline]
    pub fn gather<K: Key>(&mut self, sets: &[&CostSet<'a, K>], loose: &mut Vec<u32>) {
        self.visits += 1 + sets.len();
        loose.clear();
        match *sets {
            [] => {}
            [only] => loose.extend(only.inline()),
            // The general way would make a greedy run 5% slower.
            [a, b] => {
                let (firsts, seconds) = (self.outside(a, b.trie), self.outside(b, a.trie));
                let (mut first, mut second) = (0, 0);
                loop {
                    let least = firsts[first].min(seconds[second]);
                    if least == u32::MAX {
                        break;
                    }
                    loose.push(least);
                    first += usize::from(firsts[first] == least);
                    second += usize::from(seconds[second] == least);
                }
            }
            _ => {
                loose.extend(sets.iter().flat_map(|set| set.inline()));
                loose.sort_unstable();
                loose.dedup();
                self.strike(sets.iter().map(|set| set.trie), loose);
            }
        }
    }

    /// The inline classes of `set` that are not in `other`, and then `u32::MAX`.
    #[inline]
    fn outside<K: Key>(&self, set: &CostSet<'a, K>, other: Trie<'a>) -> [u32; INLINE + 1] {
        let other = other.filter(|_| address(other) != address(set.trie));
        let (mut found, mut count) = ([u32::MAX; INLINE + 1], 0);
        let (mut chunk, mut last) = (&[0; WORDS], u32::MAX);
        for class in set.inline() {
            if other.is_some() && !share_a_chunk(class, last) {
                (chunk, last) = (self.forest.chunk(other, class), class);
            }
            found[count] = class;
            count += usize::from(!holds(chunk, class));
        }
        found[count] = u32::MAX;
        found
    }

    /// The weight of the union of the sets, whose `loose` classes were gathered.
    #[inline]
    pub fn weigh<K: Key>(&mut self, sets: &[&CostSet<'a, K>], loose: &[u32]) -> f64 {
        self.merge::<K, false>(sets, loose).1
    }

    #[inline]
    fn merge<K: Key, const BUILD: bool>(
        &mut self,
        sets: &[&CostSet<'a, K>],
        loose: &[u32],
    ) -> (Trie<'a>, f64) {
        if let [only] = sets {
            return (only.trie, only.weight);
        }
        let (trie, weight) = self.unite::<BUILD>(sets.iter().map(|set| set.trie));
        let costs = self.forest.costs;
        let costs = loose.iter().map(|&class| costs.get(class as usize));
        (trie, costs.fold(weight, |sum, cost| sum + cost))
    }

    /// The set of `class`, whose cost is in the table, from those of its node's children.
    /// `None` if there is no memory for it.
    #[inline]
    pub fn build<K: Key>(
        &mut self,
        class: ClassId,
        sets: &[&CostSet<'a, K>],
        loose: &mut Vec<u32>,
    ) -> Option<&'a CostSet<'a, K>> {
        let (mut trie, below) = self.merge::<K, true>(sets, loose);
        let Self { forest, effort, .. } = self;
        // Classes are numbered children first, except in cycles.
        loose.push(class.0);
        if matches!(loose[..], [.., before, last] if before > last) {
            loose.sort_unstable();
        }
        if loose.len() > INLINE {
            trie = forest.extend(trie, loose, &mut effort.built);
            loose.clear();
        }
        let buffer = std::array::from_fn(|at| K::narrow(loose.get(at).copied().unwrap_or(0)));
        forest.plant(CostSet {
            weight: forest.costs.get(class.index()) + below,
            trie,
            inline: SmallVec::from_buf_and_len(buffer, loose.len()),
        })
    }
}
