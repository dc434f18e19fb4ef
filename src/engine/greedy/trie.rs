//! Large cost sets: immutable bitmaps in chunks of 512 classes, under a tree of fan-out 8.
//!
//! Each node caches its size and weight. Nodes live in an arena for one pass, so sets share them
//! with no reference counts. Unions use no AVX2, which gains nothing measurable here.

use super::arena::Arena;
use super::table::Table;

pub(super) const WORDS: usize = 8;
const CHUNK_BITS: u32 = 9;
pub(super) const FAN_OUT: usize = 8;
const FAN_BITS: u32 = 3;

pub(super) type Chunk = [u64; WORDS];

/// `None` is the empty set.
pub(super) type Trie<'a> = Option<&'a Node<'a>>;

/// Each variant has its own size and weight, so that the size shares a word with the tag.
pub(super) enum Node<'a> {
    Chunk {
        size: u32,
        weight: f64,
        words: Chunk,
    },
    Branch {
        size: u32,
        weight: f64,
        children: [Trie<'a>; FAN_OUT],
    },
}

impl<'a> Node<'a> {
    #[inline]
    pub fn size(&self) -> u32 {
        let (Self::Chunk { size, .. } | Self::Branch { size, .. }) = self;
        *size
    }

    #[inline]
    pub fn weight(&self) -> f64 {
        let (Self::Chunk { weight, .. } | Self::Branch { weight, .. }) = self;
        *weight
    }

    #[inline]
    pub fn words(&self) -> &Chunk {
        match self {
            Self::Chunk { words, .. } => words,
            Self::Branch { .. } => unreachable!("all tries of a pass have one height"),
        }
    }

    #[inline]
    pub fn children(&self) -> &[Trie<'a>; FAN_OUT] {
        match self {
            Self::Branch { children, .. } => children,
            Self::Chunk { .. } => unreachable!("all tries of a pass have one height"),
        }
    }
}

/// One thread's means to read and build the tries of a pass.
pub(super) struct Forest<'a> {
    arena: &'a Arena,
    /// The cost of each finished class's node.
    pub costs: &'a Table,
    pub height: u32,
    /// The arena could not grow, so the last trie built is wrong.
    pub is_full: bool,
}

impl<'a> Forest<'a> {
    pub fn new(arena: &'a Arena, costs: &'a Table, classes: usize) -> Self {
        let bits = classes.next_power_of_two().trailing_zeros();
        Self {
            arena,
            costs,
            height: bits.saturating_sub(CHUNK_BITS).div_ceil(FAN_BITS),
            is_full: false,
        }
    }

    #[inline]
    pub fn plant<T>(&mut self, node: T) -> Option<&'a T> {
        if self.is_full {
            return None;
        }
        let planted = Arena::store(&mut self.arena, node);
        self.is_full = planted.is_none();
        planted
    }

    /// The chunk that would hold `class`.
    #[inline]
    pub fn chunk(&self, mut trie: Trie<'a>, class: u32) -> &'a Chunk {
        for height in (1..self.height + 1).rev() {
            trie = trie.and_then(|node| node.children()[slot(class, height)]);
        }
        trie.map_or(&[0; WORDS], Node::words)
    }

    /// The size and the weight of a chunk whose classes start at `base`.
    #[inline]
    pub fn weigh(&self, base: u32, words: Chunk) -> (u32, f64) {
        let (mut size, mut weight) = (0, 0.0);
        let used = (0..WORDS).map(|at| u32::from(words[at] != 0) << at);
        for at in bits(used.sum::<u32>().into()) {
            for bit in bits(words[at % WORDS]) {
                size += 1;
                weight += self.costs.get(base as usize + at * 64 + bit);
            }
        }
        (size, weight)
    }

    /// Adds sorted classes, none of which is in the set, and counts the nodes built.
    pub fn extend(&mut self, trie: Trie<'a>, classes: &[u32], built: &mut u64) -> Trie<'a> {
        self.extend_at(trie, classes, self.height, built).0
    }

    /// Also gives the weight added.
    fn extend_at(
        &mut self,
        trie: Trie<'a>,
        classes: &[u32],
        height: u32,
        built: &mut u64,
    ) -> (Trie<'a>, f64) {
        let size = trie.map_or(0, Node::size) + classes.len() as u32;
        let (before, mut gain) = (trie.map_or(0.0, Node::weight), 0.0);
        let node = if height == 0 {
            let mut words = trie.map_or([0; WORDS], |node| *node.words());
            for &class in classes {
                words[class as usize / 64 % WORDS] |= 1 << (class % 64);
                gain += self.costs.get(class as usize);
            }
            Node::Chunk {
                size,
                weight: before + gain,
                words,
            }
        } else {
            let mut children = trie.map_or([None; FAN_OUT], |node| *node.children());
            for run in classes.chunk_by(|&a, &b| slot(a, height) == slot(b, height)) {
                let child = &mut children[slot(run[0], height)];
                let (extended, added) = self.extend_at(*child, run, height - 1, built);
                *child = extended;
                gain += added;
            }
            Node::Branch {
                size,
                weight: before + gain,
                children,
            }
        };
        *built += 1;
        (self.plant(node), gain)
    }
}

/// The places of a word's set bits.
#[inline]
pub(super) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[inline]
pub(super) fn holds(chunk: &Chunk, class: u32) -> bool {
    chunk[class as usize / 64 % WORDS] >> (class % 64) & 1 == 1
}

#[inline]
pub(super) fn share_a_chunk(a: u32, b: u32) -> bool {
    (a ^ b) >> CHUNK_BITS == 0
}

#[inline]
pub(super) fn address(trie: Trie) -> usize {
    trie.map_or(0, |node| std::ptr::from_ref(node).addr())
}

#[inline]
pub(super) fn slot(class: u32, height: u32) -> usize {
    (class >> shift(height)) as usize % FAN_OUT
}

/// The log of the number of classes under each child of a branch.
#[inline]
pub(super) fn shift(height: u32) -> u32 {
    CHUNK_BITS + FAN_BITS * (height - 1)
}
