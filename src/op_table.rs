//! A map from ops to numbers.

use std::collections::BTreeMap;

use crate::message::{message, quoted};
use crate::{Error, Message, Setting};

/// A map from ops to numbers, used for settings such as
/// [`Settings::costs`](crate::Settings::costs).
///
/// ```
/// let mut costs = eboost::OpTable::read(&br#"{"*": 4, "==": 2}"#[..], "costs.json")?;
/// costs.extend([eboost::OpTable::parse_entry("===0.5")?]);
/// assert_eq!(costs, [("*", 4.0), ("==", 0.5)].into_iter().collect());
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OpTable(BTreeMap<String, f64>);

impl OpTable {
    /// Sets an op's value, and returns its previous value. A run rejects a value that is not
    /// finite.
    pub fn insert(&mut self, op: impl Into<String>, value: f64) -> Option<f64> {
        // Adding zero turns -0 into 0.
        self.0.insert(op.into(), value + 0.0)
    }

    /// An op's value, if the table has one.
    pub fn get(&self, op: &str) -> Option<f64> {
        self.0.get(op).copied()
    }

    /// The ops and their values, sorted by op.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.0.iter().map(|(op, &value)| (op.as_str(), value))
    }

    /// Parses `OP=VALUE`. It splits at the last `=`, because an op may contain that character.
    pub fn parse_entry(text: &str) -> Result<(String, f64), Error> {
        let Some((op, value)) = text.rsplit_once('=') else {
            return Err(Error::Settings("write OP=VALUE, such as Mul=4".into()));
        };
        let value = Self::parse_value(op, value).map_err(Error::Settings)?;
        Ok((op.to_owned(), value))
    }

    pub(crate) fn parse_value(op: &str, text: &str) -> Result<f64, Message> {
        match text.trim().parse() {
            Ok(value) if f64::is_finite(value) => Ok(value),
            _ => Err(Self::refusal(op, &quoted(text))),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        match self.iter().find(|(_, value)| !value.is_finite()) {
            Some((op, value)) => Err(Error::Settings(Self::refusal(op, &value.to_string()))),
            None => Ok(()),
        }
    }

    fn refusal(op: &str, value: &str) -> Message {
        message!(
            "the op {} has the value {value}; give a finite number such as 2.5, or forbid the op \
             with {}",
            quoted(op),
            Setting::EXCLUDE_OPS
        )
    }
}

/// A later value for an op replaces an earlier one.
impl<Op: Into<String>> Extend<(Op, f64)> for OpTable {
    fn extend<I: IntoIterator<Item = (Op, f64)>>(&mut self, entries: I) {
        for (op, value) in entries {
            self.insert(op, value);
        }
    }
}

impl<Op: Into<String>> FromIterator<(Op, f64)> for OpTable {
    fn from_iter<I: IntoIterator<Item = (Op, f64)>>(entries: I) -> Self {
        let mut table = Self::default();
        table.extend(entries);
        table
    }
}
