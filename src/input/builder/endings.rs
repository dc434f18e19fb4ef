//! Tells which node ids need no place in the index.
//!
//! Most exporters name a node by its class and a number, as `7.2` or `7__2`, and name a child by
//! its class's first node. Two such ids can be equal only within a class, where sorting shows it.
//! So a node is indexed only if its id ends like a child's, or like one that has another form.

use std::num::NonZeroU32;

use crate::input::names::equal;

/// The bits of each of an id's last two bytes that count.
const BITS: usize = 5;

/// A set of ids, which also holds all that end like them.
#[derive(Clone, Debug, Default)]
pub(super) struct Endings([u32; 1 << BITS]);

impl Endings {
    #[inline(always)]
    pub fn insert(&mut self, id: &[u8]) {
        let (word, bit) = place(id);
        self.0[word] |= bit;
    }

    #[inline]
    pub fn contains(&self, id: &[u8]) -> bool {
        let (word, bit) = place(id);
        self.0[word] & bit != 0
    }

    pub fn union<'a>(sets: impl Iterator<Item = &'a Self>) -> Self {
        sets.fold(Self::default(), |all, set| {
            Self(std::array::from_fn(|word| all.0[word] | set.0[word]))
        })
    }
}

#[inline(always)]
fn place(id: &[u8]) -> (usize, u32) {
    let [before, last] = id.last_chunk().copied().unwrap_or_default();
    let low = |byte: u8| usize::from(byte) % (1 << BITS);
    (low(before), 1 << low(last))
}

/// The end of a node's id after its class's id, such as `.2` or `__2`. Within a class, suffixes sort
/// as their ids do. An id can be split into a class and a suffix in only one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Suffix(NonZeroU32);

impl Suffix {
    /// The low bits hold the number. Above them, one bit holds the mark and four hold the length.
    const NUMBER_BITS: u32 = 27;
    const MOST_DIGITS: usize = 8;

    #[inline(always)]
    pub fn of(id: &str, class: &str) -> Option<Self> {
        let (stem, suffix) = id.as_bytes().split_at_checked(class.len())?;
        let (mark, digits) = match suffix {
            [b'.', digits @ ..] => (0, digits),
            [b'_', b'_', digits @ ..] => (1, digits),
            _ => return None,
        };
        if digits.len() > Self::MOST_DIGITS || !equal(stem, class.as_bytes()) {
            return None;
        }
        let mut number = 0;
        for &digit in digits {
            number = 10 * number + char::from(digit).to_digit(10)?;
        }
        NonZeroU32::new(((suffix.len() as u32) << 1 | mark) << Self::NUMBER_BITS | number).map(Self)
    }
}
