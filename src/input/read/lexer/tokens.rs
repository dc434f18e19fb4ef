//! Keys, strings and unquoted words.

use wide::u8x16;

use super::{Lexer, Parsed, Scalar};

/// The first byte at or after `at` that `stops` marks. It looks at 16 bytes at a time.
#[inline(always)]
fn find(bytes: &[u8], mut at: usize, stops: impl Fn(u8x16) -> u8x16) -> Option<usize> {
    while let Some(&ahead) = bytes[at..].first_chunk() {
        match stops(u8x16::from_array(ahead)).to_bitmask() {
            0 => at += 16,
            marks => return Some(at + marks.trailing_zeros() as usize),
        }
    }
    (at..bytes.len()).find(|&at| stops(u8x16::splat(bytes[at])).to_bitmask() != 0)
}

#[inline(always)]
fn is(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.simd_eq(u8x16::splat(byte))
}

/// The first quote, backslash or control character at or after `at`.
#[inline(always)]
fn string_stop(bytes: &[u8], at: usize) -> Option<usize> {
    find(bytes, at, |bytes| {
        let is_control = bytes.simd_eq(bytes.min(u8x16::splat(0x1F)));
        is(bytes, b'"') | is(bytes, b'\\') | is_control
    })
}

/// The first byte at or after `at` that is not blank.
#[inline(always)]
pub(super) fn after_blanks(bytes: &[u8], at: usize) -> Option<usize> {
    find(bytes, at, |bytes| {
        !(is(bytes, b' ') | is(bytes, b'\n') | is(bytes, b'\r') | is(bytes, b'\t'))
    })
}

#[inline(always)]
fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'+')
}

impl Lexer<'_> {
    /// The key of an object's item. Call [`Lexer::colon`] next.
    #[inline(always)]
    pub fn key(&mut self) -> Parsed<&str> {
        match self.peek()? {
            b'"' => self.string(),
            b'}' => Err(self.unexpected("another key after the comma")),
            _ => Err(self.unexpected("a key in double quotes")),
        }
    }

    /// Passes this key and its colon, if they come next with no escape and no blank between them.
    #[inline(always)]
    pub fn eat_key(&mut self, key: &str) -> bool {
        let rest = self.window.as_bytes()[self.at..].strip_prefix(b"\"");
        let rest = rest.and_then(|rest| rest.strip_prefix(key.as_bytes()));
        let found = rest.is_some_and(|rest| rest.starts_with(b"\":"));
        if found {
            (self.token, self.at) = (self.at, self.at + key.len() + 3);
        }
        found
    }

    #[inline(always)]
    pub fn colon(&mut self) -> Parsed<()> {
        self.expect(b':', "':'")
    }

    #[inline(always)]
    pub fn scalar(&mut self, wanted: &str) -> Parsed<Scalar<'_>> {
        match self.peek()? {
            b'"' => self.string().map(Scalar::String),
            byte if in_word(byte) => self.word().map(Scalar::Word),
            _ => Err(self.unexpected(wanted)),
        }
    }

    #[inline(always)]
    pub(super) fn word(&mut self) -> Parsed<&str> {
        let mut length = 0;
        loop {
            match self.window.as_bytes().get(self.at + length).copied() {
                Some(byte) if in_word(byte) => length += 1,
                None if self.refill()? => {}
                _ => break,
            }
        }
        self.token = self.at;
        self.at += length;
        Ok(&self.window[self.token..self.at])
    }

    #[inline(always)]
    fn string(&mut self) -> Parsed<&str> {
        self.token = self.at;
        let (bytes, start) = (self.window.as_bytes(), self.at + 1);
        match string_stop(bytes, start) {
            Some(end) if bytes[end] == b'"' => {
                self.at = end + 1;
                Ok(&self.window[start..end])
            }
            _ => self.awkward_string(),
        }
    }

    /// A string that has escapes or runs past the window.
    #[cold]
    fn awkward_string(&mut self) -> Parsed<&str> {
        let mut length = 1;
        let end = loop {
            let bytes = &self.window.as_bytes()[self.at..];
            match string_stop(bytes, length.min(bytes.len())).map(|stop| (stop, bytes[stop])) {
                Some((stop, b'"')) => break self.at + stop + 1,
                Some((stop, b'\\')) => length = stop + 2,
                Some((stop, byte)) => {
                    let found = char::from(byte);
                    let message =
                        format!("{found:?} inside a string; close the string or escape it");
                    return Err(self.fault_at(self.at + stop, message));
                }
                None => {
                    length = length.max(bytes.len());
                    if !self.refill()? {
                        self.at = self.window.len();
                        return Err(self.unexpected("a closing quote"));
                    }
                }
            }
        };
        self.at = end;
        let literal = &self.window[self.token..end];
        self.unescaped = serde_json::from_str(literal).map_err(|_| {
            self.fault("this string has an invalid escape; write a backslash as \\\\")
        })?;
        Ok(&self.unescaped)
    }
}
