//! One node of an e-graph's JSON.

use std::iter::repeat_n;

use super::Fault;
use super::lexer::{Lexer, OBJECT, Parsed};
use super::values::Fields;
use crate::Name;
use crate::input::builder::Batch;
use crate::input::limits::MAX_LIST;
use crate::message::message;

/// A node with its id.
pub(super) fn entry(lexer: &mut Lexer, batch: &mut Batch) -> Parsed<()> {
    batch.written.ids.push(lexer.key()?);
    node(lexer, batch).map_err(|mut fault| {
        if let (Fault::Content { message, .. }, Some(id)) = (&mut *fault, batch.written.ids.last())
        {
            *message = message!("node {}: {}", Name::node(id), message.clone());
        }
        fault
    })
}

#[inline(always)]
fn node(lexer: &mut Lexer, batch: &mut Batch) -> Parsed<()> {
    const OP: usize = 0;
    const CHILDREN: usize = 1;
    const CLASS: usize = 2;
    const COST: usize = 3;
    const SUBSUMED: usize = 4;
    const MULTS: usize = 5;
    const SCOPES: usize = 6;
    const DELAY: usize = 7;
    const USES: usize = 8;
    const KEYS: [&str; 9] = [
        "op", "children", "eclass", "cost", "subsumed", "mults", "scopes", "delay", "uses",
    ];
    let mut fields = Fields::tolerating_from(DELAY);
    let (mut cost, mut subsumed, mut mults, mut delay) = (1.0, false, None, None);
    let (mut child_delays, mut uses, mut weights) = (None, None, None);
    lexer.colon()?;
    let mut more = lexer.open(OBJECT, "an object with \"op\" and \"eclass\"")?;
    while more {
        match fields.next_noting(lexer, &KEYS, |key| batch.written.keys.note(key))? {
            Some(OP) => lexer.text("an op", |op, _| batch.written.ops.push(op))?,
            Some(CHILDREN) => {
                lexer.ids("a list of children", "a child's id", |id, is_number| {
                    batch.push_child(id, is_number);
                })?
            }
            Some(CLASS) => lexer.id("a class id", |class, _| batch.push_class(class))?,
            Some(COST) => {
                cost = lexer.number("the cost")?.unwrap_or(f64::INFINITY);
                if cost == f64::NEG_INFINITY {
                    return Err(lexer.fault("the cost is minus infinity; write a finite number"));
                }
            }
            Some(SUBSUMED) => subsumed = lexer.flag("\"subsumed\"")?,
            Some(MULTS) => mults = lexer.counts("\"mults\"")?,
            Some(SCOPES) => weights = lexer.weights()?,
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
        batch.written.ops.push("");
    }
    batch.written.keys.without_cost += usize::from(!fields.has(COST));
    if let Some(mults) = mults {
        check_mults(&mults, batch.open_children()).map_err(|fault| lexer.fault(fault))?;
        batch.repeat_children(&mults);
        child_delays = child_delays.map(|delays| repeated(&delays, &mults).collect());
        weights = weights.map(|weights| repeated(&weights, &mults).collect());
    }
    batch.close_node(cost, subsumed);
    if let Some(weights) = weights {
        (batch.set_scopes(&weights)).map_err(|fault| lexer.fault(format!("it {fault}")))?;
    }
    if let Some(delay) = fields.is_ambiguous(DELAY).then_some(f64::NAN).or(delay) {
        batch.set_delay(delay);
    } else if let Some(delays) = child_delays {
        batch.set_child_delays(&delays);
    }
    if fields.is_ambiguous(USES) || fields.has(USES) && uses.is_none() {
        batch.spoil_uses();
    } else if let Some(uses) = &uses {
        for (resource, &amount) in uses {
            batch.set_use(resource, amount);
        }
    }
    Ok(())
}

/// Repeats the entries of a list for the children, as `mults` does those. A list of another length stays.
fn repeated<T: Copy>(entries: &[T], mults: &[usize]) -> impl Iterator<Item = T> {
    let fits = entries.len() == mults.len();
    let count = move |at: usize| if fits { mults[at] } else { 1 };
    (entries.iter().enumerate()).flat_map(move |(at, &entry)| repeat_n(entry, count(at)))
}

/// `mults` says how often each child occurs, as the Semper library writes an associative and
/// commutative op.
fn check_mults(mults: &[usize], children: usize) -> Result<(), String> {
    if mults.len() != children {
        return Err(format!(
            "\"mults\" has length {}, but \"children\" has length {children}; give one count for \
             each child",
            mults.len()
        ));
    }
    match mults.iter().copied().fold(0, usize::saturating_add) {
        ..=MAX_LIST => Ok(()),
        _ => Err(format!(
            "\"mults\" adds up to more than the limit of {MAX_LIST} children"
        )),
    }
}
