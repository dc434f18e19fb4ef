//! Which keys the nodes of a file have, beyond those that eboost reads.

use std::collections::BTreeSet;

/// A file with more distinct keys than this uses them as data, and the rest are not noted.
const MOST_KEYS: usize = 256;
const LONGEST_KEY: usize = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct GivenKeys {
    extra: BTreeSet<String>,
    /// How many nodes have no `cost`.
    pub without_cost: usize,
}

impl GivenKeys {
    pub fn note(&mut self, key: &str) {
        if self.extra.len() < MOST_KEYS && key.len() <= LONGEST_KEY && !self.extra.contains(key) {
            self.extra.insert(key.to_owned());
        }
    }

    pub fn append(&mut self, more: &Self) {
        more.extra.iter().for_each(|key| self.note(key));
        self.without_cost += more.without_cost;
    }

    /// An extra key that is one of `words`, or has one as a part, as `delay_ns` and `maxDelay` do.
    pub fn stand_in(&self, words: &[&str]) -> Option<&str> {
        let is_listed = |text: &str| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        let mut keys = self.extra.iter().map(String::as_str);
        keys.find(|key| is_listed(key.trim()) || spaced(key).split(' ').any(is_listed))
    }
}

/// The key with a space between any two of its words.
fn spaced(key: &str) -> String {
    let (mut text, mut previous) = (String::new(), ' ');
    for c in key.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            text.push(' ');
        }
        text.push(if c.is_alphabetic() { c } else { ' ' });
        previous = c;
    }
    text
}
