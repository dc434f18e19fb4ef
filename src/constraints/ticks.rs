//! Delays and amounts as whole numbers of ticks, so that no rounding decides whether a term meets a limit.

pub(crate) type Tick = u128;

/// Beyond any limit. Two of these can be added.
pub(crate) const NEVER: Tick = 1 << 126;

/// Numbers from here on are not told apart. Below it, no term adds up to [`NEVER`].
pub(crate) const HUGE: Tick = 1 << 94;

/// The length of a tick, as a power of ten. Each number stands for its shortest decimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit(pub i32);

impl Unit {
    /// The nearest float.
    pub fn to_float(self, ticks: Tick) -> f64 {
        let float = format!("{ticks}e{}", self.0).parse().ok();
        float.filter(|_| ticks < NEVER).unwrap_or(f64::INFINITY)
    }

    /// For a number that is whole in this unit, or infinite.
    pub(super) fn ticks(self, number: f64) -> Tick {
        if number == 0.0 {
            return 0;
        }
        if number.is_infinite() {
            return NEVER;
        }
        let (digits, exponent) = decimal(number);
        let scale = Tick::saturating_pow(10, (exponent - self.0) as u32);
        scale.saturating_mul(digits).min(HUGE)
    }

    /// The most ticks whose float is within `limit`. So a result's delay or total, given back as the
    /// limit, is met by that result.
    pub(super) fn within(self, limit: f64) -> Tick {
        let bits = (0..NEVER.ilog2()).rev().map(|bit| 1 << bit);
        bits.fold(0, |ticks, bit| {
            if self.to_float(ticks | bit) <= limit {
                ticks | bit
            } else {
                ticks
            }
        })
    }
}

/// A positive number's shortest decimal, as its digits and the power of ten of the last.
fn decimal(number: f64) -> (Tick, i32) {
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').expect("the number is finite");
    let digits = digits.replace('.', "");
    let parsed = digits.parse().ok().zip(exponent.parse::<i32>().ok());
    let (value, exponent) = parsed.expect("a float has at most 17 digits");
    (value, exponent + 1 - digits.len() as i32)
}

/// The unit in which all these numbers are whole, and the number that sets it.
pub(super) fn unit_of(numbers: impl Iterator<Item = f64>) -> (Unit, f64) {
    let counted = numbers.filter(|&number| number > 0.0 && number.is_finite());
    let units = counted.map(|number| (Unit(decimal(number).1), number));
    units
        .min_by_key(|(unit, _)| unit.0)
        .unwrap_or((Unit(0), 0.0))
}

pub(crate) fn greatest_common_divisor(mut a: Tick, mut b: Tick) -> Tick {
    while b > 0 {
        (a, b) = (b, a % b);
    }
    a
}
