//! Inflates a gzip stream, within a limit.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;

use super::text::BLOCK_BYTES;
use crate::input::limits::{FREE_EXPANSION_BYTES, MAX_EXPANSION};

pub(super) const MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Inflated before any is parsed, so that damage to a small file is not taken for bad syntax.
const FIRST_BYTES: usize = 2 * BLOCK_BYTES;

pub(super) fn inflate(packed: impl Read) -> io::Result<impl Read> {
    let packed = BufReader::with_capacity(BLOCK_BYTES, packed.take(u64::MAX));
    let mut inflater = Inflater {
        decoder: MultiGzDecoder::new(packed),
        produced: 0,
    };
    let mut first = Vec::with_capacity(FIRST_BYTES);
    (inflater.by_ref().take(FIRST_BYTES as u64)).read_to_end(&mut first)?;
    Ok(Cursor::new(first).chain(inflater))
}

struct Inflater<R> {
    /// The `Take` is there to count the packed bytes.
    decoder: MultiGzDecoder<BufReader<io::Take<R>>>,
    produced: u64,
}

impl<R: Read> Read for Inflater<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            let problem = match error.kind() {
                ErrorKind::UnexpectedEof => "cut short".into(),
                ErrorKind::InvalidInput | ErrorKind::InvalidData => format!("damaged ({error})"),
                _ => return error,
            };
            let message = format!("the gzip data is {problem}; write or copy the file again");
            io::Error::new(ErrorKind::InvalidData, message)
        })?;
        self.produced += count as u64;
        let consumed = u64::MAX - self.decoder.get_ref().get_ref().limit();
        if self.produced > FREE_EXPANSION_BYTES.max(consumed * MAX_EXPANSION) {
            let message = format!(
                "the gzip data expands past the limit of {MAX_EXPANSION} times its size; \
                 if it really is an e-graph, unpack it first"
            );
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        Ok(count)
    }
}
