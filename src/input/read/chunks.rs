//! Parses the nodes of an e-graph on several threads.
//!
//! The text is cut where a node seems to end, and each chunk is parsed as if a node began there.
//! That is true if the chunk before it was nothing but whole nodes. At the first chunk that is
//! not, the text goes back to the lexer, so every error and its place are those of one thread.

use parking_lot::Mutex;

use super::Fault;
use super::lexer::{Lexer, OBJECT, Span};
use super::node::entry;
use crate::graph::Threads;
use crate::input::builder::{Batch, Builder};

/// With its nodes, a chunk stays in a core's cache.
pub(super) const CHUNK_BYTES: usize = 192 << 10;

/// One thread reads and decodes about as fast as this many parse.
const MAX_THREADS: usize = 8;

/// The chunks in a wave, for each thread.
const CHUNKS_PER_THREAD: usize = 4;

/// With `mults`, a short text can have any number of children. A chunk with more than this goes back
/// to the lexer, which watches the memory after each node.
const MAX_EDGES: usize = 4 * CHUNK_BYTES;

struct Chunk {
    text: String,
    /// `None` unless the text is whole nodes, each with a comma after it.
    nodes: Option<(Vec<Batch>, Span)>,
}

/// Cuts the text ahead of a lexer into chunks.
struct Cutter {
    /// The text after the last cut.
    rest: String,
    /// The buffers of chunks that were taken in.
    spare: Vec<String>,
    has_ended: bool,
    fault: Option<Fault>,
}

/// Parses ahead from the start of a node, and leaves the lexer at the start of another or the same.
pub(super) fn parse(lexer: &mut Lexer, builder: &mut Builder, threads: Threads) {
    let threads = threads.at_most(MAX_THREADS);
    let wave_size = CHUNKS_PER_THREAD * threads.count();
    let mut cutter = Cutter {
        rest: lexer.take_window(),
        spare: Vec::new(),
        has_ended: false,
        fault: None,
    };
    let (mut texts, mut parsed, mut refused) = (Vec::new(), Vec::new(), Vec::new());
    let scratch = Mutex::new(Vec::new());
    loop {
        // While one wave is parsed, this thread takes in the one before and reads the next.
        let lead = || {
            for Chunk { text, nodes } in parsed {
                if refused.is_empty() && take_in(nodes, lexer, builder) {
                    cutter.spare.push(text);
                } else {
                    refused.push(text);
                }
            }
            cutter.has_ended |= !refused.is_empty();
            let texts = std::iter::from_fn(|| cutter.next(lexer));
            texts.take(wave_size).collect()
        };
        (texts, parsed) = threads.map_beside(lead, texts, |text| parse_chunk(text, &scratch));
        if texts.is_empty() && parsed.is_empty() {
            refused.push(cutter.rest);
            return lexer.give_back(refused.into_iter(), cutter.fault);
        }
    }
}

impl Cutter {
    fn next(&mut self, lexer: &mut Lexer) -> Option<String> {
        if self.has_ended {
            return None;
        }
        let mut cut = None;
        match lexer.read_ahead(&mut self.rest, CHUNK_BYTES) {
            Ok(true) => cut = last_boundary(self.rest.as_bytes()),
            Ok(false) => {}
            Err(fault) => self.fault = Some(fault),
        }
        self.has_ended = cut.is_none();
        let (cut, mut rest) = (cut?, self.spare.pop().unwrap_or_default());
        self.rest[cut..].clone_into(&mut rest);
        self.rest.truncate(cut);
        Some(std::mem::replace(&mut self.rest, rest))
    }
}

/// False if the chunk must go back to the lexer.
fn take_in(nodes: Option<(Vec<Batch>, Span)>, lexer: &mut Lexer, builder: &mut Builder) -> bool {
    let Some((batches, span)) = nodes else {
        return false;
    };
    let fits = lexer.may_pass(span) && builder.admits(&batches);
    if fits {
        builder.append(batches);
        lexer.pass(span);
    }
    fits
}

/// `scratch` has empty batches whose room has already grown.
fn parse_chunk(text: String, scratch: &Mutex<Vec<Batch>>) -> Chunk {
    let mut lexer = Lexer::over(text);
    let mut batch = scratch.lock().pop().unwrap_or_default();
    let batches = whole_nodes(&mut lexer, &mut batch);
    if batches.is_some() {
        scratch.lock().push(batch);
    }
    let text = lexer.into_text();
    let nodes = batches.map(|batches| (batches, Span::of(&text)));
    Chunk { text, nodes }
}

fn whole_nodes(lexer: &mut Lexer, batch: &mut Batch) -> Option<Vec<Batch>> {
    let (mut batches, mut edges) = (Vec::new(), 0);
    while !lexer.has_read_window() {
        entry(lexer, batch).ok()?;
        lexer.more(OBJECT).ok().filter(|&more| more)?;
        if batch.is_full() || lexer.has_read_window() {
            edges += batch.size().edges;
            batches.push(batch.seal());
        }
        if edges > MAX_EDGES {
            return None;
        }
    }
    Some(batches)
}

/// The place after the comma in the last `}, "key": {`.
fn last_boundary(text: &[u8]) -> Option<usize> {
    fn after(text: &[u8], byte: u8) -> Option<&[u8]> {
        text.trim_ascii_start().strip_prefix(&[byte])
    }
    memchr::memrchr_iter(b'}', text).find_map(|brace| {
        let rest = after(&text[brace + 1..], b',')?;
        let mut key = after(rest, b'"')?;
        while *key.first()? != b'"' {
            key = key.get(if key[0] == b'\\' { 2 } else { 1 }..)?;
        }
        after(after(&key[1..], b':')?, b'{').map(|_| text.len() - rest.len())
    })
}
