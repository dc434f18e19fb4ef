//! The resources that nodes were given, faulty ones included. They are checked only when a run needs them.

use crate::input::names::Names;

/// In the order of the nodes' places in the input. Of two amounts for one node and resource, the later counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct GivenUses {
    /// A node's place, and an amount. NaN stands for a value that is no number.
    entries: Vec<(u32, f64)>,
    /// The resource of each entry.
    resources: Names,
    /// The places of the nodes whose `uses` is no object.
    pub malformed: Vec<u32>,
}

impl GivenUses {
    pub fn push(&mut self, place: usize, resource: &str, amount: f64) {
        self.entries.push((place as u32, amount + 0.0));
        self.resources.push(resource);
    }

    /// Adds those of the nodes from `first` on.
    pub fn append(&mut self, first: usize, more: &Self) {
        let first = first as u32;
        let entries = more.entries.iter();
        self.entries
            .extend(entries.map(|&(place, amount)| (first + place, amount)));
        self.resources.append(&more.resources);
        self.malformed
            .extend(more.malformed.iter().map(|place| first + place));
    }

    /// What it counts towards the limit on an e-graph's text.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.resources.bytes() + self.entries.len() * size_of::<(u32, f64)>()
    }

    /// A node's place, a resource and an amount.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &str, f64)> {
        let entries = self.entries.iter().zip(self.resources.iter());
        entries.map(|(&(place, amount), resource)| (place as usize, resource, amount))
    }

    /// The resources and amounts of the node at one place.
    pub fn of(&self, place: usize) -> impl Iterator<Item = (&str, f64)> {
        let end_of = |place| {
            self.entries
                .partition_point(|entry| (entry.0 as usize) < place)
        };
        (end_of(place)..end_of(place + 1)).map(|at| (self.resources.get(at), self.entries[at].1))
    }
}
