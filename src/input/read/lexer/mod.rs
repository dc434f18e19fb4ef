//! A pull parser for JSON over a sliding window of text.
//!
//! It is ours because exports hold `Infinity`, which serde_json refuses, and for speed. On a graph of
//! 1.2 million nodes and one thread, serde_json takes 2.4 times the processor time to read a stream,
//! and 1.4 times to read the whole file into memory and parse that.

mod ahead;
mod tokens;

pub(super) use self::ahead::Span;
use super::Fault;
use super::text::Text;
use crate::Message;
use crate::input::limits::{MAX_DEPTH, MAX_ENTRY_BYTES, MAX_STRING_BYTES, MAX_TEXT_BYTES, size};
use crate::message::quoted;

pub(super) type Parsed<T> = Result<T, Box<Fault>>;

pub(super) const NOT_UTF8: &str =
    "the text is not valid UTF-8 here; save it as UTF-8, and compress it with gzip or not at all";

/// The brackets of each kind of container.
pub(super) const LIST: [u8; 2] = *b"[]";
pub(super) const OBJECT: [u8; 2] = *b"{}";

/// A value that is neither a list nor an object.
#[derive(Clone, Copy)]
pub(super) enum Scalar<'a> {
    String(&'a str),
    /// Unquoted: a number, `true`, `false`, `null`, or one of Python's names for a float.
    Word(&'a str),
}

pub(super) struct Lexer<'a> {
    /// `None` if the window is all the text.
    source: Option<Text<'a>>,
    window: String,
    at: usize,
    /// Where the last scalar began, for a complaint about its value.
    token: usize,
    /// The last string that had escapes, with them undone.
    unescaped: String,
    /// The place and offset of the window's first byte.
    place: Place,
    offset: u64,
    entry_offset: u64,
}

#[derive(Clone, Copy)]
struct Place {
    line: u64,
    column: u64,
}

impl Place {
    fn after(self, text: &str) -> Self {
        let (column, last_line) = match memchr::memrchr(b'\n', text.as_bytes()) {
            Some(newline) => (1, &text[newline + 1..]),
            None => (self.column, text),
        };
        Self {
            line: self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64,
            column: column + last_line.chars().count() as u64,
        }
    }
}

impl<'a> Lexer<'a> {
    pub fn new(source: Option<Text<'a>>) -> Self {
        Self {
            source,
            window: String::new(),
            at: 0,
            token: 0,
            unescaped: String::new(),
            place: Place { line: 1, column: 1 },
            offset: 0,
            entry_offset: 0,
        }
    }

    /// Marks the start of a node or other entry, whose size is limited.
    #[inline]
    pub fn start_entry(&mut self) {
        self.entry_offset = self.offset + self.at as u64;
    }

    /// A fault at the next character.
    #[cold]
    pub fn fault_here(&self, message: String) -> Box<Fault> {
        self.fault_at(self.at, message)
    }

    /// A fault at the last scalar or key.
    #[cold]
    pub fn fault(&self, message: impl Into<Message>) -> Box<Fault> {
        self.fault_at(self.token, message)
    }

    #[cold]
    fn fault_at(&self, at: usize, message: impl Into<Message>) -> Box<Fault> {
        let Place { line, column } = self.place.after(&self.window[..at]);
        Box::new(Fault::Content {
            line,
            column,
            message: message.into(),
        })
    }

    /// A fault at the next character, which is not what was `wanted`.
    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Box<Fault> {
        let found = match self.window[self.at..].chars().next() {
            None if self.offset + self.at as u64 == 0 => "an empty file".into(),
            None => "the end of the file; it was cut short, so write or copy it again".into(),
            Some('/' | '#') => "a comment, which JSON does not allow".into(),
            Some('\'' | '“' | '”') => "a quote that JSON does not allow; use \"".into(),
            Some('\0') => "a zero byte; save the text as UTF-8".into(),
            Some('`') => "a Markdown fence; keep only the JSON inside it".into(),
            Some(other) => format!("{other:?}"),
        };
        self.fault_at(self.at, format!("expected {wanted}, found {found}"))
    }

    /// Drops what has been read.
    fn slide(&mut self) {
        self.place = self.place.after(&self.window[..self.at]);
        self.offset += self.at as u64;
        self.window.drain(..self.at);
        (self.at, self.token) = (0, 0);
    }

    /// Replaces what has been read by more text. False at the end of the input.
    #[cold]
    fn refill(&mut self) -> Parsed<bool> {
        if self.source.is_none() {
            return Ok(false);
        }
        self.slide();
        for (used, limit, what) in [
            (
                self.window.len() as u64,
                MAX_STRING_BYTES,
                "one string or number",
            ),
            (
                self.offset - self.entry_offset,
                MAX_ENTRY_BYTES,
                "one entry",
            ),
            (self.offset, MAX_TEXT_BYTES, "the text"),
        ] {
            if used > limit {
                return Err(self.fault(format!("{what} is over the limit of {}", size(limit))));
            }
        }
        let source = self.source.as_mut();
        match source.map_or(Ok(false), |source| source.append_to(&mut self.window)) {
            Ok(more) => Ok(more),
            Err(Fault::NotUtf8) => Err(self.fault_at(self.window.len(), NOT_UTF8)),
            Err(fault) => Err(Box::new(fault)),
        }
    }

    /// The next byte that is not blank, or 0 at the end.
    #[inline(always)]
    pub fn peek(&mut self) -> Parsed<u8> {
        match self.window.as_bytes().get(self.at) {
            Some(&byte) if byte > b' ' => Ok(byte),
            Some(b' ') if let Some(&byte @ b'!'..) = self.window.as_bytes().get(self.at + 1) => {
                self.at += 1;
                Ok(byte)
            }
            _ => self.skip_blanks(),
        }
    }

    fn skip_blanks(&mut self) -> Parsed<u8> {
        loop {
            let bytes = self.window.as_bytes();
            self.at = tokens::after_blanks(bytes, self.at).unwrap_or(bytes.len());
            match bytes.get(self.at).copied() {
                Some(byte) => return Ok(byte),
                None if self.refill()? => {}
                None => return Ok(0),
            }
        }
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> Parsed<bool> {
        let found = self.peek()? == byte;
        self.at += usize::from(found);
        Ok(found)
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8, wanted: &str) -> Parsed<()> {
        if self.eat(byte)? {
            Ok(())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    /// Enters a list or an object, and says whether it has an item. `null` counts as empty.
    #[inline(always)]
    pub fn open(&mut self, [open, close]: [u8; 2], wanted: &str) -> Parsed<bool> {
        if self.eat(open)? {
            return Ok(!self.eat(close)?);
        }
        let fault = match self.peek()? {
            b'n' => match self.word()? {
                "null" => return Ok(false),
                _ => self.fault(format!("expected {wanted}")),
            },
            _ => self.unexpected(wanted),
        };
        Err(fault)
    }

    /// After an item, says whether another follows or the list or object has ended.
    #[inline(always)]
    pub fn more(&mut self, [_, close]: [u8; 2]) -> Parsed<bool> {
        let byte = self.peek()?;
        if byte != b',' && byte != close {
            return Err(self.unexpected(if close == b']' {
                "',' or ']'"
            } else {
                "',' or '}'"
            }));
        }
        self.at += 1;
        Ok(byte == b',')
    }

    /// Passes `take` the text of a value that may be of any kind but a list or an object.
    #[inline]
    pub fn any_scalar<T>(&mut self, take: impl FnOnce(&str) -> T) -> Parsed<T> {
        match self.scalar("a value")? {
            Scalar::Word(word)
                if !matches!(word, "true" | "false" | "null") && word.parse::<f64>().is_err() =>
            {
                let message = format!("expected a value, found {} without quotes", quoted(word));
                Err(self.fault(message))
            }
            Scalar::Word(text) | Scalar::String(text) => Ok(take(text)),
        }
    }

    /// Passes over one value of any kind, checking its syntax.
    pub fn skip_value(&mut self) -> Parsed<()> {
        let mut open = Vec::new();
        loop {
            if open.last() == Some(&OBJECT) {
                self.key()?;
                self.colon()?;
            }
            let byte = self.peek()?;
            if let Some(kind) = [LIST, OBJECT].into_iter().find(|kind| kind[0] == byte) {
                if open.len() == MAX_DEPTH {
                    let message = format!("nesting is over the limit of {MAX_DEPTH} levels");
                    return Err(self.fault_at(self.at, message));
                }
                if self.open(kind, "a value")? {
                    open.push(kind);
                    continue;
                }
            } else {
                self.any_scalar(|_| ())?;
            }
            loop {
                match open.last() {
                    None => return Ok(()),
                    Some(&kind) if self.more(kind)? => break,
                    Some(_) => open.pop(),
                };
            }
        }
    }

    /// Reads to the end, which also checks a gzip's checksum.
    pub fn finish(&mut self) -> Parsed<()> {
        self.peek()?;
        if self.at == self.window.len() {
            Ok(())
        } else {
            Err(self.unexpected("the end of the file after one JSON object"))
        }
    }
}
