//! Markdown tables, printed row by row as results arrive, and the averages in them.

use std::io::{ErrorKind, Write};

pub struct Table(Vec<isize>);

impl Table {
    /// Prints the head. A negative width aligns its column to the left.
    pub fn new(columns: &[(&str, isize)]) -> Self {
        let table = Self(columns.iter().map(|column| column.1).collect());
        say("");
        table.row(columns.iter().map(|column| column.0.to_owned()));
        table.row(table.0.iter().map(|&width| {
            let end = if width < 0 { "-" } else { ":" };
            "-".repeat(width.unsigned_abs() - 1) + end
        }));
        table
    }

    pub fn row(&self, cells: impl IntoIterator<Item = String>) {
        let mut cells = cells.into_iter();
        let mut line = String::new();
        for &width in &self.0 {
            let cell = cells.next().unwrap_or_default().replace('|', "\\|");
            line += &match (width < 0, width.unsigned_abs()) {
                (true, width) => format!("| {cell:<width$} "),
                (false, width) => format!("| {cell:>width$} "),
            };
        }
        say(&(line + "|"));
    }
}

/// Prints a line. A closed pipe stops the program quietly, as it would stop any other filter.
pub fn say(line: &str) {
    if let Err(error) = writeln!(std::io::stdout(), "{line}") {
        if error.kind() != ErrorKind::BrokenPipe {
            eprintln!("cannot write the table: {error}");
        }
        // Unwinding removes the scratch folders, which can hold large graphs.
        std::panic::resume_unwind(Box::new(error));
    }
}

/// The width of a left-aligned column that holds `cells`.
pub fn fit(cells: impl IntoIterator<Item = impl ToString>) -> isize {
    let widths = cells.into_iter().map(|c| c.to_string().chars().count());
    -(widths.fold(5, usize::max) as isize)
}

/// Rounded to nine significant digits, which hides the noise of summing in another order.
pub fn cost(value: Option<f64>) -> String {
    let rounded = value.and_then(|value| format!("{value:.8e}").parse::<f64>().ok());
    rounded.map_or_else(String::new, |value| value.to_string())
}

pub fn percent(value: Option<f64>) -> String {
    value.map_or_else(String::new, |value| format!("{:.3}%", value * 100.0))
}

pub fn ratio(value: Option<f64>) -> String {
    let value = value.filter(|value| value.is_finite());
    value.map_or_else(String::new, |value| format!("{value:.2}x"))
}

/// Of at least one value.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), v| (count + 1.0, sum + v));
    (count > 0.0).then(|| sum / count)
}

pub fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    mean(values.map(f64::ln)).map(f64::exp)
}
