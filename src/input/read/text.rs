//! Hands the lexer its text a block at a time.

use std::io::Read;

use super::Fault;

/// Small enough to stay in the cache between the kernel and the parser.
const BLOCK_BYTES: u64 = 64 << 10;

pub(super) struct Text<'a> {
    bytes: &'a mut dyn Read,
    /// Bytes that are read but not delivered: the start of a character, or what is not UTF-8.
    pending: Vec<u8>,
    /// Text that was read ahead and given back, last first, and the fault that came after it.
    returned: Vec<String>,
    fault: Option<Fault>,
}

impl<'a> Text<'a> {
    pub fn new(bytes: &'a mut dyn Read) -> Self {
        Self {
            bytes,
            pending: Vec::new(),
            returned: Vec::new(),
            fault: None,
        }
    }

    /// Makes these texts come next, and then the fault.
    pub fn give_back(
        &mut self,
        texts: impl DoubleEndedIterator<Item = String>,
        fault: Option<Fault>,
    ) {
        self.returned
            .extend(texts.rev().filter(|text| !text.is_empty()));
        self.fault = fault.or(self.fault.take());
    }

    /// Appends some text, or returns false at the end. All text before a fault is delivered first.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool, Fault> {
        if let Some(returned) = self.returned.pop() {
            text.push_str(&returned);
            return Ok(true);
        }
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        let read = self.bytes.take(BLOCK_BYTES).read_to_end(&mut self.pending);
        let is_last = !matches!(read, Ok(count) if count as u64 == BLOCK_BYTES);
        self.fault = read.err().map(Fault::Io);
        let valid = str::from_utf8(&self.pending).unwrap_or_else(|error| {
            // Unless it is the last, a block may end inside a character.
            if error.error_len().is_some() || is_last && self.fault.is_none() {
                self.fault = Some(Fault::NotUtf8);
            }
            str::from_utf8(&self.pending[..error.valid_up_to()]).unwrap_or_default()
        });
        text.push_str(valid);
        let length = valid.len();
        self.pending.drain(..length);
        Ok(length > 0 || self.fault.is_some())
    }
}
