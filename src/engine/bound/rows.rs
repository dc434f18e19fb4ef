//! Inequalities that every extraction satisfies, each with its multiplier.

use crate::graph::{Graph, NodeId};
use crate::tuning::bound::ROW_WORK;

const NO_DEADLINE: u32 = u32::MAX;

/// An extraction chooses at least `least` more of the nodes in `plus` than of those in `minus`.
///
/// A node with the coefficient 2 is listed twice in succession, and so on. A landmark has none such.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a> {
    pub plus: &'a [NodeId],
    pub minus: &'a [NodeId],
    pub least: i32,
    /// For each node of a landmark, or empty. One of them is chosen and arrives by its deadline.
    pub deadlines: &'a [u32],
}

impl<'a> Row<'a> {
    pub fn new(plus: &'a [NodeId], minus: &'a [NodeId], least: i32) -> Self {
        Self {
            plus,
            minus,
            least,
            deadlines: &[],
        }
    }

    /// Every extraction chooses one of the nodes.
    pub fn landmark(nodes: &'a [NodeId]) -> Self {
        Self::new(nodes, &[], 1)
    }

    pub fn is_landmark(self) -> bool {
        self.least == 1 && self.minus.is_empty()
    }

    /// Whether it only says that a class has at most one node chosen.
    pub fn is_cap(self, graph: &Graph) -> bool {
        let is_together =
            |a: &NodeId, b: &NodeId| graph.class_of(*a) == graph.class_of(*b) && a != b;
        self.least == -1 && self.plus.is_empty() && self.minus.is_sorted_by(is_together)
    }

    /// Whether it holds whatever is chosen.
    pub fn is_vacuous(self) -> bool {
        self.minus.len() as i32 + self.least <= 0
    }

    /// Each node with its coefficient.
    pub fn terms(self) -> impl Iterator<Item = (NodeId, i32)> + 'a {
        let side = |nodes: &'a [NodeId], sign: i32| {
            (nodes.chunk_by(NodeId::eq)).map(move |same| (same[0], sign * same.len() as i32))
        };
        side(self.plus, 1).chain(side(self.minus, -1))
    }

    fn steepness(self) -> u8 {
        if self.is_landmark() {
            return 1;
        }
        let sizes = self.terms().map(|(_, coefficient)| coefficient.abs());
        sizes.max().unwrap_or(1).try_into().unwrap_or(u8::MAX)
    }

    pub fn nodes(self) -> impl Iterator<Item = NodeId> + 'a {
        self.plus.iter().chain(self.minus).copied()
    }

    pub fn len(self) -> usize {
        self.plus.len() + self.minus.len()
    }

    #[inline]
    pub fn charge(self, multiplier: f64, costs: &mut [f64]) {
        if multiplier > 0.0 {
            self.plus.iter().for_each(|&node| costs[node] -= multiplier);
            self.minus
                .iter()
                .for_each(|&node| costs[node] += multiplier);
        }
    }

    /// The same for any order of the nodes.
    pub fn hash(self) -> u64 {
        let mix = |node: &NodeId| {
            let wide = u128::from(node.0 as u64 + 0x9E37_79B9_7F4A_7C15) * 0xD6E8_FEB8_6659_FD93;
            (wide as u64 ^ (wide >> 64) as u64).wrapping_mul(0xBF58_476D_1CE4_E5B9)
        };
        let sum = |nodes: &[NodeId]| nodes.iter().map(mix).fold(0, u64::wrapping_add);
        sum(self.plus) ^ sum(self.minus).rotate_left(21) ^ self.least as u64
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    /// Never negative.
    pub multiplier: f64,
    /// The multiplier an iteration ago, or NaN.
    pub earlier: f64,
    start: u32,
    middle: u32,
    end: u32,
    least: i32,
    /// The largest coefficient.
    pub steepness: u8,
    /// The sweeps since the multiplier was last above 0.
    pub idle: u8,
    /// It is never forgotten, as it could not be found again.
    pub pinned: bool,
    /// It is a zero-half cut.
    pub is_cut: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub heads: Vec<Head>,
    nodes: Vec<NodeId>,
    /// For each of those. It ends with the last row that has deadlines.
    deadlines: Vec<u32>,
}

impl Rows {
    pub fn push(&mut self, row: Row, multiplier: f64) {
        let start = self.nodes.len() as u32;
        self.push_deadlines(row);
        self.nodes.extend(row.plus);
        self.nodes.extend(row.minus);
        let (middle, end) = (start + row.plus.len() as u32, self.nodes.len() as u32);
        self.heads.push(Head {
            multiplier,
            earlier: f64::NAN,
            start,
            middle,
            end,
            least: row.least,
            steepness: row.steepness(),
            idle: 0,
            pinned: false,
            is_cut: false,
        });
    }

    /// Adds a row that takes the place of another, with that one's multiplier.
    pub fn push_like(&mut self, row: Row, other: &Head) {
        self.push(row, other.multiplier);
        let head = self.last_mut();
        (head.pinned, head.is_cut) = (other.pinned, other.is_cut);
    }

    /// Adds a row for good.
    pub fn pin(&mut self, row: Row, multiplier: f64) {
        self.push(row, multiplier);
        self.last_mut().pinned = true;
    }

    #[inline]
    fn push_deadlines(&mut self, row: Row) {
        if !row.deadlines.is_empty() {
            self.deadlines.resize(self.nodes.len(), NO_DEADLINE);
            self.deadlines.extend(row.deadlines);
        }
    }

    pub fn last_mut(&mut self) -> &mut Head {
        self.heads.last_mut().expect("a row was just pushed")
    }

    /// Adds the row of `other` at `at`, with its nodes renamed.
    #[inline]
    pub fn copy(&mut self, other: &Self, at: usize, rename: impl Fn(NodeId) -> NodeId) {
        let (head, start) = (other.heads[at], self.nodes.len() as u32);
        self.push_deadlines(other.get(at));
        let nodes = &other.nodes[head.start as usize..head.end as usize];
        self.nodes.extend(nodes.iter().map(|&node| rename(node)));
        let (middle, end) = (start + (head.middle - head.start), self.nodes.len() as u32);
        self.heads.push(Head {
            start,
            middle,
            end,
            ..head
        });
    }

    pub fn append(&mut self, other: Self) {
        if self.heads.is_empty() {
            *self = other;
            return;
        }
        let shift = self.nodes.len() as u32;
        if !other.deadlines.is_empty() {
            self.deadlines.resize(self.nodes.len(), NO_DEADLINE);
            self.deadlines.extend(other.deadlines);
        }
        self.nodes.extend(other.nodes);
        self.heads.extend(other.heads.into_iter().map(|head| Head {
            start: head.start + shift,
            middle: head.middle + shift,
            end: head.end + shift,
            ..head
        }));
    }

    pub fn rename(&mut self, rename: impl Fn(NodeId) -> NodeId) {
        self.nodes.iter_mut().for_each(|node| *node = rename(*node));
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    /// The steps of a sweep.
    pub fn sweep_work(&self) -> usize {
        2 * self.terms() + ROW_WORK * self.len()
    }

    /// The nodes of all rows together.
    pub fn terms(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn get(&self, at: usize) -> Row<'_> {
        let Head {
            start,
            middle,
            end,
            least,
            ..
        } = self.heads[at];
        let (plus, minus) =
            self.nodes[start as usize..end as usize].split_at((middle - start) as usize);
        let deadlines = self
            .deadlines
            .get(start as usize..end as usize)
            .unwrap_or_default();
        Row {
            plus,
            minus,
            least,
            deadlines,
        }
    }

    /// Each row with its multiplier.
    pub fn iter(&self) -> impl Iterator<Item = (Row<'_>, f64)> {
        (0..self.len()).map(|at| (self.get(at), self.heads[at].multiplier))
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Row, &Head) -> bool) {
        let (mut kept, mut end) = (0, 0);
        let has_deadlines = !self.deadlines.is_empty();
        if has_deadlines {
            self.deadlines.resize(self.nodes.len(), NO_DEADLINE);
        }
        for at in 0..self.len() {
            let mut head = self.heads[at];
            if keep(self.get(at), &head) {
                self.nodes
                    .copy_within(head.start as usize..head.end as usize, end as usize);
                if has_deadlines {
                    self.deadlines
                        .copy_within(head.start as usize..head.end as usize, end as usize);
                }
                let shift = head.start - end;
                (head.start, head.middle, head.end) = (end, head.middle - shift, head.end - shift);
                (self.heads[kept], kept, end) = (head, kept + 1, head.end);
            }
        }
        self.heads.truncate(kept);
        self.nodes.truncate(end as usize);
        self.deadlines.truncate(end as usize);
    }

    /// The same rows for the extractions that have no `banned` node.
    pub fn without(&self, banned: &[bool]) -> Self {
        let mut rows = Self::default();
        let (mut plus, mut minus, mut deadlines) = (Vec::new(), Vec::new(), Vec::new());
        for (at, head) in self.heads.iter().enumerate() {
            let row = self.get(at);
            for (kept, nodes) in [(&mut plus, row.plus), (&mut minus, row.minus)] {
                kept.clear();
                kept.extend(nodes.iter().filter(|&&node| !banned[node]));
            }
            let timed = row.plus.iter().zip(row.deadlines);
            deadlines.clear();
            deadlines.extend(
                timed
                    .filter(|(node, _)| !banned[**node])
                    .map(|(_, time)| time),
            );
            let row = Row::new(&plus, &minus, row.least);
            if !row.is_vacuous() {
                rows.push_like(
                    Row {
                        deadlines: &deadlines,
                        ..row
                    },
                    head,
                );
            }
        }
        rows
    }

    /// Takes what the rows pay off the costs of their nodes, which leaves the reduced costs.
    pub fn charge(&self, costs: &mut [f64]) {
        self.iter()
            .for_each(|(row, multiplier)| row.charge(multiplier, costs));
    }
}
