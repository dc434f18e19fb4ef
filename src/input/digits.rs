//! Limits and amounts that have more digits than a float holds.
//!
//! A float stands for its shortest decimal. Where that is not the number that was written, a limit
//! is rounded down and an amount up, so that no term passes a limit by rounding.

use std::cmp::Ordering;

/// From here on, a float does not hold every whole number.
const WHOLE_NUMBERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// A float holds every decimal with this many digits.
pub(crate) const DIGITS: usize = f64::DIGITS as usize;

/// Parses a budget or a limit on delay, rounding down.
pub fn parse_limit(text: &str) -> Option<f64> {
    let (nearest, order) = parse(text)?;
    Some(if order.is_lt() {
        nearest.next_down()
    } else {
        nearest
    })
}

/// Parses an amount or a delay, rounding up.
pub fn parse_amount(text: &str) -> Option<f64> {
    let (nearest, order) = parse(text)?;
    Some(if order.is_gt() {
        nearest.next_up()
    } else {
        nearest
    })
}

/// The nearest float, and how the text compares with it.
fn parse(text: &str) -> Option<(f64, Ordering)> {
    let nearest: f64 = text.parse().ok()?;
    if text.len() <= DIGITS || !(f64::MIN_POSITIVE..f64::MAX).contains(&nearest) {
        return Some((nearest, Ordering::Equal));
    }
    let (written, shortest) = (significant(text), significant(&format!("{nearest:e}")));
    // A program that prints 17 digits writes 0.1 as 0.10000000000000001, and means 0.1.
    let is_printed_float = || {
        let decimals = written.len().min(usize::from(u16::MAX)) - 1;
        nearest < WHOLE_NUMBERS && written == significant(&format!("{nearest:.decimals$e}"))
    };
    let order = if written == shortest || is_printed_float() {
        Ordering::Equal
    } else if shortest == "1" && written.starts_with('9') {
        Ordering::Less
    } else {
        written.cmp(&shortest)
    };
    Some((nearest, order))
}

/// A number's digits, without the zeros at either end.
fn significant(text: &str) -> String {
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
    digits.trim_matches('0').to_owned()
}

/// The powers of ten of a positive number's first and last digits.
fn powers(number: f64) -> (i32, i32) {
    let text = format!("{number:e}");
    let first = text.split_once('e').and_then(|(_, at)| at.parse().ok());
    let first = first.unwrap_or(0);
    (first, first + 1 - significant(&text).len() as i32)
}

/// Whether some of the `amounts` may add up to a sum that differs from `limit` by a whole number,
/// yet is the same float.
pub(crate) fn is_undecidable(limit: f64, amounts: impl Iterator<Item = f64> + Clone) -> bool {
    // Far more than the rounding errors of any sum here.
    const MARGIN: f64 = 1e-6;
    let fitting = amounts.filter(|&amount| amount > 0.0 && amount / (1.0 + MARGIN) <= limit);
    limit >= WHOLE_NUMBERS && fitting.clone().sum::<f64>() >= limit * (1.0 - MARGIN) && {
        let finest = powers(limit).0 + 1 - DIGITS as i32;
        fitting.chain([limit]).any(|each| powers(each).1 < finest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_rounded_down_and_an_amount_up() {
        for (text, limit, amount) in [
            ("0.1", 0.1, 0.1),
            ("0.10000000000000001", 0.1, 0.1),
            ("0.30000000000000004", 0.1 + 0.2, 0.1 + 0.2),
            ("100000000000000000000.00", 1e20, 1e20),
            ("1.00000000000000001", 1.0, 1f64.next_up()),
            ("99999999999999999999", 1e20f64.next_down(), 1e20),
            ("9007199254740995", 9007199254740994.0, 9007199254740996.0),
            ("9007199254740993", 9007199254740992.0, 9007199254740994.0),
        ] {
            assert_eq!(parse_limit(text), Some(limit), "{text}");
            assert_eq!(parse_amount(text), Some(amount), "{text}");
        }
    }

    #[test]
    fn only_a_large_limit_that_fine_amounts_can_reach_is_undecidable() {
        for (limit, amounts, expected) in [
            (WHOLE_NUMBERS, [WHOLE_NUMBERS, 1.0], true),
            (1e20, [1e20, 1.0], true),
            (1e20, [7e19, 4e19], false),
            (1e20, [1e30, 1.0], false),
            (f64::MAX, [f64::INFINITY, 1.0], false),
            (WHOLE_NUMBERS - 1.0, [WHOLE_NUMBERS - 1.0, 1.0], false),
        ] {
            assert_eq!(is_undecidable(limit, amounts.into_iter()), expected);
        }
    }
}
