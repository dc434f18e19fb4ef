//! Costs as big integers, so that the tests' own sums lose nothing.

use num_bigint::BigInt;

/// A decimal has at most this many places.
const PLACES: usize = 12;

/// What a cost such as 0.1 stands for. The engine takes the decimal where all the costs that it
/// compares are short decimals, so a claim must hold in one of the two.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Decimal,
    Float,
}

pub const READINGS: [Reading; 2] = [Reading::Decimal, Reading::Float];

impl Reading {
    /// In units of the least float, divided by 10 to the `PLACES`.
    pub fn of(self, number: f64) -> BigInt {
        let power = |places: usize| 10i64.pow((PLACES - places) as u32);
        let text = number.to_string();
        if let Some((whole, places)) = text.split_once('.')
            && self == Self::Decimal
            && places.len() <= PLACES
            && number.abs() < 1e3
        {
            let digits: BigInt = format!("{whole}{places}").parse().unwrap();
            return (digits * power(places.len())) << 1074;
        }
        let (exponent, fraction) = (
            number.abs().to_bits() >> 52,
            number.to_bits() & ((1 << 52) - 1),
        );
        let digits = BigInt::from(fraction | u64::from(exponent > 0) << 52);
        (digits << exponent.saturating_sub(1)) * power(0) * number.signum() as i8
    }
}

/// Whether `bound` is at most `cost`, or is the float nearest to it.
pub fn is_below(bound: f64, cost: &BigInt) -> bool {
    Reading::Float.of(bound) + Reading::Float.of(bound.next_down()) <= cost * 2
}

/// Whether `number` is the float nearest to `cost`.
pub fn is_near(number: f64, cost: &BigInt) -> bool {
    is_below(number, cost) && is_below(-number, &-cost)
}

#[test]
fn decimals_add_up_and_floats_need_not() {
    let adds_up =
        |reading: Reading| reading.of(0.1) + reading.of(0.2) + reading.of(-0.3) == BigInt::ZERO;
    assert_eq!(READINGS.map(adds_up), [true, false]);
    assert_eq!(Reading::Decimal.of(-1.5) * 2, Reading::Float.of(-3.0));
    let one = Reading::Float.of(1.0);
    assert!(is_below(1.0, &one) && !is_below(1f64.next_up(), &one));
}
