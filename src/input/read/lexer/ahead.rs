//! Lends the text ahead of a lexer to other lexers.

use super::{Lexer, Place};
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::read::Fault;

/// How far some text moves a lexer.
#[derive(Clone, Copy)]
pub(in crate::input::read) struct Span {
    /// Where it would end if it began at line and column 0.
    end: Place,
    bytes: u64,
}

impl Span {
    pub fn of(text: &str) -> Self {
        Self {
            end: Place { line: 0, column: 0 }.after(text),
            bytes: text.len() as u64,
        }
    }
}

impl Lexer<'_> {
    /// A lexer for this text alone, which it leaves whole.
    pub fn over(window: String) -> Self {
        Self {
            window,
            ..Self::new(None)
        }
    }

    pub fn into_text(self) -> String {
        self.window
    }

    #[inline]
    pub fn has_read_window(&self) -> bool {
        self.at == self.window.len()
    }

    /// The bytes of text read so far.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset + self.at as u64
    }

    /// The text at hand that is still unread. It must be passed or given back.
    pub fn take_window(&mut self) -> String {
        self.slide();
        std::mem::take(&mut self.window)
    }

    /// Makes `text` at least `bytes` long with the text that follows. False at the end.
    pub fn read_ahead(&mut self, text: &mut String, bytes: usize) -> Result<bool, Fault> {
        let Some(source) = &mut self.source else {
            return Ok(false);
        };
        while text.len() < bytes {
            if !source.append_to(text)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn may_pass(&self, span: Span) -> bool {
        self.offset + span.bytes <= MAX_TEXT_BYTES
    }

    /// Moves past text that was taken, and ends between two entries.
    pub fn pass(&mut self, Span { end, bytes }: Span) {
        let Place { line, column } = &mut self.place;
        *column = end.column + if end.line == 0 { *column } else { 0 };
        *line += end.line;
        self.offset += bytes;
        self.start_entry();
    }

    /// Returns the text that was taken but not passed, and the fault that came after it.
    pub fn give_back(
        &mut self,
        texts: impl DoubleEndedIterator<Item = String>,
        fault: Option<Fault>,
    ) {
        if let Some(source) = &mut self.source {
            source.give_back(texts, fault);
        }
    }
}
