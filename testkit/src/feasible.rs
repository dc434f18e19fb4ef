//! Checks a point against a model, as a solver would.

use eboost_formats::{Column, Model};

/// The loosest tolerance that any of the solvers allows itself by default.
const TOLERANCE: f64 = 1e-5;

/// Why a point is not feasible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// It does not have one value per column.
    Length,
    /// This column is out of bounds, or is an integer column with a fractional value.
    Column(usize),
    /// This row does not hold.
    Row(usize),
}

pub trait Check {
    /// Checks that a point is feasible, to within the tolerance.
    fn check(&self, point: &[f64]) -> Result<(), Violation>;
}

impl Check for Model {
    fn check(&self, point: &[f64]) -> Result<(), Violation> {
        if point.len() != self.columns().len() {
            return Err(Violation::Length);
        }
        let allowed = |(column, value): (&Column, &f64)| {
            let bounds = f64::from(column.lower) - TOLERANCE..=f64::from(column.upper) + TOLERANCE;
            let whole = (value - value.round()).abs() <= TOLERANCE;
            bounds.contains(value) && (whole || !column.integer)
        };
        if let Some(column) = std::iter::zip(self.columns(), point).position(|pair| !allowed(pair))
        {
            return Err(Violation::Column(column));
        }
        let mut rows = self.rows().iter();
        rows.position(|row| row.violation(point) > TOLERANCE)
            .map_or(Ok(()), |row| Err(Violation::Row(row)))
    }
}

#[test]
fn a_point_that_breaks_a_row_is_refused() {
    let mut rows = eboost_formats::Rows::default();
    rows.push([(0, 1), (1, 1)], eboost_formats::Sense::AtLeast, 1);
    let model = Model::new(vec![Column::binary('s', 1.0); 2], rows, 0.0, 0);
    assert_eq!(model.check(&[0.0, 0.0]), Err(Violation::Row(0)));
    assert_eq!(model.check(&[0.0, 1.0]), Ok(()));
}
