//! One node of an e-graph's JSON.

use std::collections::BTreeMap;

use super::Fault;
use super::lexer::{Lexer, OBJECT, Parsed};
use super::plain;
use super::values::Fields;
use crate::input::builder::Part;
use crate::message::quoted;

/// A node with its id.
pub(super) fn entry(lexer: &mut Lexer, part: &mut Part) -> Parsed<()> {
    if lexer.offer(|text| plain::entry(text, part)) {
        return Ok(());
    }
    any_entry(lexer, part)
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
    const USES: usize = 6;
    const KEYS: [&str; 7] = [
        "op", "children", "eclass", "cost", "subsumed", "delay", "uses",
    ];
    let mut fields = Fields::tolerating_from(DELAY);
    let (mut cost, mut subsumed, mut delay) = (1.0, false, None);
    let (mut child_delays, mut uses) = (None, Some(BTreeMap::new()));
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
                    return Err(lexer.fault("the cost is minus infinity; write a finite number"));
                }
            }
            Some(SUBSUMED) => subsumed = lexer.flag("\"subsumed\"")?,
            Some(DELAY) if lexer.peek()? == b'[' => child_delays = Some(lexer.numbers_or_nan()?),
            Some(DELAY) => delay = Some(lexer.number_or_nan()?),
            Some(USES) => uses = lexer.amounts()?,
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
    if let Some(delay) = fields.is_ambiguous(DELAY).then_some(f64::NAN).or(delay) {
        part.set_delay(delay);
    } else if let Some(delays) = child_delays {
        part.set_child_delays(&delays);
    }
    match uses.filter(|_| !fields.is_ambiguous(USES)) {
        Some(uses) => uses
            .iter()
            .for_each(|(resource, &amount)| part.set_use(resource, amount)),
        None => part.spoil_uses(),
    }
    Ok(())
}
