//! Finds the position of a name in constant time.
//!
//! On a large graph every step of a look-up misses the cache, and that is half the time of reading.
//! So a slot is one word, where a general hash table takes two misses, and names go through in
//! batches, one step at a time, in loops short enough for the processor to overlap the misses.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;

use hashbrown::DefaultHashBuilder;

use crate::input::names::{Names, equal};

pub(super) const BATCH: usize = 256;

const EMPTY: u32 = u32::MAX;

pub(super) struct Index<'a> {
    names: &'a Names,
    /// Linear probing, at most half full. A slot has a position in its low bits and a tag from the
    /// hash in the rest, which spares most visits to the text.
    slots: Vec<u32>,
    /// Above every position, so that no used slot looks empty.
    position_mask: u32,
    hasher: DefaultHashBuilder,
    /// The first name that occurs a second time.
    pub repeat: Option<&'a str>,
}

#[derive(Clone, Copy, Default)]
struct Key {
    home: u32,
    tag: u32,
}

impl<'a> Index<'a> {
    pub fn new(names: &'a Names) -> Self {
        let mut index = Self {
            names,
            slots: vec![EMPTY; 2 * names.len() + 1],
            position_mask: (names.len() as u32 + 1).next_power_of_two() - 1,
            hasher: DefaultHashBuilder::default(),
            repeat: None,
        };
        for first in (0..names.len()).step_by(BATCH) {
            for (position, key) in (first..names.len()).zip(index.keys(names, first)) {
                match index.probe(key, |other| names.get(other) == names.get(position)) {
                    Ok(_) => index.repeat = index.repeat.or(Some(names.get(position))),
                    Err(free) => index.slots[free] = key.tag | position as u32,
                }
            }
        }
        index
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.probe(self.key(name), |position| self.names.get(position) == name)
            .ok()
    }

    /// Looks up the batch of `wanted` that starts at `first`. Places past its end mean nothing.
    pub fn find_batch(&self, wanted: &Names, first: usize) -> [Option<u32>; BATCH] {
        let mut found = self
            .keys(wanted, first)
            .map(|key| self.probe(key, |_| true).ok());
        let candidates = found.map(|position| position.map(|at| self.names.get(at as usize)));
        for ((found, candidate), at) in found.iter_mut().zip(candidates).zip(first..wanted.len()) {
            if candidate.is_some_and(|candidate| !equal(candidate, wanted.get(at))) {
                *found = self.find(wanted.get(at));
            }
        }
        found
    }

    #[inline]
    fn key(&self, name: &str) -> Key {
        let mut state = self.hasher.build_hasher();
        state.write(name.as_bytes());
        let hash = state.finish();
        Key {
            home: (((hash >> 32) * self.slots.len() as u64) >> 32) as u32,
            tag: hash as u32 & !self.position_mask,
        }
    }

    /// The keys of a batch, whose home slots this brings into the cache.
    fn keys(&self, names: &Names, first: usize) -> [Key; BATCH] {
        let mut keys = [Key::default(); BATCH];
        for (key, at) in keys.iter_mut().zip(first..names.len()) {
            *key = self.key(names.get(at));
        }
        black_box(
            keys.iter()
                .fold(0, |all, key| all ^ self.slots[key.home as usize]),
        );
        keys
    }

    /// The first position with the key's tag that is `wanted`, or else the first free slot.
    #[inline]
    fn probe(&self, key: Key, wanted: impl Fn(usize) -> bool) -> Result<u32, usize> {
        let mut at = key.home as usize;
        while self.slots[at] != EMPTY {
            let position = self.slots[at] ^ key.tag;
            if position <= self.position_mask && wanted(position as usize) {
                return Ok(position);
            }
            at = if at + 1 == self.slots.len() {
                0
            } else {
                at + 1
            };
        }
        Err(at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(numbers: impl Iterator<Item = u32>) -> Names {
        let mut names = Names::default();
        numbers.for_each(|number| names.push(&format!("{number}.0")));
        names
    }

    #[test]
    fn finds_exactly_the_names_that_are_there() {
        // The largest has short tags, so that hundreds of them match by chance.
        for count in [0, 1, 255, 256, 257, 1 << 19] {
            let (even, all) = (
                numbers((0..count).map(|half| 2 * half)),
                numbers(0..2 * count + 1),
            );
            let index = Index::new(&even);
            assert_eq!(index.repeat, None);
            let batches = (0..all.len()).step_by(BATCH);
            let found = batches.flat_map(|first| index.find_batch(&all, first));
            for (number, found) in (0..2 * count + 1).zip(found) {
                assert_eq!(
                    found,
                    (number % 2 == 0 && number < 2 * count).then_some(number / 2)
                );
            }
        }
    }

    #[test]
    fn reports_the_first_repeat() {
        assert_eq!(
            Index::new(&numbers([3, 1, 2, 1, 3].into_iter())).repeat,
            Some("1.0")
        );
    }
}
