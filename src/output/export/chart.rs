//! An SVG picture of costs and lower bounds, as two lines of steps.

use std::io::{self, Write};

use crate::notation::Notation;

const LEFT: f64 = 96.0;
const RIGHT: f64 = 688.0;
const TOP: f64 = 64.0;
const BOTTOM: f64 = 368.0;

/// A run whose end is this many times later than its first point gets a logarithmic time axis.
const LOG_SPAN: f64 = 100.0;

pub(super) struct Chart {
    pub title: String,
    /// The name of the horizontal axis.
    pub across: String,
    /// Otherwise that axis is the time of a run.
    pub is_front: bool,
    pub costs: Vec<(f64, f64)>,
    pub bounds: Vec<(f64, f64)>,
}

impl Chart {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let all = self.costs.iter().chain(&self.bounds);
        let across = match extent(all.clone().map(|point| point.0)) {
            (first, last) if self.is_front => Axis::linear(first, last),
            (first, last) if last >= first * LOG_SPAN => Axis::logarithmic(first, last),
            (_, last) => Axis::linear(0.0, last),
        };
        let (least, most) = extent(all.map(|point| point.1));
        let up = Axis::linear(least, most);
        let x = |value| LEFT + (RIGHT - LEFT) * across.share(value);
        let y = |cost| BOTTOM - (BOTTOM - TOP) * up.share(cost);
        self.write_frame(across.logarithmic, out)?;
        for &tick in &across.ticks {
            let (x, below, text) = (x(tick), BOTTOM + 18.0, Notation::PICTURE.format(tick));
            writeln!(
                out,
                r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#e5e7eb"/><text x="{x:.1}" y="{below}" text-anchor="middle">{text}</text>"##
            )?;
        }
        for &tick in &up.ticks {
            let (y, beside, text) = (y(tick), LEFT - 8.0, Notation::PICTURE.format(tick));
            writeln!(
                out,
                r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e5e7eb"/><text x="{beside}" y="{y:.1}" dy="4" text-anchor="end">{text}</text>"##
            )?;
        }
        // A bound of a front holds to the left of its point. All else holds to the right.
        let lines = [
            ("cost", &self.costs, false, "#1d4ed8", "none", LEFT),
            (
                "lower bound",
                &self.bounds,
                self.is_front,
                "#c2410c",
                "6 3",
                LEFT + 80.0,
            ),
        ];
        for (name, series, holds_to_the_left, colour, dashes, legend) in lines {
            let points = Vec::from_iter(series.iter().map(|point| (x(point.0), y(point.1))));
            let Some((first_x, first_y)) = points.first() else {
                continue;
            };
            write!(out, r#"<path d="M{legend} 46h24M{first_x:.1} {first_y:.1}"#)?;
            for (x, y) in &points {
                match holds_to_the_left {
                    true => write!(out, "V{y:.1}H{x:.1}")?,
                    false => write!(out, "H{x:.1}V{y:.1}")?,
                }
            }
            writeln!(
                out,
                r#"" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
            )?;
            let unmarked = if self.is_front { 0 } else { points.len() - 1 };
            for (x, y) in &points[unmarked..] {
                write!(
                    out,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#
                )?;
            }
            writeln!(out, r#"<text x="{legend}" dx="30" y="50">{name}</text>"#)?;
        }
        writeln!(out, "</svg>")
    }

    fn write_frame(&self, logarithmic: bool, out: &mut impl Write) -> io::Result<()> {
        let as_text = |text: &str| {
            text.replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
        };
        let (title, across) = (as_text(&self.title), as_text(&self.across));
        let scale = if logarithmic { ", log scale" } else { "" };
        let middle = (LEFT + RIGHT) / 2.0;
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="420" viewBox="0 0 720 420" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#1f2937">
<title>{title}</title>
<rect width="720" height="420" fill="white"/>
<text x="{LEFT}" y="26" font-size="15" font-weight="bold">{title}</text>
<text x="{middle}" y="408" text-anchor="middle">{across}{scale}</text>"##
        )
    }
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(a, b), v| (a.min(v), b.max(v)))
}

/// Runs from its first tick to its last.
struct Axis {
    ticks: Vec<f64>,
    logarithmic: bool,
}

impl Axis {
    /// Ticks at multiples of 1, 2 or 5 times a power of ten.
    fn linear(least: f64, most: f64) -> Self {
        // Dividing first keeps the span finite; the floor keeps the labels distinct.
        let magnitude = least.abs().max(most.abs());
        let (rough, margin) = match most / 6.0 - least / 6.0 {
            _ if magnitude == 0.0 => (1.0, 1.0),
            step if step <= magnitude * 1e-8 => ((magnitude / 20.0).max(1e-300), 1.0),
            step => (step.max(1e-300), 0.0),
        };
        let power = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
        let step = steps.into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or(10.0 * power);
        let first = ((least / step).floor() - margin) as i64;
        let last = ((most / step).ceil() + margin) as i64;
        let tick = |index| (index as f64 * step).clamp(f64::MIN, f64::MAX);
        Self {
            ticks: (first..=last).map(tick).collect(),
            logarithmic: false,
        }
    }

    fn logarithmic(least: f64, most: f64) -> Self {
        let powers = least.log10().floor() as i32..=most.log10().ceil() as i32;
        Self {
            ticks: powers.map(|power| 10f64.powi(power)).collect(),
            logarithmic: true,
        }
    }

    /// Where a value lies on the axis, from 0 at the first tick to 1 at the last.
    fn share(&self, value: f64) -> f64 {
        let scaled = |v: f64| if self.logarithmic { v.ln() } else { v / 2.0 };
        let (first, last) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        (scaled(value) - scaled(first)) / (scaled(last) - scaled(first))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_holds_any_finite_range_with_a_few_distinct_ticks() {
        let sizes = [0.0, 5e-324, 1e-9, 1.0, 1.0 + 1e-15, 1.000001, 17.0, 1e30];
        let sizes = sizes.into_iter().chain([f64::MAX]);
        let values: Vec<f64> = sizes.flat_map(|size| [size, -size]).collect();
        for &least in &values {
            for &most in values.iter().filter(|&&most| most >= least) {
                let axis = Axis::linear(least, most);
                assert!((2..=9).contains(&axis.ticks.len()), "{least:e} {most:e}");
                let (low, high) = (axis.share(least), axis.share(most));
                assert!(-1e-6 <= low && high <= 1.0 + 1e-6, "{least:e} {most:e}");
            }
        }
    }
}
