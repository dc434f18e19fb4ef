//! Bytes to text: finds the encoding and decodes it a block at a time.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::Fault;

/// Small enough to stay in the cache between the kernel, the decoder and the parser.
pub(super) const BLOCK_BYTES: usize = 64 << 10;

pub(super) struct Text<'a> {
    bytes: &'a mut dyn Read,
    decoder: Decoder,
    block: Vec<u8>,
    pending: Range<usize>,
    ended: bool,
    malformed: bool,
    /// Text that was read ahead and given back, last first, and the fault that came after it.
    returned: Vec<String>,
    fault: Option<Fault>,
}

impl<'a> Text<'a> {
    pub fn new(bytes: &'a mut dyn Read) -> Result<Self, Fault> {
        let mut block = Vec::new();
        bytes.take(4).read_to_end(&mut block)?;
        let packed = |format: &str| {
            let remedy = "unpack it, or pack it with gzip";
            Err(Fault::Encoding(format!(
                "this is a {format} file; {remedy}"
            )))
        };
        // JSON starts with ASCII, so zero bytes give the encoding away where no mark does.
        let encoding = match block[..] {
            [0x28, 0xB5, 0x2F, 0xFD] => return packed("zstd"),
            [0xFD, b'7', b'z', b'X'] => return packed("xz"),
            [b'B', b'Z', b'h', _] => return packed("bzip2"),
            [b'P', b'K', 3, 4] => return packed("zip"),
            [0, 0, 0, 0] => UTF_8,
            [0x1F, 0x8B, ..] => return packed("twice gzipped"),
            [0, 0, 0xFE, 0xFF] | [0xFF, 0xFE, 0, 0] | [0, 0, 0, _] | [_, 0, 0, 0] => {
                return Err(Fault::Encoding(
                    "the text is UTF-32; save it as UTF-8".into(),
                ));
            }
            [0, _, ..] => UTF_16BE,
            [_, 0, ..] => UTF_16LE,
            _ => UTF_8,
        };
        let pending = 0..block.len();
        block.resize(BLOCK_BYTES, 0);
        Ok(Self {
            bytes,
            // This decoder obeys and removes a byte-order mark.
            decoder: encoding.new_decoder(),
            block,
            pending,
            ended: false,
            malformed: false,
            returned: Vec::new(),
            fault: None,
        })
    }

    /// Makes these texts come next, and then the fault.
    pub fn give_back(
        &mut self,
        texts: impl DoubleEndedIterator<Item = String>,
        fault: Option<Fault>,
    ) {
        self.returned
            .extend(texts.rev().filter(|text| !text.is_empty()));
        self.fault = self.fault.take().or(fault);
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
        let before = text.len();
        while text.len() == before {
            if self.malformed {
                let encoding = self.decoder.encoding().name();
                let message = format!("the text is not valid {encoding} here; save it as UTF-8");
                return Err(Fault::Encoding(message));
            }
            if self.ended {
                return Ok(false);
            }
            if self.pending.is_empty() {
                self.pending = match self.bytes.read(&mut self.block) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    count => 0..count?,
                };
                self.ended = self.pending.is_empty();
            }
            text.reserve(BLOCK_BYTES + 16);
            let block = &self.block[self.pending.clone()];
            let (outcome, used) =
                (self.decoder).decode_to_string_without_replacement(block, text, self.ended);
            self.pending.start += used;
            self.malformed = matches!(outcome, DecoderResult::Malformed(..));
        }
        Ok(true)
    }
}
