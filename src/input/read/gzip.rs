//! Inflates a gzip stream, within a limit and, where there is one, beside the parser's thread.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

use flate2::bufread::MultiGzDecoder;

use super::text::BLOCK_BYTES;
use crate::input::limits::{FREE_EXPANSION_BYTES, MAX_EXPANSION};

pub(super) const MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Calls `consume` with the inflated form of `packed`.
pub(super) fn inflate<T: Send>(
    packed: impl Read,
    threads: usize,
    consume: impl FnOnce(&mut dyn Read) -> T + Send,
) -> io::Result<T> {
    let packed = BufReader::with_capacity(BLOCK_BYTES, packed.take(u64::MAX));
    let mut inflater = Inflater {
        decoder: MultiGzDecoder::new(packed),
        produced: 0,
    };
    let first = next_block(&mut inflater)?;
    if threads == 1 || first.len() < RELAY_BYTES {
        return Ok(consume(&mut Cursor::new(first).chain(inflater)));
    }
    // The parser is the one to move, so that the caller's reader need not be `Send`.
    thread::scope(|scope| {
        let (sender, blocks) = sync_channel(4);
        let block = Cursor::new(first);
        let parse = move || consume(&mut Relay { blocks, block });
        let parser = thread::Builder::new().spawn_scoped(scope, parse)?;
        loop {
            let block = next_block(&mut inflater);
            let last = !block.as_ref().is_ok_and(|block| !block.is_empty());
            if sender.send(block).is_err() || last {
                break;
            }
        }
        drop(sender);
        Ok(parser
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

const RELAY_BYTES: usize = 2 * BLOCK_BYTES;

fn next_block(bytes: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut block = Vec::with_capacity(RELAY_BYTES);
    bytes.take(RELAY_BYTES as u64).read_to_end(&mut block)?;
    Ok(block)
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

/// The parser's end of the channel.
struct Relay {
    blocks: Receiver<io::Result<Vec<u8>>>,
    block: Cursor<Vec<u8>>,
}

impl Read for Relay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.position() == self.block.get_ref().len() as u64
            && let Ok(block) = self.blocks.recv()
        {
            self.block = Cursor::new(block?);
        }
        self.block.read(buffer)
    }
}
