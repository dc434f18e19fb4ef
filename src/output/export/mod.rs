//! Writes an extraction in forms that people and other programs read.
//!
//! The writers buffer their output. Those that take an e-graph fail with
//! [`InvalidInput`](io::ErrorKind::InvalidInput), before writing anything, if the extraction
//! belongs to another e-graph.

mod chart;
mod dot;
mod egglog;
mod json;
mod plot;
mod sexpr;

use std::io::{self, BufWriter, Write};

pub use dot::write_dot;
pub use json::write_json;
pub use plot::{write_csv, write_plot};
pub use sexpr::write_sexpr;

pub use crate::notation::short_number;

use crate::output::chosen::Chosen;
use crate::{EGraph, Extraction};

fn chosen<'a>(egraph: &'a EGraph, extraction: &Extraction) -> io::Result<Chosen<'a>> {
    Chosen::new(egraph, extraction).map_err(|e| io::Error::new(io::ErrorKind::InvalidInput, e))
}

fn buffered<W: Write>(
    out: W,
    write: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write(&mut out)?;
    out.flush()
}

/// Whether a character could move the cursor, end a line, reorder text or be refused by XML.
fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}
