//! HiGHS's pretty style, which puts each name after its value.

use super::ReadError;
use super::ending::{obstacle, status};
use super::lines::{finite, lines};
use super::point::Point;
use crate::solution::Solution;

/// A table whose cells may be blank: index, basis status, bounds, value, dual, type and name.
pub(super) fn read(text: &str) -> Result<Vec<Solution>, ReadError> {
    let mut lines = lines(text).filter(|line| !line.is_comment());
    let mut point = Point::default();
    let mut has_values = false;
    for line in (lines.by_ref().skip(2)).take_while(|line| line.text != "Rows") {
        let cells = line.text.rsplit_once(char::is_whitespace);
        let (cells, name) = cells.ok_or_else(|| line.error("a row of the table of columns"))?;
        let mut numbers = (cells.split_whitespace()).filter(|cell| cell.parse::<f64>().is_ok());
        if let Some(value) = numbers.nth(3) {
            point.add(name, line.number(Some(value))?);
            has_values = true;
        }
    }
    let (mut ending, mut bound) = (None, None);
    for line in lines {
        match line.text.split_once(':') {
            Some(("Model status", rest)) if line.ended => ending = Some(rest.trim()),
            Some(("Objective value", rest)) => has_values &= rest.trim() != "inf",
            Some(("Objective bound", rest)) if line.ended => bound = finite(rest),
            _ => {}
        }
    }
    let ending = ending.ok_or(ReadError::CutShort)?;
    let solution = point.finish(status(ending, has_values), bound);
    Ok(vec![solution.ended_by(obstacle(ending))])
}
