//! The JSON of egraph-serialize, with string or integer ids.

use super::Fault;
use super::chunks::{self, CHUNK_BYTES};
use super::lexer::{Lexer, OBJECT, Parsed, Scalar};
use super::plain;
use super::values::Fields;
use crate::graph::Threads;
use crate::input::builder::{Builder, Part};
use crate::input::limits::MAX_NODES;
use crate::message::quoted;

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
    let mut more = lexer.open(OBJECT, "an e-graph: a JSON object with the key \"nodes\"")?;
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
        if threads != Threads::ONE && lexer.offset() - since > solo {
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

/// A node with its id.
pub(super) fn entry(lexer: &mut Lexer, part: &mut Part) -> Parsed<()> {
    match lexer.offer(|text| plain::entry(text, part)) {
        true => Ok(()),
        false => any_entry(lexer, part),
    }
}

#[inline(never)]
pub(super) fn any_entry(lexer: &mut Lexer, part: &mut Part) -> Parsed<()> {
    part.written.ids.push(lexer.key()?);
    node(lexer, part).map_err(|mut fault| {
        if let (Fault::Content { message, .. }, Some(id)) = (&mut *fault, part.written.ids.last()) {
            *message = format!("node {}: {message}", quoted(id));
        }
        fault
    })
}

#[inline(always)]
fn node(lexer: &mut Lexer, part: &mut Part) -> Parsed<()> {
    const OP: usize = 0;
    const CHILDREN: usize = 1;
    const CLASS: usize = 2;
    const COST: usize = 3;
    const SUBSUMED: usize = 4;
    const DELAY: usize = 5;
    const KEYS: [&str; 6] = ["op", "children", "eclass", "cost", "subsumed", "delay"];
    let mut fields = Fields::tolerating(DELAY);
    let (mut cost, mut subsumed, mut delay) = (1.0, false, None);
    lexer.colon()?;
    let mut more = lexer.open(OBJECT, "an object with \"op\" and \"eclass\"")?;
    while more {
        match fields.next(lexer, &KEYS)? {
            Some(OP) => lexer.text("an op", |op, _| part.written.ops.push(op))?,
            Some(CHILDREN) => {
                lexer.ids("a list of children", "a child's id", |id, is_number| {
                    part.push_child(id, is_number);
                })?
            }
            Some(CLASS) => lexer.id("a class id", |class, _| part.push_class(class))?,
            Some(COST) => {
                cost = lexer.number("the cost")?.unwrap_or(f64::INFINITY);
                if cost == f64::NEG_INFINITY {
                    return Err(lexer.fault("the cost is minus infinity; write a finite reward"));
                }
            }
            Some(SUBSUMED) => subsumed = lexer.flag("\"subsumed\"")?,
            Some(DELAY) => delay = Some(lexer.number_or_nan()?),
            _ => lexer.skip_value()?,
        }
        more = lexer.more(OBJECT)?;
    }
    fields.check_spelling(lexer)?;
    if !fields.has(CLASS) {
        return Err(lexer.fault("the key \"eclass\" is missing; every node names its class"));
    }
    if !fields.has(OP) {
        part.written.ops.push("");
    }
    part.close_node(cost, subsumed);
    if let Some(delay) = fields.is_ambiguous().then_some(f64::NAN).or(delay) {
        part.set_delay(delay);
    }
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
