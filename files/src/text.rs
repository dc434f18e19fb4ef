//! Turns bytes into text.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
const BUFFER_BYTES: usize = 64 << 10;
/// How many times gzip data may expand. E-graphs expand up to about 50 times.
const MAX_EXPANSION: u64 = 200;
/// Up to this size it may expand at any rate.
const FREE_EXPANSION_BYTES: u64 = 64 << 20;
/// The limit on a text that is held in memory as a whole.
const MAX_WHOLE_BYTES: u64 = 2 << 30;

/// The text in `bytes`, which may be gzipped. A byte-order mark is removed, and UTF-16 that has one
/// becomes UTF-8. All other bytes pass unchanged, so the caller decides about invalid UTF-8.
///
/// Gzip data that is cut short gives [`ErrorKind::UnexpectedEof`], and data that expands too far
/// gives [`ErrorKind::FileTooLarge`].
pub fn text<'a>(mut bytes: impl Read + 'a) -> io::Result<impl Read + 'a> {
    let head = start_of(&mut bytes, GZIP_MAGIC.len())?;
    let is_gzip = *head.get_ref() == GZIP_MAGIC;
    let mut bytes: Box<dyn Read> = Box::new(head.chain(bytes));
    if is_gzip {
        let packed = BufReader::with_capacity(BUFFER_BYTES, bytes.take(u64::MAX));
        let mut inflater = Inflater {
            decoder: MultiGzDecoder::new(packed),
            produced: 0,
        };
        // Damage to a small file then shows as such, and not as bad syntax in what came of it.
        let start = start_of(&mut inflater, 2 * BUFFER_BYTES)?;
        bytes = Box::new(start.chain(inflater));
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(decoder.utf8_passthru(true).strip_bom(true).build(bytes))
}

/// The whole [`text`], with U+FFFD in place of invalid UTF-8. Lines that all end in a carriage
/// return alone get line feeds.
pub fn read_text(bytes: impl Read) -> io::Result<String> {
    let mut whole = Vec::new();
    if text(bytes)?.take(MAX_WHOLE_BYTES).read_to_end(&mut whole)? as u64 == MAX_WHOLE_BYTES {
        let message = "the text is over the limit of 2 GiB";
        return Err(io::Error::new(ErrorKind::FileTooLarge, message));
    }
    let whole = String::from_utf8(whole)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    Ok(match whole.contains('\n') {
        true => whole,
        false => whole.replace('\r', "\n"),
    })
}

fn start_of(bytes: impl Read, length: usize) -> io::Result<Cursor<Vec<u8>>> {
    let mut start = Vec::new();
    bytes.take(length as u64).read_to_end(&mut start)?;
    Ok(Cursor::new(start))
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
            io::Error::new(error.kind(), message)
        })?;
        self.produced += count as u64;
        let consumed = u64::MAX - self.decoder.get_ref().get_ref().limit();
        if self.produced > FREE_EXPANSION_BYTES.max(consumed * MAX_EXPANSION) {
            let message = format!(
                "the gzip data expands past the limit of {MAX_EXPANSION} times its size; if it is \
                 the right file, unpack it first"
            );
            return Err(io::Error::new(ErrorKind::FileTooLarge, message));
        }
        Ok(count)
    }
}
