//! Many short strings in one allocation, and their canonical order.

use std::cmp::Ordering;
use std::collections::TryReserveError;

/// A list of strings. Its owner keeps [`Names::bytes`] below 4 GiB.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    text: String,
    offsets: Vec<u32>,
}

impl Default for Names {
    fn default() -> Self {
        Self {
            text: String::new(),
            offsets: vec![0],
        }
    }
}

impl Names {
    #[inline]
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.offsets.push(self.text.len() as u32);
    }

    /// Makes room for half as many names again, if there is memory for that.
    pub fn try_grow(&mut self) -> Result<(), TryReserveError> {
        self.text.try_reserve(self.text.len() / 2)?;
        self.offsets.try_reserve(self.offsets.len() / 2)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    #[inline]
    pub fn last(&self) -> Option<&str> {
        self.len().checked_sub(1).map(|index| self.get(index))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// For names that are in canonical order.
    pub fn find_sorted(&self, name: &str) -> Option<usize> {
        search(0..self.len(), |index| self.get(index), name)
    }

    /// The distinct names in canonical order, and where each name of `self` went.
    pub fn sorted_distinct(&self) -> (Names, Vec<u32>) {
        // The length and first eight bytes sit in the key, so that few comparisons touch the text.
        let key = |(name, index): (&str, u32)| {
            let head = name.bytes().take(8);
            let head = head.fold(0, |word, byte| word << 8 | u64::from(byte));
            (name.len() as u128) << 96 | u128::from(head) << 32 | u128::from(index)
        };
        let mut keys: Vec<u128> = self.iter().zip(0..).map(key).collect();
        keys.sort_unstable();

        let mut sorted = Names::default();
        let mut ranks = vec![0; keys.len()];
        for tied in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            tied.sort_unstable_by_key(|&key| self.get(key as u32 as usize));
            for (place, &key) in tied.iter().enumerate() {
                let name = self.get(key as u32 as usize);
                if place == 0 || sorted.last() != Some(name) {
                    sorted.push(name);
                }
                ranks[key as u32 as usize] = sorted.len() as u32 - 1;
            }
        }
        (sorted, ranks)
    }
}

/// Equality without a call to `memcmp`, which takes longer than a typical id needs.
#[inline(always)]
pub(crate) fn equal(a: &str, b: &str) -> bool {
    fn ends<const N: usize>(text: &str) -> Option<([u8; N], [u8; N])> {
        Some((
            *text.as_bytes().first_chunk()?,
            *text.as_bytes().last_chunk()?,
        ))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_merges_repeats_and_looks_past_a_common_prefix() {
        let given = [
            "10",
            "long-name-b",
            "9",
            "",
            "long-name-a",
            "10",
            "long-name-b",
        ];
        let mut names = Names::default();
        given.iter().for_each(|name| names.push(name));
        let (sorted, ranks) = names.sorted_distinct();
        let order: Vec<&str> = sorted.iter().collect();
        assert_eq!(order, ["", "9", "10", "long-name-a", "long-name-b"]);
        assert_eq!(ranks, [2, 4, 1, 0, 3, 2, 4]);
        for (name, rank) in given.iter().zip(ranks) {
            assert_eq!(sorted.find_sorted(name), Some(rank as usize));
        }
        assert_eq!(sorted.find_sorted("8"), None);
    }
}
