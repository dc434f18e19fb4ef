//! Free MPS.

use std::io::{self, Write};

use super::text::{self, Name, Output, Text, write_items};
use crate::model::{Column, Model};
use crate::rows::Sense;

pub(super) fn write(model: &Model, out: &mut Output) -> io::Result<()> {
    let (columns, rows) = (model.columns(), model.rows());
    let threads = out.threads.at_most(columns.len() / text::CHUNK);
    let (names, matrix) = threads.join(|| text::names(model), || ByColumn::new(model));
    let one = model.fingerprint().column_name();

    // Without FREE, CBC guesses at fixed columns.
    out.write_all(b"NAME eboost FREE\nROWS\n N obj\n")?;
    write_items(out, rows.len(), |text, index| {
        match rows.row(index).sense {
            Sense::AtMost => text.str(" L c"),
            Sense::AtLeast => text.str(" G c"),
            Sense::Equal => text.str(" E c"),
        };
        text.index(index).str("\n");
    })?;

    out.write_all(b"COLUMNS\n")?;
    // The fixed column, which comes last, is an integer.
    let integer = |index: usize| columns.get(index).is_none_or(|column| column.integer);
    write_items(out, columns.len() + 1, |text, index| {
        if integer(index) != (index > 0 && integer(index - 1)) {
            let edge = if integer(index) { "ORG" } else { "END" };
            text.str(" M").index(index).str(" 'MARKER' 'INT");
            text.str(edge).str("'\n");
        }
        if let Some(column) = columns.get(index) {
            entries(text, names[index], column.cost, matrix.column(index));
        }
    })?;
    let offset = text::number(model.offset());
    out.write_all(format!(" {one} obj {offset}\n M 'MARKER' 'INTEND'\nRHS\n").as_bytes())?;
    write_items(out, rows.len(), |text, index| {
        let rhs = rows.row(index).rhs;
        if rhs != 0 {
            text.str(" RHS c").index(index).str(" ").int(rhs).str("\n");
        }
    })?;

    out.write_all(b"BOUNDS\n")?;
    write_items(out, columns.len(), |text, index| {
        bounds(text, names[index], &columns[index]);
    })?;
    out.write_all(format!(" FX BND {one} 1\nENDATA\n").as_bytes())
}

/// Two entries to a line.
fn entries(text: &mut Text, name: Name, cost: f64, entries: &[(u32, i32)]) {
    // Several solvers refuse or drop a column that has no entry.
    let mut open = cost != 0.0 || entries.is_empty();
    if open {
        text.str(" ").name(name).str(" obj ").number(cost);
    }
    for &(row, coefficient) in entries {
        if !open {
            text.str(" ").name(name);
        }
        text.str(" c").int(row).str(" ").int(coefficient);
        if open {
            text.str("\n");
        }
        open = !open;
    }
    if open {
        text.str("\n");
    }
}

fn bounds(text: &mut Text, name: Name, column: &Column) {
    if column.is_binary() {
        text.str(" BV BND ").name(name).str("\n");
        return;
    }
    let mut bound = |kind, value: u32| {
        text.str(kind).name(name).str(" ").int(value).str("\n");
    };
    if column.lower == column.upper {
        return bound(" FX BND ", column.lower);
    }
    if column.lower > 0 {
        bound(" LO BND ", column.lower);
    }
    bound(" UP BND ", column.upper);
}

/// The matrix transposed, because a column's entries must be adjacent.
struct ByColumn {
    first: Vec<usize>,
    entries: Vec<(u32, i32)>,
}

impl ByColumn {
    fn new(model: &Model) -> Self {
        let rows = model.rows();
        let mut first = vec![0; model.columns().len() + 1];
        for &column in &rows.columns {
            first[column as usize] += 1;
        }
        for index in 1..first.len() {
            first[index] += first[index - 1];
        }
        let mut entries = vec![(0, 0); rows.term_count()];
        for (index, row) in rows.iter().enumerate().rev() {
            for (column, coefficient) in row.terms() {
                let slot = &mut first[column as usize];
                *slot -= 1;
                entries[*slot] = (index as u32, coefficient);
            }
        }
        Self { first, entries }
    }

    fn column(&self, index: usize) -> &[(u32, i32)] {
        &self.entries[self.first[index]..self.first[index + 1]]
    }
}
