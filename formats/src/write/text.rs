//! Formats millions of short items without `fmt`, in parallel chunks.

use std::io::{self, Write};
use std::mem;

use eboost_threads::Threads;

use crate::model::Model;

/// Items per chunk: enough to pay for a task, few enough to stay in the cache.
pub(super) const CHUNK: usize = 4096;

/// The chunks in a batch, for each thread.
const CHUNKS_PER_THREAD: usize = 2;

/// A column's name, padded so that copying it takes no loop. The last byte is its length.
#[derive(Clone, Copy)]
pub(super) struct Name([u8; 12]);

pub(super) fn names(model: &Model) -> Vec<Name> {
    let columns = model.columns().iter().enumerate();
    let names = columns.map(|(index, column)| {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(index as u32).as_bytes();
        let mut name = [column.letter; 12];
        name[1..=digits.len()].copy_from_slice(digits);
        name[11] = digits.len() as u8 + 1;
        Name(name)
    });
    names.collect()
}

#[derive(Clone, Default)]
pub(super) struct Text(Vec<u8>);

impl Text {
    #[inline]
    pub fn str(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    pub fn name(&mut self, Name(name): Name) -> &mut Self {
        let end = self.0.len() + usize::from(name[11]);
        self.0.extend_from_slice(&name);
        self.0.truncate(end);
        self
    }

    #[inline]
    pub fn int(&mut self, value: impl Into<i64>) -> &mut Self {
        match value.into() {
            digit @ 0..=9 => self.0.push(b'0' + digit as u8),
            -1 => self.0.extend_from_slice(b"-1"),
            value => return self.str(itoa::Buffer::new().format(value)),
        }
        self
    }

    #[inline]
    pub fn index(&mut self, index: usize) -> &mut Self {
        self.int(index as i64)
    }

    /// The shortest text that reads back the same. CPLEX and CBC misread over 24 characters.
    #[inline]
    pub fn number(&mut self, value: f64) -> &mut Self {
        match whole(value) {
            Some(value) => self.int(value),
            None => self.str(zmij::Buffer::new().format(value)),
        }
    }
}

/// The value as an integer, if it is one and is far from overflowing a sum.
#[inline]
pub(super) fn whole(value: f64) -> Option<i64> {
    Some(value as i64).filter(|&int| int as f64 == value && value.abs() < 1e15)
}

/// Where a model goes, and the threads that format it.
pub(super) struct Output<'a> {
    pub sink: &'a mut dyn Write,
    pub threads: Threads<'a>,
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// Writes `item(text, index)` for each index below `count`, in order.
///
/// The others format one batch of chunks while this thread writes the batch before.
pub(super) fn write_items(
    out: &mut Output,
    count: usize,
    item: impl Fn(&mut Text, usize) + Sync,
) -> io::Result<()> {
    let threads = out.threads.at_most(count.div_ceil(CHUNK));
    let mut write = |batch: &[Text]| batch.iter().try_for_each(|text| out.write_all(&text.0));
    let width = CHUNKS_PER_THREAD * threads.count();
    let (mut ready, mut spare) = (vec![Text::default(); width], vec![Text::default(); width]);
    for start in (0..count).step_by(width * CHUNK) {
        let fill = |(chunk, mut text): (usize, Text)| {
            let first = start + chunk * CHUNK;
            text.0.clear();
            (first..count.min(first + CHUNK)).for_each(|index| item(&mut text, index));
            text
        };
        let chunks = spare.into_iter().enumerate();
        let (written, filled) = threads.map_beside(|| write(&ready), chunks, fill);
        written?;
        spare = mem::replace(&mut ready, filled);
    }
    write(&ready)
}

/// One number, as [`Text::number`] writes it.
pub(super) fn number(value: f64) -> String {
    String::from_utf8_lossy(&Text::default().number(value).0).into_owned()
}
