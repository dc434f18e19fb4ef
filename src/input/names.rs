//! Many short strings in one allocation, and their canonical order.

use std::cmp::Ordering;
use std::fmt::{Display, Write};

/// A list of strings. Its owner keeps [`Names::bytes`] below 4 GiB.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<u32>,
}

impl Names {
    /// An empty list with room for `count` short names.
    #[cfg(feature = "egg")]
    pub fn with_capacity(count: usize) -> Self {
        const TYPICAL_BYTES: usize = 8;
        Self {
            text: String::with_capacity(TYPICAL_BYTES * count),
            ends: Vec::with_capacity(count),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len() as u32);
    }

    /// Adds what `name` displays as.
    #[inline]
    pub fn write(&mut self, name: impl Display) {
        write!(self.text, "{name}").expect("a Display implementation returned an error");
        self.ends.push(self.text.len() as u32);
    }

    /// Drops names from the end, or adds empty ones.
    pub fn resize(&mut self, len: usize) {
        self.ends.resize(len, self.text.len() as u32);
        self.text.truncate(self.start(len));
    }

    pub fn clear(&mut self) {
        self.resize(0);
    }

    /// The names at these places.
    pub fn pick(&self, places: impl Iterator<Item = usize>) -> Self {
        let mut picked = Self::default();
        places.for_each(|place| picked.push(self.get(place)));
        picked
    }

    /// False if no name has this text in it.
    pub fn may_contain(&self, text: &str) -> bool {
        self.text.contains(text)
    }

    pub fn append(&mut self, list: &Self) {
        let before = self.text.len() as u32;
        self.ends.extend(list.ends.iter().map(|end| before + end));
        self.text.push_str(&list.text);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.start(index)..self.ends[index] as usize]
    }

    /// Quicker than [`Self::get`], which checks for whole characters.
    #[inline]
    pub fn bytes_of(&self, index: usize) -> &[u8] {
        &self.text.as_bytes()[self.start(index)..self.ends[index] as usize]
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |at| self.ends[at] as usize)
    }

    #[inline]
    pub fn last(&self) -> Option<&str> {
        self.len().checked_sub(1).map(|index| self.get(index))
    }

    /// Whether the last name is this one.
    #[inline(always)]
    pub fn ends_with(&self, name: &str) -> bool {
        let start = match self.ends[..] {
            [] => return false,
            [_] => 0,
            [.., start, _] => start as usize,
        };
        equal(&self.text.as_bytes()[start..], name.as_bytes())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Finds a name by binary search. The names must be in canonical order.
    pub fn find_sorted(&self, name: &str) -> Option<usize> {
        search(0..self.len(), |index| self.get(index), name)
    }
}

/// Equality without a call to `memcmp`, which takes longer than a typical id needs.
#[inline(always)]
pub(crate) fn equal(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*text.first_chunk()?, *text.last_chunk()?))
    }
    a.len() == b.len()
        && match a.len() {
            2..4 => ends::<2>(a) == ends(b),
            4..=8 => ends::<4>(a) == ends(b),
            9..=16 => ends::<8>(a) == ends(b),
            _ => a == b,
        }
}

/// The canonical order of ids: by length, then by bytes, which puts numbers in numeric order.
#[inline]
pub(crate) fn canonical(a: &str, b: &str) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.cmp(b))
}

/// Finds `name` among the names at `range`, which are in canonical order.
pub(crate) fn search<'a>(
    mut range: std::ops::Range<usize>,
    name_at: impl Fn(usize) -> &'a str,
    name: &str,
) -> Option<usize> {
    while !range.is_empty() {
        let middle = range.start + (range.end - range.start) / 2;
        match canonical(name_at(middle), name) {
            Ordering::Less => range.start = middle + 1,
            Ordering::Equal => return Some(middle),
            Ordering::Greater => range.end = middle,
        }
    }
    None
}
