//! The JSON of egraph-serialize, with string or integer ids.

use super::chunks::{self, CHUNK_BYTES};
use super::lexer::{Lexer, OBJECT, Parsed, Scalar};
use super::node::entry;
use super::values::Fields;
use crate::graph::Threads;
use crate::input::builder::Builder;
use crate::input::limits::MAX_NODES;

/// The text that one thread parses before others are started: enough to skip small files, and to
/// get past a chunk that they refused.
const SOLO_BYTES: u64 = 2 * CHUNK_BYTES as u64;

pub(super) fn parse(lexer: &mut Lexer, threads: Threads) -> Parsed<Builder> {
    const NODES: usize = 0;
    const ROOTS: usize = 1;
    const CLASS_DATA: usize = 2;
    const KEYS: [&str; 3] = ["nodes", "root_eclasses", "class_data"];
    let mut fields = Fields::new();
    let mut builder = Builder::new();
    let mut more = lexer.open(
        OBJECT,
        "an e-graph: a JSON object with the key \"nodes\", as plain or gzipped text",
    )?;
    while more {
        match fields.next(lexer, &KEYS)? {
            Some(NODES) => nodes(lexer, &mut builder, threads)?,
            Some(ROOTS) => lexer.ids("a list of root classes", "a class id", |root, _| {
                builder.add_root(root);
            })?,
            Some(CLASS_DATA) => class_data(lexer, &mut builder)?,
            _ => lexer.skip_value()?,
        }
        more = lexer.more(OBJECT)?;
    }
    fields.check_spelling(lexer)?;
    if !fields.has(NODES) {
        return Err(lexer.fault("no key \"nodes\": this is not an e-graph of egraph-serialize"));
    }
    Ok(builder)
}

fn nodes(lexer: &mut Lexer, builder: &mut Builder, threads: Threads) -> Parsed<()> {
    let mut more = lexer.open(OBJECT, "an object that maps node ids to nodes")?;
    let (mut solo, mut since) = (SOLO_BYTES, lexer.offset());
    while more {
        lexer.start_entry();
        if threads.count() > 1 && lexer.offset() - since > solo {
            let before = lexer.offset();
            chunks::parse(lexer, builder, threads);
            since = lexer.offset();
            // A text whose chunks keep failing is tried ever less often.
            solo = if since - before > solo {
                SOLO_BYTES
            } else {
                2 * solo
            };
        }
        entry(lexer, &mut builder.open)?;
        builder
            .check_growth(threads)
            .map_err(|message| lexer.fault_here(message))?;
        more = lexer.more(OBJECT)?;
    }
    lexer.start_entry();
    Ok(())
}

/// Takes each class's type and `let` names. Tools put anything here, so other shapes are passed over.
fn class_data(lexer: &mut Lexer, builder: &mut Builder) -> Parsed<()> {
    if lexer.peek()? != b'{' {
        return lexer.skip_value();
    }
    let (mut class, mut entries) = (String::new(), 0);
    let mut more = lexer.open(OBJECT, "an object")?;
    while more {
        lexer.key()?.clone_into(&mut class);
        lexer.colon()?;
        if lexer.peek()? == b'{' {
            class_entry(lexer, &class, builder)?;
        } else {
            lexer.skip_value()?;
        }
        builder
            .check_size()
            .map_err(|message| lexer.fault(message))?;
        entries += 1;
        if entries > MAX_NODES {
            return Err(lexer.fault(format!(
                "class_data is over the limit of {MAX_NODES} entries"
            )));
        }
        lexer.start_entry();
        more = lexer.more(OBJECT)?;
    }
    Ok(())
}

fn class_entry(lexer: &mut Lexer, class: &str, builder: &mut Builder) -> Parsed<()> {
    const TYPE: usize = 0;
    const KEYS: [&str; 2] = ["type", "let"];
    let mut fields = Fields::new();
    let mut more = lexer.open(OBJECT, "an object")?;
    while more {
        let field = fields.next(lexer, &KEYS)?;
        if field.is_none() || lexer.peek()? != b'"' {
            lexer.skip_value()?;
        } else if let Scalar::String(text) = lexer.scalar("a string")? {
            if field == Some(TYPE) {
                builder.set_type(class, text);
            } else {
                builder.add_name(class, text);
            }
        }
        more = lexer.more(OBJECT)?;
    }
    Ok(())
}
