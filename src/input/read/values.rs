//! The values that graphs and results share: ids, numbers, and objects with known keys.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::lexer::{LIST, Lexer, OBJECT, Parsed, Scalar};
use crate::input::digits::parse_amount;
use crate::input::limits::MAX_LIST;
use crate::message::quoted;

impl Lexer<'_> {
    /// Like [`Lexer::text`], for an id that may be a class's: a data frame writes class 7 as `7.0`.
    #[inline(always)]
    pub fn id(&mut self, wanted: &str, take: impl FnOnce(&str, bool)) -> Parsed<()> {
        self.text(wanted, |id, is_number| {
            let whole = if is_number {
                id.strip_suffix(".0")
            } else {
                None
            };
            take(whole.unwrap_or(id), is_number);
        })
    }

    /// Passes a string or a number's text to `take`, with whether it was a number.
    #[inline(always)]
    pub fn text(&mut self, wanted: &str, take: impl FnOnce(&str, bool)) -> Parsed<()> {
        match self.scalar(wanted)? {
            Scalar::String(id) => take(id, false),
            Scalar::Word(id) if id.bytes().all(|byte| byte.is_ascii_digit()) => take(id, true),
            Scalar::Word(id) if id.parse().is_ok_and(f64::is_finite) => take(id, true),
            Scalar::Word(other) => {
                let message =
                    format!("expected {wanted} (a string or a number), found {other:.40}");
                return Err(self.fault(message));
            }
        }
        Ok(())
    }

    /// Passes each id of a list to `take`.
    #[inline(always)]
    pub fn ids(&mut self, list: &str, item: &str, mut take: impl FnMut(&str, bool)) -> Parsed<()> {
        self.list(list, |lexer| lexer.id(item, &mut take))
    }

    /// Reads each item of a list with `item`.
    #[inline(always)]
    fn list(&mut self, wanted: &str, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let mut more = self.open(LIST, wanted)?;
        for _ in 0..MAX_LIST {
            if !more {
                break;
            }
            item(self)?;
            more = self.more(LIST)?;
        }
        if more {
            Err(self.fault(format!("this list is over the limit of {MAX_LIST} items")))
        } else {
            Ok(())
        }
    }

    /// A number, quoted or not and perhaps infinite, or `None` for `null`. Never NaN.
    #[inline(always)]
    pub fn number(&mut self, field: &str) -> Parsed<Option<f64>> {
        let text = match self.scalar("a number")? {
            Scalar::Word("null") => return Ok(None),
            Scalar::Word(text) => text,
            Scalar::String(text) => text.trim(),
        };
        let message = match small_integer(text).map_or_else(|| text.parse(), Ok) {
            // Adding zero turns -0 into 0.
            Ok(number) if !f64::is_nan(number) => return Ok(Some(number + 0.0)),
            Ok(_) => format!("{field} is NaN; write a number, or null for none"),
            Err(_) => format!("{field} is {}; write a number such as 1234.5", quoted(text)),
        };
        Err(self.fault(message))
    }

    /// An amount or a delay, quoted or not, and NaN for any other value.
    pub fn number_or_nan(&mut self) -> Parsed<f64> {
        match self.peek()? {
            b'[' | b'{' => self.skip_value().map(|()| f64::NAN),
            _ => self.any_scalar(|text| parse_amount(text.trim()).unwrap_or(f64::NAN)),
        }
    }

    /// A list of such numbers.
    pub fn numbers_or_nan(&mut self) -> Parsed<SmallVec<[f64; 8]>> {
        let mut numbers = SmallVec::new();
        self.list("a list of numbers", |lexer| {
            numbers.push(lexer.number_or_nan()?);
            Ok(())
        })?;
        Ok(numbers)
    }

    /// A list in which each item is a number or `null`. `None` for `null`.
    pub fn weights(&mut self) -> Parsed<Option<Vec<Option<f64>>>> {
        if self.peek()? == b'n' && self.number("\"scopes\"")?.is_none() {
            return Ok(None);
        }
        let mut weights = Vec::new();
        self.list("a list with a weight or null for each child", |lexer| {
            weights.push(lexer.number("a weight in \"scopes\"")?);
            Ok(())
        })?;
        Ok(Some(weights))
    }

    /// A list of whole numbers from 1 on, or `None` for `null`.
    pub fn counts(&mut self, field: &str) -> Parsed<Option<Vec<usize>>> {
        if self.peek()? == b'n' && self.number(field)?.is_none() {
            return Ok(None);
        }
        let mut counts = Vec::new();
        self.list("a list with a count for each child", |lexer| {
            let count = lexer.number_or_nan()?;
            if !(count >= 1.0 && count.fract() == 0.0) {
                return Err(lexer.fault(format!(
                    "{field} may hold only whole numbers of at least 1; give each child its count"
                )));
            }
            counts.push(count as usize);
            Ok(())
        })?;
        Ok(Some(counts))
    }

    /// An object from names to such numbers, where a repeated name gets NaN. `null` is an empty one,
    /// and any other value gives `None`.
    pub fn amounts(&mut self) -> Parsed<Option<BTreeMap<String, f64>>> {
        let mut amounts = BTreeMap::new();
        match self.peek()? {
            b'{' => {}
            b'n' => return self.any_scalar(|word| (word == "null").then_some(amounts)),
            _ => return self.skip_value().map(|()| None),
        }
        let mut more = self.open(OBJECT, "an object")?;
        while more {
            let name = self.key()?.to_owned();
            self.colon()?;
            let amount = self.number_or_nan()?;
            amounts
                .entry(name)
                .and_modify(|old| *old = f64::NAN)
                .or_insert(amount);
            more = self.more(OBJECT)?;
        }
        Ok(Some(amounts))
    }

    pub fn flag(&mut self, field: &str) -> Parsed<bool> {
        let (Scalar::String(text) | Scalar::Word(text)) = self.scalar("true or false")?;
        let message = match text {
            "true" | "True" | "TRUE" | "1" => return Ok(true),
            "false" | "False" | "FALSE" | "0" | "null" => return Ok(false),
            _ => format!("{field} is {}; write true or false", quoted(text)),
        };
        Err(self.fault(message))
    }
}

/// Most costs look like `3` or `3.0`, and need no general conversion.
#[inline(always)]
fn small_integer(text: &str) -> Option<f64> {
    let digits = text.strip_suffix(".0").unwrap_or(text);
    let mut value = 0;
    if !(1..10).contains(&digits.len()) {
        return None;
    }
    for byte in digits.bytes() {
        value = value * 10 + char::from(byte).to_digit(10)?;
    }
    Some(f64::from(value))
}

/// Tracks the keys of one object, so that a repeated or misspelt one cannot change its meaning unseen.
pub(super) struct Fields<const N: usize> {
    seen: [bool; N],
    misspelt: Option<(usize, String)>,
    /// The keys from this one on have their faults only noted, as each is an extra key unless a run needs it.
    first_tolerated: usize,
    is_repeated: [bool; N],
    is_misspelt: [bool; N],
}

impl<const N: usize> Fields<N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self::tolerating_from(N)
    }

    #[inline(always)]
    pub fn tolerating_from(first_tolerated: usize) -> Self {
        Self {
            seen: [false; N],
            misspelt: None,
            first_tolerated,
            is_repeated: [false; N],
            is_misspelt: [false; N],
        }
    }

    /// Whether a tolerated key occurred twice, or only in another spelling.
    #[inline(always)]
    pub fn is_ambiguous(&self, field: usize) -> bool {
        self.is_repeated[field] || self.is_misspelt[field] && !self.has(field)
    }

    /// Reads a key and its colon. Gives its place among the `known` keys.
    #[inline(always)]
    pub fn next(&mut self, lexer: &mut Lexer, known: &[&str; N]) -> Parsed<Option<usize>> {
        self.next_noting(lexer, known, |_| {})
    }

    /// Like [`Self::next`], and passes an unknown key to `note`.
    #[inline(always)]
    pub fn next_noting(
        &mut self,
        lexer: &mut Lexer,
        known: &[&str; N],
        note: impl FnOnce(&str),
    ) -> Parsed<Option<usize>> {
        // Comparing with the known keys is faster than finding the key's end first.
        lexer.peek()?;
        let mut field = known.iter().position(|key| lexer.eat_key(key));
        if field.is_none() {
            let key = lexer.key()?;
            field = known.iter().position(|known| *known == key);
            if field.is_none() {
                self.note_misspelling(key, known);
                note(key);
            }
            lexer.colon()?;
        }
        if let Some(field) = field
            && std::mem::replace(&mut self.seen[field], true)
        {
            if field < self.first_tolerated {
                let key = known[field];
                return Err(lexer.fault(format!("the key {key:?} occurs twice; keep one")));
            }
            self.is_repeated[field] = true;
        }
        Ok(field)
    }

    fn note_misspelling(&mut self, key: &str, known: &[&str; N]) {
        let near = |known: &&str| known.eq_ignore_ascii_case(key.trim());
        match known.iter().position(near) {
            Some(field) if field >= self.first_tolerated => self.is_misspelt[field] = true,
            Some(field) => {
                let advice = format!("{}; spell it {:?}", quoted(key), known[field]);
                self.misspelt = Some((field, advice));
            }
            None => {}
        }
    }

    #[inline(always)]
    pub fn has(&self, field: usize) -> bool {
        self.seen[field]
    }

    /// Call at the end of the object.
    #[inline(always)]
    pub fn check_spelling(&self, lexer: &Lexer) -> Parsed<()> {
        match &self.misspelt {
            Some((field, key)) if !self.seen[*field] => {
                Err(lexer.fault(format!("this object has the key {key}")))
            }
            _ => Ok(()),
        }
    }
}
