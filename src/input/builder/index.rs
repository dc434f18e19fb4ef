//! Finds the number that goes with an id.
//!
//! On a large graph every step of a look-up misses the cache. So a slot holds a short id and its
//! number, where a general hash table of strings takes three more misses, and ids go through in
//! batches, in loops short enough for the processor to overlap the misses. With hashbrown's
//! table in its place, a greedy run on 600,000 nodes takes 7% longer.

use std::hint::black_box;

use hashbrown::DefaultHashBuilder;

use super::buckets::{self, Buckets};
use super::key::{Key, PackedId};
use crate::graph::Threads;
use crate::input::names::Names;

pub(super) const BATCH: usize = 128;

const EMPTY: Key = Key(0);

/// Slots for every 8 keys.
const SLOTS: usize = 14;

pub(super) struct Index<'a> {
    /// Tables with linear probing, each built by one thread.
    shards: Vec<Vec<Key>>,
    /// The note in the key of a long id is its place here.
    texts: &'a Names,
    hasher: DefaultHashBuilder,
    pub has_repeat: bool,
}

impl<'a> Index<'a> {
    /// Indexes about `size` keys, which come from `sources` calls of `keys_of`.
    pub fn new(
        (sources, keys_of): (usize, impl Fn(usize) -> Vec<Key> + Sync),
        size: usize,
        texts: &'a Names,
        threads: Threads,
    ) -> Self {
        let count = buckets::count_for(size);
        let hasher = DefaultHashBuilder::default();
        let shard_of = |key: Key| scale(key.hash(&hasher) as u32, count);
        let buckets = Buckets::new((sources, keys_of), (count, shard_of), threads);
        let shards = threads.map(0..count, |shard| {
            let keys = buckets.get(shard);
            let (mut slots, mut has_repeat) = (vec![EMPTY; keys.len() * SLOTS / 8 + 2], false);
            for key in keys {
                let is_same = |note| texts.get(note as usize) == texts.get(key.note() as usize);
                match probe(&slots, home(&slots, key.hash(&hasher)), key, is_same) {
                    Ok(_) => has_repeat = true,
                    Err(free) => slots[free] = key,
                }
            }
            (slots, has_repeat)
        });
        Self {
            has_repeat: shards.iter().any(|&(_, has_repeat)| has_repeat),
            shards: shards.into_iter().map(|(slots, _)| slots).collect(),
            texts,
            hasher,
        }
    }

    /// Passes `found` the place and the number of each of up to [`BATCH`] keys that is there.
    /// The long ones' notes are places in `texts`.
    #[inline]
    pub fn find(&self, keys: &[PackedId], texts: &Names, mut found: impl FnMut(usize, u32)) {
        // Looking at two slots at once spares most keys a mispredicted branch.
        let mut pairs = [&[EMPTY; 2]; BATCH];
        for (pair, key) in pairs.iter_mut().zip(keys) {
            let (slots, home) = self.home(key.with(0));
            *pair = slots[home..]
                .first_chunk()
                .expect("no home is the last slot");
        }
        let pairs = &pairs[..keys.len()];
        black_box((pairs.iter()).fold(0, |all, [first, second]| {
            all ^ first.number() ^ second.number()
        }));
        for (at, (key, pair)) in keys.iter().zip(pairs).enumerate() {
            let key = key.with(0);
            let near = pair[usize::from(!pair[0].has_name_of(key))];
            if near.has_name_of(key) && key.is_short() {
                found(at, near.number());
            } else if let Some(number) = self.search(key, texts) {
                found(at, number);
            }
        }
    }

    #[inline(always)]
    fn home(&self, key: Key) -> (&[Key], usize) {
        let hash = key.hash(&self.hasher);
        let slots = &self.shards[scale(hash as u32, self.shards.len())];
        (slots, home(slots, hash))
    }

    #[inline(never)]
    fn search(&self, key: Key, texts: &Names) -> Option<u32> {
        let (slots, home) = self.home(key);
        let is_same = |note| self.texts.get(note as usize) == texts.get(key.note() as usize);
        probe(slots, home, key, is_same).ok()
    }
}

#[inline]
fn scale(hash: u32, count: usize) -> usize {
    ((u64::from(hash) * count as u64) >> 32) as usize
}

/// The slot where the search for a key begins, which is never the last.
#[inline]
fn home(slots: &[Key], hash: u64) -> usize {
    scale((hash >> 32) as u32, slots.len() - 1)
}

/// The number of the key's id, or else the first free slot.
#[inline]
fn probe(
    slots: &[Key],
    mut at: usize,
    key: Key,
    is_same_text: impl Fn(u32) -> bool,
) -> Result<u32, usize> {
    loop {
        let slot = slots[at];
        let is_same = if key.is_short() {
            slot.has_name_of(key)
        } else {
            slot.identity() == key.identity() && is_same_text(slot.note())
        };
        if is_same {
            return Ok(slot.number());
        }
        if slot == EMPTY {
            return Err(at);
        }
        at = if at + 1 == slots.len() { 0 } else { at + 1 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::ThreadPool;

    #[test]
    fn finds_exactly_the_ids_that_are_there() {
        for count in [0, 1, 129, 20_000] {
            // Of every length around that of a key, and some ending in zero bytes.
            let id =
                |n: usize| format!("{}{}", n / 28, "\0é".repeat(n / 2 % 7)) + ["", "\0"][n % 2];
            let ids: Vec<String> = (0..2 * count + 1).map(|n| id(n + n / 14 * 14)).collect();
            let key = |at: usize| PackedId::new(&ids[at], || at as u32).with(at as u32);
            let mut text = Names::default();
            ids.iter().for_each(|id| text.push(id));
            let text = &text;
            let even = |_| (0..count).map(|half| key(2 * half)).collect();
            let index = Index::new((1, even), count, text, ThreadPool::exactly(2).threads());
            assert!(!index.has_repeat);
            let keys =
                Vec::from_iter((0..ids.len()).map(|at| PackedId::new(&ids[at], || at as u32)));
            let mut numbers = Vec::new();
            for (batch, first) in keys.chunks(BATCH).zip((0..).step_by(BATCH)) {
                index.find(batch, text, |at, number| {
                    assert_eq!(first + at, number as usize);
                    numbers.push(number as usize);
                });
            }
            assert!(numbers.into_iter().eq((0..2 * count).step_by(2)));
            let twice = Index::new((2, even), count, text, Threads::ONE);
            assert_eq!(twice.has_repeat, count > 0);
        }
    }
}
