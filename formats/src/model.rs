//! A minimisation problem over bounded columns.

use std::fmt;

use xxhash_rust::xxh3::Xxh3;

use crate::rows::Rows;

/// A variable. In files its name is its letter and then its index, as in `s12`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Its least value.
    pub lower: u32,
    /// Its greatest value.
    pub upper: u32,
    /// Whether its value must be an integer. In CP-SAT's own format, every column is an integer.
    pub integer: bool,
    pub(crate) letter: u8,
}

impl Column {
    /// A column that is 0 or 1.
    ///
    /// # Panics
    ///
    /// If `letter` is not a lower-case ASCII letter, or is `c` (which names rows), `e` (an
    /// exponent to CPLEX) or `x` (which marks the solutions of other tools' models).
    pub fn binary(letter: char, cost: f64) -> Self {
        Self {
            cost,
            integer: true,
            ..Self::continuous(letter, 1)
        }
    }

    /// A column between 0 and `upper`, of no cost.
    ///
    /// # Panics
    ///
    /// As [`Column::binary`].
    pub fn continuous(letter: char, upper: u32) -> Self {
        assert!(Self::is_letter(letter), "{letter:?} cannot name a column");
        Self {
            cost: 0.0,
            lower: 0,
            upper,
            integer: false,
            letter: letter as u8,
        }
    }

    /// The same column, fixed to `value`.
    #[must_use]
    pub fn fixed(self, value: u32) -> Self {
        Self {
            lower: value,
            upper: value,
            ..self
        }
    }

    pub(crate) fn is_letter(letter: char) -> bool {
        letter.is_ascii_lowercase() && !matches!(letter, 'c' | 'e' | 'x')
    }

    /// Whether it can be both 0 and 1, and nothing else.
    pub(crate) fn is_binary(&self) -> bool {
        self.integer && (self.lower, self.upper) == (0, 1)
    }
}

/// Identifies a model in the solutions that solvers write for it.
///
/// Comments and model names do not survive in solutions. So every model file ends with an extra
/// integer column, fixed to 1 and named `one_` and then the fingerprint. It also carries the objective's
/// offset. CP-SAT's responses have no names, so there its value is the fingerprint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// Always set, so that no value of an ordinary column passes for a fingerprint.
    const TOP_BIT: u64 = 1 << 47;

    /// The fingerprint whose [`value`](Self::value) is `value`, if there is one.
    pub fn new(value: u64) -> Option<Self> {
        (value / Self::TOP_BIT == 1).then_some(Self(value))
    }

    /// A number of 48 bits.
    pub fn value(self) -> u64 {
        self.0
    }

    pub(crate) fn column_name(self) -> String {
        format!("one_{self}")
    }

    pub(crate) fn from_column_name(name: &str) -> Option<Self> {
        Self::new(u64::from_str_radix(name.strip_prefix("one_")?, 16).ok()?)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:012x}", self.0)
    }
}

/// Minimise `offset + sum(cost * column)` subject to the rows.
///
/// A *point* is a slice with one value per column. The column that files add for the
/// [`Fingerprint`] is not among them.
///
/// ```
/// use eboost_formats::{Column, Model, Rows, Sense};
///
/// let columns = vec![Column::binary('s', 2.25), Column::binary('s', 7.5)];
/// let mut rows = Rows::default();
/// rows.push([(0, 1), (1, 1)], Sense::AtLeast, 1);
/// let model = Model::new(columns, rows, 10.0, 0);
/// assert_eq!(model.objective(&[1.0, 0.0]), 12.25);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    columns: Vec<Column>,
    rows: Rows,
    offset: f64,
    fingerprint: Fingerprint,
}

impl Model {
    /// `salt` goes into the fingerprint, to tell apart equal models that mean different things.
    ///
    /// # Panics
    ///
    /// If a row names a column that does not exist.
    pub fn new(columns: Vec<Column>, rows: Rows, offset: f64, salt: u64) -> Self {
        let last = rows.columns.iter().copied().max();
        assert!(last.is_none_or(|last| (last as usize) < columns.len()));
        let mut hash = Xxh3::with_seed(salt);
        hash.update(&offset.to_le_bytes());
        hash.update(bytemuck::cast_slice(&rows.columns));
        hash.update(bytemuck::cast_slice(&rows.coefficients));
        update(
            &mut hash,
            columns.iter().map(|column| {
                [
                    column.cost.to_bits(),
                    u64::from(column.lower) << 32 | u64::from(column.upper),
                ]
            }),
        );
        update(
            &mut hash,
            rows.iter().map(|row| {
                [
                    row.columns.len() as u64,
                    (row.rhs as u64) << 2 | row.sense as u64,
                ]
            }),
        );
        let fingerprint = (hash.digest() % Fingerprint::TOP_BIT) | Fingerprint::TOP_BIT;
        Self {
            columns,
            rows,
            offset,
            fingerprint: Fingerprint(fingerprint),
        }
    }

    /// The variables.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The constraints.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The constant in the objective.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// A hash of the whole model.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// The objective's value at a point, offset included.
    pub fn objective(&self, point: &[f64]) -> f64 {
        let terms = std::iter::zip(&self.columns, point).map(|(column, value)| column.cost * value);
        self.offset + terms.sum::<f64>()
    }
}

/// In batches, because each call to the hasher costs more than its bytes.
fn update(hash: &mut Xxh3, mut items: impl ExactSizeIterator<Item = [u64; 2]>) {
    let mut batch = Vec::new();
    while items.len() > 0 {
        batch.clear();
        batch.extend(items.by_ref().take(512));
        hash.update(bytemuck::cast_slice(&batch));
    }
}
