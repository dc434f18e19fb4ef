//! Large numbers in a model, written in small digits.
//!
//! Solvers take 0.99999 for 1, so a coefficient of a million can hide ten units. Here a sum is
//! compared with its limit as on paper, with a row for each place and a carry from each to the next.
//! Digits and carries are integers, and no row is off by half a unit within the tolerances. So each
//! row still holds when its columns are rounded, and errors cannot add up from row to row.

use eboost_formats::{Column, Sense};

use super::ModelBuilder;

/// The largest number that is written as a single digit.
pub(crate) const MOST_IN_ONE_DIGIT: i128 = 9_999;
/// The largest number that a model may have. It takes three digits, the most that every solver has
/// been shown to get right. Constraints round larger numbers.
pub(crate) const MOST_IN_DIGITS: i128 = LARGEST_BASE.pow(3) - 1;
const LARGEST_BASE: i128 = 1000;

/// Errors of 1e-5 in columns whose coefficients add up to this come to a fifth of a unit.
pub(crate) const SAFE_WEIGHT: i128 = 20_000;

/// A way to write numbers as digits. Place 0 is the least significant.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    base: i128,
    places: u32,
    is_integer: bool,
}

/// A number that the solver sets. It has a column for each place, from this one on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Number(pub u32);

/// A number that depends on which of some binary columns is 1. At most one of them is.
#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    /// Each column, and the value that it gives.
    pub cases: &'a [(u32, i128)],
    /// The value if they are all 0.
    pub otherwise: i128,
}

/// What a sum may not exceed.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Number(Number),
    Constant(i128),
}

impl Digits {
    /// The fewest digits, and then the least base, for the numbers from 0 to `most`.
    pub fn holding(most: i128) -> Self {
        let places = match most {
            ..=MOST_IN_ONE_DIGIT => 1,
            _ => most.ilog(LARGEST_BASE) + 1,
        };
        let base = (1..=most).find(|base| base.pow(places) > most);
        Self {
            base: base.unwrap_or(most + 1),
            places,
            is_integer: true,
        }
    }

    /// A single digit that need not be an integer, which is faster to solve. The caller must know
    /// that errors cannot add up to a unit.
    pub fn continuous(most: i128) -> Self {
        Self {
            base: most + 1,
            places: 1,
            is_integer: false,
        }
    }

    pub fn is_single(self) -> bool {
        self.places == 1
    }

    /// The least number that does not fit.
    pub fn end(self) -> i128 {
        self.base.pow(self.places)
    }

    /// The highest digit takes the sign, and all that the others cannot hold.
    fn at(self, place: u32, number: i128) -> i32 {
        let rest = number.div_euclid(self.base.pow(place));
        if place + 1 == self.places {
            rest as i32
        } else {
            rest.rem_euclid(self.base) as i32
        }
    }

    /// Adds the columns of a number that need not exceed `most`, and is `start` at the start.
    pub fn add_number(
        self,
        builder: &mut ModelBuilder,
        letter: char,
        most: i128,
        start: i128,
    ) -> Number {
        let first = builder.columns.len() as u32;
        for place in 0..self.places {
            let upper = (most / self.base.pow(place)).min(self.base - 1);
            let mut column = Column::continuous(letter, upper as u32);
            column.integer = self.is_integer;
            builder.add_column(column, self.at(place, start).into());
        }
        Number(first)
    }

    /// Adds the rows for `number + sum(choices) <= limit`.
    pub fn add_at_most(
        self,
        builder: &mut ModelBuilder,
        number: Option<Number>,
        choices: &[Choice],
        limit: Limit,
    ) {
        let mut carry = None;
        for place in 0..self.places {
            let mut sum = self.sum_of(builder, choices, place);
            let own = number.map(|Number(first)| first + place);
            for column in own.into_iter().chain(carry) {
                sum.terms.push((column, 1));
                sum.most += i64::from(builder.columns[column as usize].upper);
            }
            match limit {
                Limit::Number(Number(first)) => sum.terms.push((first + place, -1)),
                Limit::Constant(value) => sum.add_constant(-self.at(place, value)),
            }
            carry = None;
            if sum.most <= 0 {
                continue;
            }
            if place + 1 < self.places {
                // Below the highest place, only the limit's digit is taken away. So no carry is negative.
                let carried = |value: f64| (value / self.base as f64).ceil().max(0.0);
                let start = builder.value_at_start(&sum.terms) + f64::from(sum.constant);
                let column = integer('k', carried(sum.most as f64) as i64);
                let column = builder.add_column(column, carried(start));
                sum.terms.push((column, -self.base as i32));
                carry = Some(column);
            }
            builder.rows.push(sum.terms, Sense::AtMost, -sum.constant);
        }
    }

    /// The choices' digits in one place. Many small errors add up to a unit too, so a sum that grows
    /// large is replaced by an integer column that is at least as large. With a single digit, the
    /// limit keeps the sum small.
    fn sum_of(self, builder: &mut ModelBuilder, choices: &[Choice], place: u32) -> Sum {
        let (mut sum, mut open, mut open_most) = (Sum::default(), Vec::new(), 0);
        for choice in choices {
            if !self.is_single() && i128::from(open_most) > SAFE_WEIGHT {
                let start = builder.value_at_start(&open).max(0.0);
                let partial = builder.add_column(integer('p', open_most), start);
                let terms = open.drain(..).chain([(partial, -1)]);
                builder.rows.push(terms, Sense::AtMost, 0);
                sum.terms.push((partial, 1));
                open_most = 0;
            }
            let (otherwise, first) = (self.at(place, choice.otherwise), open.len());
            let change = |&(column, value)| (column, self.at(place, value) - otherwise);
            open.extend(choice.cases.iter().map(change).filter(|term| term.1 != 0));
            let most = open[first..].iter().fold(0, |most, term| term.1.max(most));
            open_most += i64::from(most);
            sum.most += i64::from(most);
            sum.add_constant(otherwise);
        }
        sum.terms.append(&mut open);
        sum
    }
}

/// The left side of a row whose right side is 0.
#[derive(Default)]
struct Sum {
    terms: Vec<(u32, i32)>,
    constant: i32,
    /// The greatest value that it can have.
    most: i64,
}

impl Sum {
    fn add_constant(&mut self, value: i32) {
        self.constant += value;
        self.most += i64::from(value);
    }
}

fn integer(letter: char, upper: i64) -> Column {
    let mut column = Column::continuous(letter, upper as u32);
    column.integer = true;
    column
}
