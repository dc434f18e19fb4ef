//! Parses the nodes of an e-graph on several threads.
//!
//! The text is cut where a node seems to end, and each chunk is parsed as if a node began there.
//! That is true if the chunk before it was nothing but whole nodes. At the first chunk that is
//! not, the text goes back to the lexer, so every error and its place are those of one thread.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use parking_lot::{Condvar, Mutex};

use super::egraph::entry;
use super::lexer::{Lexer, OBJECT, Span};
use crate::graph::Threads;
use crate::input::builder::{Builder, Part};

/// With its nodes, a chunk stays in a core's cache.
pub(super) const CHUNK_BYTES: usize = 192 << 10;

/// One thread reads and decodes about as fast as this many parse.
const MAX_THREADS: usize = 8;

/// The chunks read ahead for each thread.
const AHEAD: usize = 4;

struct Chunk {
    text: String,
    /// `None` unless the text is whole nodes, each with a comma after it.
    nodes: Option<(Vec<Part>, Span)>,
}

/// A text, and where to send it once parsed. A panic is sent too, or the reader would wait for ever.
type Job = (String, Sender<thread::Result<Chunk>>);

#[derive(Default)]
struct Jobs {
    /// And whether no more will come.
    queue: Mutex<(VecDeque<Job>, bool)>,
    changed: Condvar,
}

/// Parses ahead from the start of a node, and leaves the lexer at the start of another or the same.
pub(super) fn parse(lexer: &mut Lexer, builder: &mut Builder, threads: Threads) {
    let (jobs, threads) = (Jobs::default(), threads.at_most(MAX_THREADS));
    let help = |_| {
        let mut part = Part::default();
        std::iter::from_fn(|| jobs.wait()).for_each(|job| work(job, &mut part));
    };
    threads.beside(|| lead(lexer, builder, &Open(&jobs), threads), help);
}

/// Reads and cuts the text, takes in the chunks in order, and parses some whenever it is ahead.
fn lead(lexer: &mut Lexer, builder: &mut Builder, Open(jobs): &Open, threads: Threads) {
    let mut pending: VecDeque<Receiver<_>> = VecDeque::new();
    let (mut rest, mut spare) = (lexer.take_window(), Vec::<String>::new());
    let (mut can_cut, mut fault) = (true, None);
    let (mut part, mut refused) = (Part::default(), Vec::new());
    loop {
        let done = pending.front().and_then(|chunk| chunk.try_recv().ok());
        if done.is_none() && can_cut && pending.len() < AHEAD * threads.count() {
            let filled = lexer.read_ahead(&mut rest, CHUNK_BYTES);
            let cut = last_boundary(rest.as_bytes()).filter(|_| matches!(filled, Ok(true)));
            (can_cut, fault) = (cut.is_some(), filled.err());
            if let Some(cut) = cut {
                let mut next = spare.pop().unwrap_or_default();
                rest[cut..].clone_into(&mut next);
                rest.truncate(cut);
                let (sender, receiver) = channel();
                jobs.push((std::mem::replace(&mut rest, next), sender));
                pending.push_back(receiver);
            }
            continue;
        }
        if let Some(job) = done.is_none().then(|| jobs.pop()).flatten() {
            work(job, &mut part);
            continue;
        }
        let Some(first) = pending.pop_front() else {
            return lexer.give_back(refused.into_iter().chain([rest]), fault);
        };
        let done = done.or_else(|| first.recv().ok());
        let chunk = done.expect("every job is answered");
        let Chunk { text, nodes } = chunk.unwrap_or_else(|panic| resume_unwind(panic));
        match nodes {
            Some((parts, span))
                if refused.is_empty() && lexer.may_pass(span) && builder.admits(&parts) =>
            {
                builder.append(parts);
                lexer.pass(span);
                spare.push(text);
            }
            _ => {
                can_cut = false;
                refused.push(text);
            }
        }
    }
}

fn work((text, answer): Job, part: &mut Part) {
    let chunk = catch_unwind(AssertUnwindSafe(|| {
        let mut lexer = Lexer::over(text);
        part.clear();
        let parts = whole_nodes(&mut lexer, part);
        let text = lexer.into_text();
        let nodes = parts.map(|parts| (parts, Span::of(&text)));
        Chunk { text, nodes }
    }));
    // The reader is gone only if it panicked.
    let _ = answer.send(chunk);
}

fn whole_nodes(lexer: &mut Lexer, part: &mut Part) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    while !lexer.has_read_window() {
        entry(lexer, part).ok()?;
        lexer.more(OBJECT).ok().filter(|&more| more)?;
        if part.is_full() || lexer.has_read_window() {
            parts.push(part.seal());
        }
    }
    Some(parts)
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

impl Jobs {
    fn push(&self, job: Job) {
        self.queue.lock().0.push_back(job);
        self.changed.notify_one();
    }

    fn pop(&self) -> Option<Job> {
        self.queue.lock().0.pop_front()
    }

    fn wait(&self) -> Option<Job> {
        let mut queue = self.queue.lock();
        (self.changed).wait_while(&mut queue, |(jobs, ended)| jobs.is_empty() && !*ended);
        queue.0.pop_front()
    }
}

/// Lets the helpers go when the reader ends, even by a panic in the caller's stream.
struct Open<'a>(&'a Jobs);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.queue.lock().1 = true;
        self.0.changed.notify_all();
    }
}
