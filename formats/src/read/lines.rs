//! The numbered lines of a text format.

use super::ReadError;

/// How much of a bad line a message quotes.
const QUOTED_CHARACTERS: usize = 60;

/// A line that is not blank, trimmed.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub text: &'a str,
    /// Whether a line break follows. If not, the line may be cut.
    pub ended: bool,
    number: usize,
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let numbered = text.split_inclusive('\n').zip(1..);
    let lines = numbered.map(|(text, number)| Line {
        text: text.trim(),
        ended: text.ends_with('\n'),
        number,
    });
    lines.filter(|line| !line.text.is_empty())
}

impl Line<'_> {
    pub fn is_comment(&self) -> bool {
        self.text.starts_with('#')
    }

    /// The error for a line that is not what was `expected`.
    pub fn error(&self, expected: &str) -> ReadError {
        if !self.ended {
            return ReadError::CutShort;
        }
        let found: String = self.text.chars().take(QUOTED_CHARACTERS).collect();
        ReadError::Syntax {
            line: self.number,
            problem: format!("expected {expected}, found {found:?}"),
        }
    }

    /// A field of this line as a finite number.
    pub fn number(&self, field: Option<&str>) -> Result<f64, ReadError> {
        let number = field.and_then(finite);
        number.ok_or_else(|| self.error("a finite number"))
    }
}

/// A decimal number, or a fraction as SCIP writes in its exact mode.
pub(super) fn finite(text: &str) -> Option<f64> {
    let parse = |text: &str| text.trim().parse::<f64>().ok().filter(|x| x.is_finite());
    let number = match text.split_once('/') {
        Some((above, below)) => Some(parse(above)? / parse(below)?),
        None => parse(text),
    };
    number.filter(|number: &f64| number.is_finite())
}
