//! Keys, strings and unquoted words.

use super::{Lexer, Parsed, Scalar};

/// The first quote, backslash or control character at or after `at`.
#[inline(always)]
fn string_stop(bytes: &[u8], at: usize) -> Option<usize> {
    (at..bytes.len()).find(|&at| matches!(bytes[at], b'"' | b'\\' | ..0x20))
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
