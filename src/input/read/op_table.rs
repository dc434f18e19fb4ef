//! A JSON object from op to number.

use std::io::Read;

use super::document;
use super::lexer::{Lexer, OBJECT, Parsed};
use crate::input::limits::{MAX_NAME_BYTES, MAX_NODES};
use crate::message::quoted;
use crate::{Error, OpTable, Settings};

impl OpTable {
    /// Reads a JSON object from op to number, in any form that an e-graph may have. Messages call
    /// it `name`.
    pub fn read(reader: impl Read, name: &str) -> Result<Self, Error> {
        document(reader, name, &Settings::default(), parse)
    }
}

fn parse(lexer: &mut Lexer) -> Parsed<OpTable> {
    let (mut table, mut bytes) = (OpTable::default(), 0);
    let mut more = lexer.open(OBJECT, r#"a table of ops, such as {"Add": 1, "Mul": 4}"#)?;
    while more {
        lexer.start_entry();
        let op = lexer.key()?.to_owned();
        lexer.colon()?;
        let field = format!("the value of the op {}", quoted(&op));
        if matches!(lexer.peek()?, b'{' | b'[') {
            return Err(lexer.unexpected(&format!("a number as {field}")));
        }
        let value = match lexer.number(&field)? {
            Some(value) if value.is_finite() => value,
            other => {
                let value = other.map_or("null".into(), |value| value.to_string());
                return Err(lexer.fault(OpTable::refusal(&op, &value)));
            }
        };
        if table.insert(&op, value).is_some() {
            return Err(lexer.fault(format!("the op {} occurs twice; keep one", quoted(&op))));
        }
        bytes += op.len() as u64;
        if table.iter().len() > MAX_NODES || bytes > MAX_NAME_BYTES {
            return Err(lexer.fault("the table is over the limit on an e-graph's size"));
        }
        more = lexer.more(OBJECT)?;
    }
    Ok(table)
}
