//! Numbers as people read them.

use std::ops::Range;

/// How a number is written.
pub(crate) struct Notation {
    /// Significant digits. `None` gives the shortest form that reads back exactly.
    digits: Option<usize>,
    /// The sizes that need no exponent.
    plain: Range<f64>,
    /// Whether a whole number without an exponent keeps all its digits.
    whole: bool,
}

impl Notation {
    /// For numbers that a program reads back.
    pub const EXACT: Self = Self {
        digits: None,
        plain: 1e-5..1e12,
        whole: true,
    };
    /// For labels, which have little room.
    pub const PICTURE: Self = Self {
        digits: Some(9),
        plain: 1e-5..1e12,
        whole: false,
    };
    const TERMINAL: Self = Self {
        digits: Some(10),
        plain: 1e-4..1e15,
        whole: true,
    };

    pub fn format(&self, value: f64) -> String {
        let is_plain = |value: f64| value == 0.0 || self.plain.contains(&value.abs());
        let rounded = self
            .digits
            .filter(|_| !(self.whole && value.fract() == 0.0 && is_plain(value)))
            .and_then(|digits| format!("{value:.*e}", digits - 1).parse().ok())
            .filter(|rounded: &f64| rounded.is_finite())
            .unwrap_or(value);
        match is_plain(rounded) {
            // Adding zero turns -0 into 0.
            true => (rounded + 0.0).to_string(),
            false => format!("{rounded:e}"),
        }
    }
}

/// A cost in few characters, as the `eboost` command prints it: a whole number in full, and any
/// other to ten significant digits.
///
/// ```
/// assert_eq!(eboost::export::short_number(0.1 + 0.2), "0.3");
/// ```
pub fn short_number(value: f64) -> String {
    Notation::TERMINAL.format(value)
}
