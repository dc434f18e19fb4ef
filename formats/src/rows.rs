//! Linear constraints with integer coefficients, stored flat.

use std::ops::Range;

/// How a row's sum compares with its right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// `sum <= rhs`
    AtMost,
    /// `sum >= rhs`
    AtLeast,
    /// `sum = rhs`
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Head {
    end: usize,
    rhs: i32,
    sense: Sense,
    /// The number of terms before the switches of a big-M row, and 0 in any other row.
    body: u8,
}

/// A list of linear constraints. No row may name a column twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rows {
    heads: Vec<Head>,
    pub(crate) columns: Vec<u32>,
    pub(crate) coefficients: Vec<i32>,
}

/// One constraint of [`Rows`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The column of each term.
    pub columns: &'a [u32],
    /// The coefficient of each term.
    pub coefficients: &'a [i32],
    /// How the sum compares with `rhs`.
    pub sense: Sense,
    /// The right-hand side.
    pub rhs: i32,
    pub(crate) body: usize,
}

impl Rows {
    /// Makes an empty list with capacity for this many rows, and this many terms in total.
    pub fn with_capacity(rows: usize, terms: usize) -> Self {
        Self {
            heads: Vec::with_capacity(rows),
            columns: Vec::with_capacity(terms),
            coefficients: Vec::with_capacity(terms),
        }
    }

    /// Adds a row of `(column, coefficient)` terms.
    #[inline]
    pub fn push(&mut self, terms: impl IntoIterator<Item = (u32, i32)>, sense: Sense, rhs: i32) {
        self.push_row(terms, sense, rhs, 0);
    }

    /// Adds the big-M row `body + switches >= rhs`, which CP-SAT gets as enforced constraints.
    ///
    /// The switches are binary columns. Either their coefficients are negative, at most one of
    /// them is 1, and the row holds whenever none is; or there is one, with a positive
    /// coefficient, and the row holds whenever it is 1.
    #[inline]
    pub fn push_big_m(
        &mut self,
        body: [(u32, i32); 2],
        switches: impl IntoIterator<Item = (u32, i32)>,
        rhs: i32,
    ) {
        let terms = body.into_iter().chain(switches);
        self.push_row(terms, Sense::AtLeast, rhs, body.len() as u8);
    }

    #[inline]
    fn push_row(
        &mut self,
        terms: impl IntoIterator<Item = (u32, i32)>,
        sense: Sense,
        rhs: i32,
        body: u8,
    ) {
        terms.into_iter().for_each(|(column, coefficient)| {
            self.columns.push(column);
            self.coefficients.push(coefficient);
        });
        let end = self.columns.len();
        self.heads.push(Head {
            end,
            rhs,
            sense,
            body,
        });
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    /// The number of terms in all rows.
    pub fn term_count(&self) -> usize {
        self.columns.len()
    }

    /// The rows, in the order they were added.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator {
        (0..self.len()).map(|index| self.row(index))
    }

    #[inline]
    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        let head = self.heads[index];
        Row {
            columns: &self.columns[self.span(index)],
            coefficients: &self.coefficients[self.span(index)],
            sense: head.sense,
            rhs: head.rhs,
            body: head.body.into(),
        }
    }

    #[inline]
    fn span(&self, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |last| self.heads[last].end);
        start..self.heads[index].end
    }
}

impl<'a> Row<'a> {
    /// The `(column, coefficient)` pairs.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (u32, i32)> + Clone + use<'a> {
        std::iter::zip(self.columns, self.coefficients).map(|(&column, &value)| (column, value))
    }

    /// By how much a point, one value per column, violates the row: 0 if it satisfies it.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let term = |(column, coefficient)| f64::from(coefficient) * point[column as usize];
        let excess = self.terms().map(term).sum::<f64>() - f64::from(self.rhs);
        match self.sense {
            Sense::AtMost => excess.max(0.0),
            Sense::AtLeast => (-excess).max(0.0),
            Sense::Equal => excess.abs(),
        }
    }
}
