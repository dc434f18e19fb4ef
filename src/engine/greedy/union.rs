//! Unions of tries. Most are only weighed, which takes no memory. One that is built shares every
//! chunk and subtree that it leaves unchanged.
//!
//! Which equal subtrees are one node depends on the threads. No weight or count may depend on it.

use hashbrown::HashSet;

use super::sweep::Effort;
use super::trie::{Chunk, FAN_OUT, Forest, Node, Trie, WORDS, address, bits, holds, shift, slot};

/// Up to this many operands are compared with each other, and more go through a hash set.
const FEW: usize = 8;

/// A team remembers one union for this many classes. Unions recur a level later, so a table of
/// fixed size would lose them all on a wide graph.
const CLASSES_PER_MEMO: usize = 16;
/// Up to this many, each member has a whole team's table, as it fits in the cache.
const CACHED_MEMOS: usize = 1 << 13;

/// A union, as a change to its first operand.
#[derive(Clone, Copy, Default)]
struct Union<'a> {
    /// `None` if it would be a new node, and was only weighed.
    node: Trie<'a>,
    gain: f64,
    added: u32,
    /// The nodes that building it allocates when nothing is remembered.
    fresh: u32,
}

#[derive(Clone, Copy, Default)]
struct Memo<'a> {
    operands: (usize, usize),
    union: Union<'a>,
}

pub(super) struct Uniter<'a> {
    pub forest: Forest<'a>,
    /// Neighbouring nodes unite nearly the same sets, so most subtrees were met just before.
    memos: Vec<Memo<'a>>,
    /// The operands of each level of the recursion, one level after another.
    operands: Vec<&'a Node<'a>>,
    seen: HashSet<usize>,
    pub effort: Effort,
    /// A rough measure of the time spent.
    pub visits: usize,
}

impl<'a> Uniter<'a> {
    /// For one member of a team of so many threads.
    pub fn new(forest: Forest<'a>, classes: usize, team: usize) -> Self {
        let all = classes / CLASSES_PER_MEMO;
        let memos = all.min(CACHED_MEMOS).max(all / team);
        Self {
            forest,
            memos: vec![Memo::default(); memos.next_power_of_two()],
            operands: Vec::new(),
            seen: HashSet::new(),
            effort: Effort::default(),
            visits: 0,
        }
    }

    /// The weight of the union, and with `BUILD` the union too.
    #[inline]
    pub fn unite<const BUILD: bool>(
        &mut self,
        tries: impl Iterator<Item = Trie<'a>>,
    ) -> (Trie<'a>, f64) {
        self.operands.clear();
        self.operands.extend(tries.flatten());
        // The largest goes first, as only what the others add to it is weighed.
        let sizes = self.operands.iter().map(|node| node.size());
        let Some((largest, _)) = sizes.enumerate().max_by_key(|&(_, size)| size) else {
            return (None, 0.0);
        };
        self.operands.swap(0, largest);
        let before = self.operands[0].weight();
        let union = self.many::<BUILD>(0, 0, self.forest.height);
        if BUILD {
            self.effort.built += u64::from(union.fresh)
        } else {
            self.effort.weighed += u64::from(union.fresh)
        }
        (union.node, before + union.gain)
    }

    /// Removes from the sorted `classes` those that one of the tries holds.
    pub fn strike(&mut self, tries: impl Iterator<Item = Trie<'a>>, classes: &mut Vec<u32>) {
        self.operands.clear();
        self.operands.extend(tries.flatten());
        self.strike_at(0, classes, self.forest.height);
        classes.retain(|&class| class != u32::MAX);
    }

    fn strike_at(&mut self, from: usize, classes: &mut [u32], height: u32) {
        self.drop_repeats(from);
        let end = self.operands.len();
        if height == 0 {
            let words = self.all_words(from);
            let held = classes.iter_mut().filter(|class| holds(&words, **class));
            held.for_each(|class| *class = u32::MAX);
        } else if from < end {
            for run in classes.chunk_by_mut(|&a, &b| slot(a, height) == slot(b, height)) {
                self.descend(from, slot(run[0], height));
                self.strike_at(end, run, height - 1);
                self.operands.truncate(end);
            }
        }
    }

    /// Unites the operands from `from` on, of which there is at least one.
    fn many<const BUILD: bool>(&mut self, from: usize, base: u32, height: u32) -> Union<'a> {
        self.drop_repeats(from);
        let first = match self.operands[from..] {
            [only] => return Union::of(only),
            [a, b] => return self.pair::<BUILD>(a, b, base, height),
            _ => self.operands[from],
        };
        let end = self.operands.len();
        self.visits += end - from;
        let mut union = Union::default();
        let (mut words, mut children) = ([0; WORDS], [None; FAN_OUT]);
        if height == 0 {
            words = self.all_words(from);
            (union.added, union.gain) = self.forest.weigh(base, beyond(&words, first.words()));
        } else {
            for (at, child) in children.iter_mut().enumerate() {
                self.descend(from, at);
                if let Some(&lead) = self.operands.get(end) {
                    let start = base + ((at as u32) << shift(height));
                    let mut part = self.many::<BUILD>(end, start, height - 1);
                    if first.children()[at].is_none() {
                        part.gain += lead.weight();
                        part.added += lead.size();
                    }
                    *child = union.take_in(part);
                    self.operands.truncate(end);
                }
            }
        }
        let size = first.size() + union.added;
        if let Some(whole) = self.operands[from..].iter().find(|n| n.size() == size) {
            return Union::covered_by(whole, first);
        }
        let weight = first.weight() + union.gain;
        self.conclude::<BUILD>(union, || match height {
            0 => Node::Chunk {
                size,
                weight,
                words,
            },
            _ => Node::Branch {
                size,
                weight,
                children,
            },
        })
    }

    /// What [`Self::many`] gives for two distinct nodes, whose classes start at `base`.
    #[inline(always)]
    fn pair<const BUILD: bool>(
        &mut self,
        a: &'a Node<'a>,
        b: &'a Node<'a>,
        base: u32,
        height: u32,
    ) -> Union<'a> {
        if height == 0 {
            return self.chunks::<BUILD>(a, b, base);
        }
        let operands = (address(Some(a)), address(Some(b)));
        let hash = operands.0 as u64 ^ (operands.1 as u64).rotate_left(21);
        let line = (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
        let line = line & (self.memos.len() - 1);
        let memo = &self.memos[line];
        if memo.operands == operands && (!BUILD || memo.union.node.is_some()) {
            return memo.union;
        }
        let union = self.branches::<BUILD>(a, b, base, height);
        self.memos[line] = Memo { operands, union };
        union
    }

    fn branches<const BUILD: bool>(
        &mut self,
        a: &'a Node<'a>,
        b: &'a Node<'a>,
        base: u32,
        height: u32,
    ) -> Union<'a> {
        self.visits += FAN_OUT;
        let (firsts, seconds) = (a.children(), b.children());
        let differs =
            |at: usize| seconds[at].is_some() & (address(firsts[at]) != address(seconds[at]));
        let differing: u64 = (0..FAN_OUT).map(|at| u64::from(differs(at)) << at).sum();
        let (mut union, mut children) = (Union::default(), *firsts);
        for at in bits(differing).map(|at| at % FAN_OUT) {
            let Some(second) = seconds[at] else { continue };
            let start = base + ((at as u32) << shift(height));
            children[at] = union.take_in(match firsts[at] {
                Some(first) => self.pair::<BUILD>(first, second, start, height - 1),
                None => Union {
                    gain: second.weight(),
                    added: second.size(),
                    ..Union::of(second)
                },
            });
        }
        let size = a.size() + union.added;
        if let Some(whole) = [a, b].into_iter().find(|node| node.size() == size) {
            return Union::covered_by(whole, a);
        }
        self.conclude::<BUILD>(union, || Node::Branch {
            size,
            weight: a.weight() + union.gain,
            children,
        })
    }

    #[inline(always)]
    fn chunks<const BUILD: bool>(
        &mut self,
        a: &'a Node<'a>,
        b: &'a Node<'a>,
        base: u32,
    ) -> Union<'a> {
        let is_empty = |words: Chunk| words.into_iter().fold(0, |any, word| any | word) == 0;
        let (first, second) = (a.words(), b.words());
        if is_empty(beyond(second, first)) {
            return Union::of(a);
        }
        if is_empty(beyond(first, second)) {
            return Union::covered_by(b, a);
        }
        let mut union = Union::default();
        (union.added, union.gain) = self.forest.weigh(base, beyond(second, first));
        self.conclude::<BUILD>(union, || Node::Chunk {
            size: a.size() + union.added,
            weight: a.weight() + union.gain,
            words: std::array::from_fn(|at| first[at] | second[at]),
        })
    }

    /// For a union that is none of its operands.
    #[inline(always)]
    fn conclude<const BUILD: bool>(
        &mut self,
        union: Union<'a>,
        node: impl FnOnce() -> Node<'a>,
    ) -> Union<'a> {
        Union {
            node: BUILD.then(|| self.forest.plant(node())).flatten(),
            fresh: union.fresh + 1,
            ..union
        }
    }

    /// Starts a level of operands: one child of each of those from `from` on.
    #[inline]
    fn descend(&mut self, from: usize, slot: usize) {
        for at in from..self.operands.len() {
            self.operands.extend(self.operands[at].children()[slot]);
        }
    }

    fn all_words(&self, from: usize) -> Chunk {
        let chunks = self.operands[from..].iter().map(|node| node.words());
        chunks.fold([0; WORDS], |all, words| {
            std::array::from_fn(|at| all[at] | words[at])
        })
    }

    /// Keeps the first of each operand from `from` on.
    #[inline]
    fn drop_repeats(&mut self, from: usize) {
        let Self { operands, seen, .. } = self;
        let (few, mut kept) = (operands.len() - from <= FEW, from);
        for at in from..operands.len() {
            let node = operands[at];
            let is_new = if few {
                !operands[from..kept].iter().any(|&n| std::ptr::eq(n, node))
            } else {
                seen.insert(address(Some(node)))
            };
            operands[kept] = node;
            kept += usize::from(is_new);
        }
        operands.truncate(kept);
        if !few {
            // Clearing takes as long as the set once was large.
            seen.clear();
            seen.shrink_to(FAN_OUT * (kept - from));
        }
    }
}

impl<'a> Union<'a> {
    #[inline]
    fn of(node: &'a Node<'a>) -> Self {
        Self {
            node: Some(node),
            ..Self::default()
        }
    }

    /// The union in which `whole` holds all other operands.
    #[inline]
    fn covered_by(whole: &'a Node<'a>, first: &Node) -> Self {
        let added = whole.size() - first.size();
        let gain = whole.weight() - first.weight();
        Self {
            // A weight that overflowed gives no difference.
            gain: if added == 0 || gain.is_nan() {
                0.0
            } else {
                gain
            },
            added,
            ..Self::of(whole)
        }
    }

    /// Adds the union of one slot, and gives the child for that slot.
    #[inline]
    fn take_in(&mut self, part: Self) -> Trie<'a> {
        self.gain += part.gain;
        self.added += part.added;
        self.fresh += part.fresh;
        part.node
    }
}

/// The classes of `a` that are not in `b`.
#[inline]
fn beyond(a: &Chunk, b: &Chunk) -> Chunk {
    std::array::from_fn(|at| a[at] & !b[at])
}
