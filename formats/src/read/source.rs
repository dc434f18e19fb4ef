//! Turns a file's bytes into text.

use std::io::{ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::ReadError;

const MAX_BYTES: u64 = 2 << 30;
/// A gzip may expand to this size, or by this factor, whichever is more.
const FREE_BYTES: u64 = 256 << 20;
const MAX_EXPANSION: u64 = 100;

pub(super) fn read_text(mut input: impl Read) -> Result<String, ReadError> {
    let mut head = Vec::new();
    input.by_ref().take(4).read_to_end(&mut head)?;
    if head == [0; 4] {
        return Err(ReadError::Unrecognised);
    }
    let mut bytes = read_at_most(head.as_slice().chain(input), MAX_BYTES)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let limit = (bytes.len() as u64 * MAX_EXPANSION).clamp(FREE_BYTES, MAX_BYTES);
        bytes = read_at_most(MultiGzDecoder::new(&bytes[..]), limit)?;
    }
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(&bytes, u16::from_be_bytes),
        // Only ASCII matters, but CPLEX writes the model's path in the user's code page.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    };
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    Ok(if text.contains('\n') {
        text
    } else {
        text.replace('\r', "\n")
    })
}

fn read_at_most(input: impl Read, limit: u64) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    match input.take(limit).read_to_end(&mut bytes) {
        Ok(length) if length as u64 == limit => Err(ReadError::TooLarge(limit)),
        Ok(_) => Ok(bytes),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(ReadError::CutShort),
        Err(error) => Err(error.into()),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, _) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
