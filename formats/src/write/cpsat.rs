//! CP-SAT's `CpModelProto` in the text form of protocol buffers.

use std::io::{self, Write};

use super::text::{self, Output, Text, whole, write_items};
use crate::model::{Column, Model};
use crate::rows::{Row, Sense};

pub(super) fn write(model: &Model, start: &[f64], out: &mut Output) -> io::Result<()> {
    let (columns, rows) = (model.columns(), model.rows());
    let names = text::names(model);
    let one = model.fingerprint().column_name();
    let fingerprint = model.fingerprint().value();

    out.write_all(b"name: \"eboost\"\n")?;
    write_items(out, columns.len(), |text, index| {
        let Column { lower, upper, .. } = columns[index];
        text.str("variables { name: \"").name(names[index]);
        text.str("\" domain: [").int(lower).str(", ").int(upper);
        text.str("] }\n");
    })?;
    let domain = format!("[{fingerprint}, {fingerprint}]");
    out.write_all(format!("variables {{ name: \"{one}\" domain: {domain} }}\n").as_bytes())?;
    write_items(out, rows.len(), |text, index| {
        constraint(text, rows.row(index), columns);
    })?;

    // An integer objective is exact; the other kind is rounded inside the solver.
    let exact = columns.iter().all(|column| whole(column.cost).is_some());
    let kind = if exact { "" } else { "floating_point_" };
    let offset = text::number(model.offset());
    out.write_all(format!("{kind}objective {{\n offset: {offset}\n").as_bytes())?;
    write_items(out, columns.len(), |text, index| {
        let cost = columns[index].cost;
        if cost != 0.0 {
            text.str(" vars: ").index(index);
            text.str(" coeffs: ").number(cost).str("\n");
        }
    })?;
    out.write_all(b"}\n")?;

    if start.len() == columns.len() {
        out.write_all(b"solution_hint {\n")?;
        write_items(out, start.len(), |text, index| {
            text.str(" vars: ").index(index).str(" values: ");
            text.int(start[index].round() as i64).str("\n");
        })?;
        let last = columns.len();
        out.write_all(format!(" vars: {last} values: {fingerprint}\n}}\n").as_bytes())?;
    }
    Ok(())
}

fn constraint(text: &mut Text, row: Row, columns: &[Column]) {
    if row.body > 0 {
        let body = row.terms().take(row.body);
        // The row binds at the value of each switch that makes it harder to meet.
        for (switch, big_m) in row.terms().skip(row.body) {
            text.str("constraints { enforcement_literal: ");
            text.int(literal(switch, big_m < 0)).str(" ");
            let rhs = i64::from(row.rhs) - i64::from(big_m.min(0));
            linear(text, body.clone(), row.sense, rhs);
        }
    } else if let Some(kind) = boolean_kind(row, columns) {
        text.str("constraints { ").str(kind).str(" { literals: ");
        list(
            text,
            row.terms().map(|(column, sign)| literal(column, sign > 0)),
        );
        text.str(" } }\n");
    } else {
        text.str("constraints { ");
        linear(text, row.terms(), row.sense, row.rhs.into());
    }
}

/// The Boolean constraint that a row is when each `-x` is read as `not x`, if there is one.
fn boolean_kind(row: Row, columns: &[Column]) -> Option<&'static str> {
    let mut true_literals = i64::from(row.rhs);
    for (column, coefficient) in row.terms() {
        let column = &columns[column as usize];
        if coefficient.unsigned_abs() != 1 || !column.integer || column.upper > 1 {
            return None;
        }
        true_literals += i64::from(coefficient < 0);
    }
    (true_literals == 1).then_some(match row.sense {
        Sense::AtMost => "at_most_one",
        Sense::AtLeast => "bool_or",
        Sense::Equal => "exactly_one",
    })
}

fn literal(column: u32, positive: bool) -> i64 {
    let column = i64::from(column);
    if positive { column } else { -column - 1 }
}

fn linear(
    text: &mut Text,
    terms: impl Iterator<Item = (u32, i32)> + Clone,
    sense: Sense,
    rhs: i64,
) {
    text.str("linear { vars: ");
    list(text, terms.clone().map(|(column, _)| column.into()));
    text.str(" coeffs: ");
    list(text, terms.map(|(_, coefficient)| coefficient.into()));
    text.str(" domain: ");
    let domain = match sense {
        Sense::AtMost => [i64::MIN, rhs],
        Sense::AtLeast => [rhs, i64::MAX],
        Sense::Equal => [rhs, rhs],
    };
    list(text, domain.into_iter());
    text.str(" } }\n");
}

fn list(text: &mut Text, values: impl Iterator<Item = i64>) {
    text.str("[");
    for (position, value) in values.enumerate() {
        if position > 0 {
            text.str(", ");
        }
        text.int(value);
    }
    text.str("]");
}
