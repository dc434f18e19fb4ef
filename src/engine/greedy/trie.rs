//! Large cost sets: immutable bitmaps in chunks of 512 classes, under a tree of fan-out 8.
//!
//! A union shares every chunk and subtree that it leaves unchanged, and each node caches its
//! weight. Nodes live in an arena for one pass, so sharing needs no reference counts.

use bumpalo_herd::Member;
use multiversion::multiversion;

use super::table::Table;

const WORDS: usize = 8;
const CHUNK_BITS: u32 = 9;
const FAN_OUT: usize = 8;
const FAN_BITS: u32 = 3;

type Chunk = [u64; WORDS];

/// `None` is the empty set.
pub(super) type Trie<'a> = Option<&'a Node<'a>>;

pub(super) struct Node<'a> {
    weight: f64,
    body: Body<'a>,
}

enum Body<'a> {
    Chunk(Chunk),
    Branch([Trie<'a>; FAN_OUT]),
}

#[derive(Clone, Copy)]
struct Union<'a> {
    node: &'a Node<'a>,
    /// The weight that the second set adds to the first.
    gain: f64,
    /// The nodes that this union allocates when nothing is remembered.
    fresh: u32,
    is_first: bool,
    is_second: bool,
}

#[derive(Clone, Copy)]
struct Memo<'a> {
    operands: (&'a Node<'a>, &'a Node<'a>),
    union: Union<'a>,
}

/// One thread's means to build tries.
pub(super) struct Forest<'a> {
    arena: Member<'a>,
    /// The cost of each finished class's node.
    costs: &'a Table,
    height: u32,
    /// Neighbouring nodes unite nearly the same sets, so most subtrees were met just before.
    memos: Vec<Option<Memo<'a>>>,
    /// An upper bound on the nodes allocated, which does not depend on what was remembered.
    pub fresh: usize,
}

pub(super) fn weight(trie: Trie) -> f64 {
    trie.map_or(0.0, |node| node.weight)
}

pub(super) fn same<'a>(a: Trie<'a>, b: Trie<'a>) -> bool {
    address(a) == address(b)
}

impl<'a> Forest<'a> {
    pub fn new(arena: Member<'a>, costs: &'a Table, classes: usize) -> Self {
        let bits = classes.next_power_of_two().trailing_zeros();
        Self {
            arena,
            costs,
            height: bits.saturating_sub(CHUNK_BITS).div_ceil(FAN_BITS),
            memos: vec![None; (classes / 16).next_power_of_two().clamp(64, 1 << 13)],
            fresh: 0,
        }
    }

    #[inline]
    pub fn contains(&self, mut trie: Trie<'a>, class: u32) -> bool {
        let mut height = self.height;
        while let Some(node) = trie {
            match &node.body {
                Body::Chunk(words) => {
                    return words[class as usize / 64 % WORDS] >> (class % 64) & 1 == 1;
                }
                Body::Branch(children) => trie = children[slot(class, height)],
            }
            height -= 1;
        }
        false
    }

    #[inline]
    pub fn union(&mut self, a: Trie<'a>, b: Trie<'a>) -> Trie<'a> {
        let (Some(first), Some(second)) = (a, b) else {
            return a.or(b);
        };
        if std::ptr::eq(first, second) {
            return a;
        }
        let union = unite(self, first, second, 0, self.height);
        self.fresh += union.fresh as usize;
        Some(union.node)
    }

    #[inline(always)]
    fn unite_chunks(&self, a: &'a Node<'a>, b: &'a Node<'a>, base: u32) -> Union<'a> {
        let (Body::Chunk(first), Body::Chunk(second)) = (&a.body, &b.body) else {
            unreachable!("all tries of a pass have one height");
        };
        let mut union = Union::of(a);
        (union.is_first, union.is_second) = covers(first, second);
        if !union.is_first && !union.is_second {
            union.gain = self.weigh(base, std::array::from_fn(|at| second[at] & !first[at]));
        }
        self.conclude(union, b, || {
            Body::Chunk(std::array::from_fn(|at| first[at] | second[at]))
        })
    }

    /// Takes the first or the second operand if it holds the other, and else a new node.
    #[inline]
    fn conclude(
        &self,
        mut union: Union<'a>,
        second: &'a Node<'a>,
        body: impl FnOnce() -> Body<'a>,
    ) -> Union<'a> {
        let before = union.node.weight;
        if union.is_first {
            return union;
        }
        if union.is_second {
            (union.node, union.gain) = (second, second.weight - before);
        } else {
            union.node = self.arena.alloc(Node {
                weight: before + union.gain,
                body: body(),
            });
            union.fresh += 1;
        }
        union
    }

    #[inline]
    fn weigh(&self, base: u32, words: Chunk) -> f64 {
        let mut total = 0.0;
        for (at, mut word) in words.into_iter().enumerate() {
            while word != 0 {
                total += self
                    .costs
                    .get(base as usize + at * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        total
    }

    /// Adds sorted classes, none of which is in the set.
    pub fn extend(&mut self, trie: Trie<'a>, classes: &[u32]) -> Trie<'a> {
        self.extend_at(trie, classes, self.height)
    }

    fn extend_at(&mut self, trie: Trie<'a>, classes: &[u32], height: u32) -> Trie<'a> {
        let body = if height == 0 {
            let mut words = match trie.map(|node| &node.body) {
                Some(Body::Chunk(words)) => *words,
                _ => [0; WORDS],
            };
            for &class in classes {
                words[class as usize / 64 % WORDS] |= 1 << (class % 64);
            }
            Body::Chunk(words)
        } else {
            let mut children = match trie.map(|node| &node.body) {
                Some(Body::Branch(children)) => *children,
                _ => [None; FAN_OUT],
            };
            for run in classes.chunk_by(|&a, &b| slot(a, height) == slot(b, height)) {
                let child = &mut children[slot(run[0], height)];
                *child = self.extend_at(*child, run, height - 1);
            }
            Body::Branch(children)
        };
        let added: f64 = classes
            .iter()
            .map(|&class| self.costs.get(class as usize))
            .sum();
        self.fresh += 1;
        Some(self.arena.alloc(Node {
            weight: weight(trie) + added,
            body,
        }))
    }
}

/// Unites two distinct nodes whose classes start at `base`. A chunk, like a branch's eight
/// pointers, is one 512-bit vector, so this is compiled for each width and picked at run time.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+bmi1+bmi2", "x86_64+avx2+bmi1+bmi2"))]
fn unite<'a>(
    forest: &mut Forest<'a>,
    a: &'a Node<'a>,
    b: &'a Node<'a>,
    base: u32,
    height: u32,
) -> Union<'a> {
    let (Body::Branch(firsts), Body::Branch(seconds)) = (&a.body, &b.body) else {
        return forest.unite_chunks(a, b, base);
    };
    let hash =
        (address(Some(a)) ^ address(Some(b)).rotate_left(21)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let line = (hash >> 40) as usize & (forest.memos.len() - 1);
    if let Some(Memo { operands, union }) = forest.memos[line]
        && std::ptr::eq(operands.0, a)
        && std::ptr::eq(operands.1, b)
    {
        return union;
    }

    let mut union = Union::of(a);
    let mut children = *firsts;
    let mut differing = (0..FAN_OUT).fold(0u32, |mask, at| {
        mask | u32::from(!same(firsts[at], seconds[at])) << at
    });
    while differing != 0 {
        let at = differing.trailing_zeros() as usize % FAN_OUT;
        differing &= differing - 1;
        match (firsts[at], seconds[at]) {
            (Some(first), Some(second)) => {
                let start = base + ((at as u32) << shift(height));
                let part = match height {
                    1 => forest.unite_chunks(first, second, start),
                    _ => unite(forest, first, second, start, height - 1),
                };
                children[at] = Some(part.node);
                union.gain += part.gain;
                union.fresh += part.fresh;
                union.is_first &= part.is_first;
                union.is_second &= part.is_second;
            }
            (_, None) => union.is_second = false,
            (None, second) => {
                children[at] = second;
                union.gain += weight(second);
                union.is_first = false;
            }
        }
    }
    let union = forest.conclude(union, b, || Body::Branch(children));
    forest.memos[line] = Some(Memo {
        operands: (a, b),
        union,
    });
    union
}

impl<'a> Union<'a> {
    #[inline]
    fn of(node: &'a Node<'a>) -> Self {
        Self {
            node,
            gain: 0.0,
            fresh: 0,
            is_first: true,
            is_second: true,
        }
    }
}

#[inline]
fn address(trie: Trie) -> u64 {
    trie.map_or(0, |node| std::ptr::from_ref(node).addr() as u64)
}

#[inline]
fn slot(class: u32, height: u32) -> usize {
    (class >> shift(height)) as usize % FAN_OUT
}

/// The log of the number of classes under each child of a branch.
#[inline]
fn shift(height: u32) -> u32 {
    CHUNK_BITS + FAN_BITS * (height - 1)
}

/// Whether the first chunk holds the second, and whether the second holds the first.
#[inline]
fn covers(first: &Chunk, second: &Chunk) -> (bool, bool) {
    let beyond = |a: &Chunk, b: &Chunk| a.iter().zip(b).fold(0, |any, (a, b)| any | (a & !b));
    (beyond(second, first) == 0, beyond(first, second) == 0)
}
