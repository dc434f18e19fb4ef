//! The delays that nodes were given, faulty ones included. They are checked only when a run needs them.

use serde::Serialize;

/// The delay of a node that was given none.
const USUAL: Entry = Entry::Same(1.0);

/// By each node's place in the input. It ends with the last node that has a delay.
#[derive(Clone, Debug, Default)]
pub(crate) struct GivenDelays {
    entries: Vec<Entry>,
    /// The numbers of all lists.
    numbers: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
enum Entry {
    Same(f64),
    List {
        start: u32,
        end: u32,
    },
    /// A list whose length is not the number of the node's children.
    Misfit {
        length: usize,
    },
}

/// NaN stands for a value that is no number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Delay<'a> {
    Same(f64),
    /// One for each child.
    Each(&'a [f64]),
}

impl Delay<'_> {
    /// The delay of a node that may not be chosen.
    pub const NEVER: Self = Self::Same(f64::INFINITY);

    /// From the child at this place. A leaf's delay is at place 0.
    #[inline]
    pub fn at(self, place: usize) -> f64 {
        match self {
            Self::Same(delay) => delay,
            Self::Each(delays) => delays[place],
        }
    }

    pub fn numbers(&self) -> &[f64] {
        match self {
            Self::Same(delay) => std::slice::from_ref(delay),
            Self::Each(delays) => delays,
        }
    }
}

impl GivenDelays {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn set(&mut self, place: usize, delay: f64) {
        self.put(place, Entry::Same(delay));
    }

    /// Sets one delay for each child. `children` is the number of children that the node has.
    pub fn set_list(&mut self, place: usize, delays: &[f64], children: usize) {
        let entry = match delays.len() {
            length if length != children => Entry::Misfit { length },
            0 => Entry::Same(0.0),
            _ => {
                let start = self.numbers.len() as u32;
                self.numbers.extend(delays);
                let end = self.numbers.len() as u32;
                Entry::List { start, end }
            }
        };
        self.put(place, entry);
    }

    #[inline]
    fn put(&mut self, place: usize, entry: Entry) {
        if self.entries.len() <= place {
            self.entries.resize(place + 1, USUAL);
        }
        self.entries[place] = entry;
    }

    /// Adds the delays of the nodes from `place` on.
    pub fn append(&mut self, place: usize, more: &Self) {
        if more.is_empty() {
            return;
        }
        let offset = self.numbers.len() as u32;
        let moved = |&entry: &Entry| match entry {
            Entry::List { start, end } => Entry::List {
                start: start + offset,
                end: end + offset,
            },
            other => other,
        };
        self.entries.resize(place, USUAL);
        self.entries.extend(more.entries.iter().map(moved));
        self.numbers.extend(&more.numbers);
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.numbers.clear();
    }

    /// The error is the length of a list that does not fit its node.
    #[inline]
    pub fn get(&self, place: usize) -> Result<Delay<'_>, usize> {
        match *self.entries.get(place).unwrap_or(&USUAL) {
            Entry::Same(delay) => Ok(Delay::Same(delay)),
            Entry::List { start, end } => {
                Ok(Delay::Each(&self.numbers[start as usize..end as usize]))
            }
            Entry::Misfit { length } => Err(length),
        }
    }
}
