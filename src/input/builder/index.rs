//! Finds the number that goes with an id.
//!
//! On a large graph every step of a look-up misses the cache. So a slot holds a short id and its
//! number, where a general hash table of strings takes three more misses, and ids go through in
//! batches, in loops short enough for the processor to overlap the misses.

use std::hint::black_box;

use super::buckets::{self, Buckets};
use super::key::Key;
use crate::graph::Threads;

pub(super) const BATCH: usize = 128;

const EMPTY: Key = Key(0);

/// Slots for every 8 keys.
const SLOTS: usize = 14;

pub(super) struct Index<F> {
    /// Tables with linear probing, each built by one thread.
    shards: Vec<Vec<Key>>,
    /// The text of a long id, from the note in its key.
    text: F,
    pub has_repeat: bool,
}

impl<'a, F: Fn(u32) -> &'a str + Sync> Index<F> {
    /// Of about `size` keys, which come from `sources` calls of `keys_of`.
    pub fn new(
        (sources, keys_of): (usize, impl Fn(usize) -> Vec<Key> + Sync),
        size: usize,
        text: F,
        threads: Threads,
    ) -> Self {
        let count = buckets::count_for(size);
        let shard_of = |key: Key| scale(key.hash() as u32, count);
        let buckets = Buckets::new((sources, keys_of), (count, shard_of), threads);
        let shards = threads.map(0..count, |shard| {
            let keys = buckets.get(shard);
            let (mut slots, mut has_repeat) = (vec![EMPTY; keys.len() * SLOTS / 8 + 1], false);
            for key in keys {
                let is_same = |note| text(note) == text(key.note());
                match probe(&slots, home(&slots, key.hash()), key, is_same) {
                    Ok(_) => has_repeat = true,
                    Err(free) => slots[free] = key,
                }
            }
            (slots, has_repeat)
        });
        Self {
            has_repeat: shards.iter().any(|&(_, has_repeat)| has_repeat),
            shards: shards.into_iter().map(|(slots, _)| slots).collect(),
            text,
        }
    }

    /// Passes `found` the place and the number of each of up to [`BATCH`] keys that is there.
    /// `text` gives the long ones' text, from their notes.
    #[inline]
    pub fn find<'b>(
        &self,
        keys: &[Key],
        text: impl Fn(u32) -> &'b str,
        mut found: impl FnMut(usize, u32),
    ) {
        let mut homes = [(&[EMPTY][..], 0); BATCH];
        for (slot, key) in homes.iter_mut().zip(keys) {
            let hash = key.hash();
            let slots = &self.shards[scale(hash as u32, self.shards.len())];
            *slot = (slots, home(slots, hash));
        }
        let homes = &homes[..keys.len()];
        black_box(
            homes
                .iter()
                .fold(0, |all, &(slots, at)| all ^ slots[at].number()),
        );
        for (at, (&key, &(slots, home))) in keys.iter().zip(homes).enumerate() {
            let is_same = |note| (self.text)(note) == text(key.note());
            if let Ok(number) = probe(slots, home, key, is_same) {
                found(at, number);
            }
        }
    }
}

#[inline]
fn scale(hash: u32, count: usize) -> usize {
    ((u64::from(hash) * count as u64) >> 32) as usize
}

#[inline]
fn home(slots: &[Key], hash: u64) -> usize {
    scale((hash >> 32) as u32, slots.len())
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
        let is_same = match key.is_short() {
            true => slot.name() == key.name(),
            false => slot.identity() == key.identity() && is_same_text(slot.note()),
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
    use super::super::key::Name;
    use super::*;

    #[test]
    fn finds_exactly_the_ids_that_are_there() {
        for count in [0, 1, 129, 20_000] {
            // Of every length around that of a key, and some ending in zero bytes.
            let id =
                |n: usize| format!("{}{}", n / 28, "\0é".repeat(n / 2 % 7)) + ["", "\0"][n % 2];
            let ids: Vec<String> = (0..2 * count + 1).map(|n| id(n + n / 14 * 14)).collect();
            let key = |at: usize| Name::new(&ids[at], || at as u32).with(at as u32);
            let text = |note: u32| ids[note as usize].as_str();
            let even = |_| (0..count).map(|half| key(2 * half)).collect();
            let index = Index::new((1, even), count, text, Threads::exactly(2));
            assert!(!index.has_repeat);
            let keys: Vec<Key> = (0..ids.len()).map(key).collect();
            let mut numbers = Vec::new();
            for batch in keys.chunks(BATCH) {
                index.find(batch, text, |at, number| {
                    assert_eq!(batch[at].number(), number);
                    numbers.push(number as usize);
                });
            }
            assert!(numbers.into_iter().eq((0..2 * count).step_by(2)));
            let twice = Index::new((2, even), count, text, Threads::ONE);
            assert_eq!(twice.has_repeat, count > 0);
        }
    }
}
