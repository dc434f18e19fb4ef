//! A JSON object from op to number.

use std::io::Read;

use super::document;
use super::lexer::{Lexer, OBJECT, Parsed, Scalar};
use crate::input::limits::{MAX_NAME_BYTES, MAX_NODES};
use crate::message::quoted;
use crate::{Error, OpTable, Settings};

impl OpTable {
    /// Reads a JSON object that maps ops to numbers. It may be encoded or gzipped like an e-graph.
    /// `name` identifies it in messages.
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
        let wanted = format!("a number as the value of the op {}", quoted(&op));
        let (Scalar::String(text) | Scalar::Word(text)) = lexer.scalar(&wanted)?;
        let value = OpTable::parse_value(&op, text).map_err(|refusal| lexer.fault(refusal))?;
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
