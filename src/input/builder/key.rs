//! An id and a number in one integer. Most ids fit whole, so comparing two touches no text.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use hashbrown::DefaultHashBuilder;

/// The longest id that fits.
const SHORT: usize = 11;
/// The first byte of the key of a hashed id.
const HASHED: u8 = u8::MAX;

static HASHER: LazyLock<DefaultHashBuilder> = LazyLock::new(Default::default);

/// From the top: a byte for the length, eleven for the text, and four for the number. Never 0.
///
/// Keys of short ids are in canonical order. A long id is either cut off, for sorting, or
/// replaced by a hash and a note of where its text is, for look-up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(pub u128);

/// A [`Key`] without its number.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackedId([u32; 3]);

impl Key {
    /// For sorting. Long ids with the same [`Self::name`] must be compared as text.
    #[inline]
    pub fn cut(id: &str, number: u32) -> Self {
        let last_length = usize::from(HASHED - 1);
        let text = match id.as_bytes() {
            bytes if bytes.len() + 1 < last_length => pack(&bytes[..bytes.len().min(SHORT)]),
            _ => 0,
        };
        let length = last_length.min(id.len() + 1) as u128;
        Self(length << 120 | text >> 8 | u128::from(number))
    }

    #[inline]
    pub fn number(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn name(self) -> u128 {
        self.0 >> 32
    }

    #[inline]
    pub fn has_name_of(self, other: Self) -> bool {
        (self.0 ^ other.0) & !u128::from(u32::MAX) == 0
    }

    #[inline]
    pub fn is_short(self) -> bool {
        (self.0 >> 120) as usize <= SHORT + 1
    }

    /// What equal ids have in common, in keys made for look-up.
    #[inline]
    pub fn identity(self) -> u128 {
        let low = if self.is_short() {
            self.0 as u64 >> 32
        } else {
            0
        };
        self.0 >> 64 << 64 | u128::from(low)
    }

    #[inline]
    pub fn hash(self, hasher: &DefaultHashBuilder) -> u64 {
        hasher.hash_one(self.identity())
    }

    /// The note in the key of a hashed id.
    #[inline]
    pub fn note(self) -> u32 {
        self.name() as u32
    }

    /// Calls `read` with the id, which `long` must supply unless it is short.
    #[inline]
    pub fn spell<'a, T>(self, long: impl FnOnce() -> &'a str, read: impl FnOnce(&str) -> T) -> T {
        let bytes = self.0.to_be_bytes();
        if self.is_short() {
            read(str::from_utf8(&bytes[1..bytes[0].into()]).expect("it was text"))
        } else {
            read(long())
        }
    }
}

impl PackedId {
    /// For look-up. `note` is called only for a long id.
    #[inline(always)]
    pub fn new(id: &str, note: impl FnOnce() -> u32) -> Self {
        let name = match id.len() {
            ..=SHORT => Key::cut(id, 0).name(),
            _ => {
                let hash = u64::from(HASHED) << 56 | HASHER.hash_one(id) >> 8;
                u128::from(hash) << 32 | u128::from(note())
            }
        };
        Self([name as u32, (name >> 32) as u32, (name >> 64) as u32])
    }

    #[inline]
    pub fn with(self, number: u32) -> Key {
        let [low, middle, high] = self.0.map(u128::from);
        Key(high << 96 | middle << 64 | low << 32 | u128::from(number))
    }
}

/// Up to 12 bytes at the top of an integer, with no branch on the usual lengths.
#[inline(always)]
fn pack(bytes: &[u8]) -> u128 {
    let Some(last) = bytes.len().checked_sub(4) else {
        let placed = bytes.iter().zip([24, 16, 8]);
        let word: u32 = placed.map(|(&byte, shift)| u32::from(byte) << shift).sum();
        return u128::from(word) << 96;
    };
    let word = |at: usize| {
        let word = bytes[at..].first_chunk().copied().unwrap_or_default();
        u64::from(u32::from_be_bytes(word))
    };
    // Shifts of 128 bits by a variable amount are slow.
    let high = word(0) << 32 | word(last.min(4)) << (32 - 8 * last.min(4));
    let low = word(last) << (64 - 8 * last.max(4)) << 32;
    u128::from(high) << 64 | u128::from(low)
}
