//! CPLEX's LP format.

use std::io::{self, Write};

use super::text::{self, Name, Output, Text, write_items};
use crate::model::{Column, Model};
use crate::rows::{Row, Sense};

/// Keeps the longest terms within 255 characters, past which readers begin to fail.
const TERMS_PER_LINE: usize = 6;

pub(super) fn write(model: &Model, out: &mut Output) -> io::Result<()> {
    let (columns, rows) = (model.columns(), model.rows());
    let names = text::names(model);
    let one = model.fingerprint().column_name();

    // Free columns too: solvers number columns as they meet them, and the fixed one must be last.
    out.write_all(b"Minimize\n obj:")?;
    write_items(out, columns.len(), |text, index| {
        let cost = columns[index].cost;
        text.str(sign(cost)).number(cost.abs());
        text.str(" ").name(names[index]);
        wrap(text, index + 1);
    })?;
    // Gurobi takes a bare constant for a column, and CBC drops it.
    let (sign, offset) = (sign(model.offset()), text::number(model.offset().abs()));
    out.write_all(format!("{sign}{offset} {one}\nSubject To\n").as_bytes())?;
    write_items(out, rows.len(), |text, index| {
        text.str(" c").index(index).str(":");
        constraint(text, rows.row(index), &names, &one);
    })?;

    out.write_all(b"Bounds\n")?;
    write_items(out, columns.len(), |text, index| {
        let Column { lower, upper, .. } = columns[index];
        if lower == upper {
            text.str(" ").name(names[index]).str(" = ");
            text.int(lower).str("\n");
        } else if !columns[index].is_binary() {
            text.str(" ").int(lower).str(" <= ").name(names[index]);
            text.str(" <= ").int(upper).str("\n");
        }
    })?;
    out.write_all(format!(" {one} = 1\n").as_bytes())?;

    let mut list = |header: &str, belongs: fn(&Column) -> bool| {
        out.write_all(header.as_bytes())?;
        write_items(out, columns.len(), |text, index| {
            if belongs(&columns[index]) {
                text.str(" ").name(names[index]).str("\n");
            }
        })
    };
    list("Binaries\n", Column::is_binary)?;
    list("Generals\n", |column| column.integer && !column.is_binary())?;
    out.write_all(format!(" {one}\nEnd\n").as_bytes())
}

fn constraint(text: &mut Text, row: Row, names: &[Name], one: &str) {
    for (position, (column, coefficient)) in row.terms().enumerate() {
        wrap(text, position);
        match (position, coefficient) {
            (0, 0..) => text.str(" "),
            (_, 0..) => text.str(" + "),
            _ => text.str(" - "),
        };
        if coefficient.unsigned_abs() != 1 {
            text.int(coefficient.unsigned_abs()).str(" ");
        }
        text.name(names[column as usize]);
    }
    if row.columns.is_empty() {
        text.str(" 0 ").str(one);
    }
    match row.sense {
        Sense::AtMost => text.str(" <= "),
        Sense::AtLeast => text.str(" >= "),
        Sense::Equal => text.str(" = "),
    };
    text.int(row.rhs).str("\n");
}

/// CPLEX refuses `+ -1 x`.
fn sign(value: f64) -> &'static str {
    if value < 0.0 { " - " } else { " + " }
}

#[inline]
fn wrap(text: &mut Text, terms: usize) {
    if terms > 0 && terms.is_multiple_of(TERMS_PER_LINE) {
        text.str("\n");
    }
}
