//! Cost and lower bound against time, as a picture and as a table.

use std::io::{self, Write};
use std::time::Duration;

use super::buffered;
use crate::notation::Notation;
use crate::{Extraction, Progress, Stage};

const LEFT: f64 = 96.0;
const RIGHT: f64 = 688.0;
const TOP: f64 = 64.0;
const BOTTOM: f64 = 368.0;

/// A run whose end is this many times later than its first point gets a logarithmic time axis.
const LOG_SPAN: f64 = 100.0;

/// Writes the points of [`write_plot`] as CSV, with the columns `seconds`, `stage`, `cost` and
/// `lower_bound`. A value that is not known yet is empty, and the last row is the result.
///
/// ```
/// # let mut builder = eboost::Builder::new();
/// # builder.add_node("a", "R", "a", 1.5, &[]).add_root("R");
/// # let egraph = builder.build()?;
/// let extraction = eboost::extract(&egraph, &Default::default())?;
/// let mut csv = Vec::new();
/// eboost::export::write_csv(&extraction, &mut csv)?;
/// assert!(csv.ends_with(b",1.5,1.5\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_csv(extraction: &Extraction, out: impl Write) -> io::Result<()> {
    buffered(out, |out| {
        writeln!(out, "seconds,stage,cost,lower_bound")?;
        for point in points(extraction) {
            let [cost, bound] =
                [point.cost, point.lower_bound].map(|v| v.map(|v| Notation::EXACT.format(v)));
            let (cost, bound) = (cost.unwrap_or_default(), bound.unwrap_or_default());
            let seconds = point.elapsed.as_secs_f64();
            writeln!(out, "{seconds:.6},{},{cost},{bound}", point.stage)?;
        }
        Ok(())
    })
}

/// Writes an SVG picture of the cost and the lower bound against time.
///
/// ```
/// # let mut builder = eboost::Builder::new();
/// # builder.add_node("a", "R", "a", 1.5, &[]).add_root("R");
/// # let egraph = builder.build()?;
/// let extraction = eboost::extract(&egraph, &Default::default())?;
/// let mut svg = Vec::new();
/// eboost::export::write_plot(&extraction, &mut svg)?;
/// assert!(String::from_utf8(svg)?.contains("dag cost 1.5, optimal"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_plot(extraction: &Extraction, out: impl Write) -> io::Result<()> {
    let points = points(extraction);
    let series = |value: fn(&Progress) -> Option<f64>| -> Vec<(f64, f64)> {
        let point = |p: &Progress| Some((p.elapsed.as_secs_f64().max(1e-6), value(p)?));
        points.iter().filter_map(point).collect()
    };
    let (costs, bounds) = (series(|p| p.cost), series(|p| p.lower_bound));
    let all = costs.iter().chain(&bounds);
    let time = match extent(all.clone().map(|point| point.0)) {
        (first, last) if last >= first * LOG_SPAN => Axis::logarithmic(first, last),
        (_, last) => Axis::linear(0.0, last),
    };
    let (least, most) = extent(all.map(|point| point.1));
    let value = Axis::linear(least, most);
    let x = |seconds| LEFT + (RIGHT - LEFT) * time.share(seconds);
    let y = |cost| BOTTOM - (BOTTOM - TOP) * value.share(cost);
    buffered(out, |out| {
        write_frame(extraction, time.logarithmic, out)?;
        for &tick in &time.ticks {
            let (x, below, text) = (x(tick), BOTTOM + 18.0, Notation::PICTURE.format(tick));
            writeln!(
                out,
                r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#e5e7eb"/><text x="{x:.1}" y="{below}" text-anchor="middle">{text}</text>"##
            )?;
        }
        for &tick in &value.ticks {
            let (y, beside, text) = (y(tick), LEFT - 8.0, Notation::PICTURE.format(tick));
            writeln!(
                out,
                r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e5e7eb"/><text x="{beside}" y="{y:.1}" dy="4" text-anchor="end">{text}</text>"##
            )?;
        }
        let lines = [
            ("cost", &costs, "#1d4ed8", "none", LEFT),
            ("lower bound", &bounds, "#c2410c", "6 3", LEFT + 80.0),
        ];
        for (name, series, colour, dashes, legend) in lines {
            let (Some(first), Some(last)) = (series.first(), series.last()) else {
                continue;
            };
            write!(out, r#"<path d="M{legend} 46h24"#)?;
            write!(out, "M{:.1} {:.1}", x(first.0), y(first.1))?;
            for &(seconds, cost) in series {
                write!(out, "H{:.1}V{:.1}", x(seconds), y(cost))?;
            }
            let (end_x, end_y) = (x(last.0), y(last.1));
            writeln!(
                out,
                r#"" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>
<circle cx="{end_x:.1}" cy="{end_y:.1}" r="3.5" fill="{colour}"/><text x="{legend}" dx="30" y="50">{name}</text>"#
            )?;
        }
        writeln!(out, "</svg>")
    })
}

fn write_frame(extraction: &Extraction, logarithmic: bool, out: &mut impl Write) -> io::Result<()> {
    let (objective, status) = (extraction.objective, extraction.status);
    let mut title = format!(
        "{objective} cost {}, {status}",
        Notation::PICTURE.format(extraction.cost)
    );
    if let Some(bound) = extraction.lower_bound.filter(|&b| b < extraction.cost) {
        title += &format!("; lower bound {}", Notation::PICTURE.format(bound));
        // Rounded up, so that an open gap never reads as zero.
        let percent = extraction.gap().map(|gap| (gap * 1e4).ceil() / 100.0);
        title
            .extend(percent.map(|percent| format!(", gap {}%", Notation::PICTURE.format(percent))));
    }
    let scale = if logarithmic { ", log scale" } else { "" };
    let middle = (LEFT + RIGHT) / 2.0;
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="720" height="420" viewBox="0 0 720 420" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#1f2937">
<title>{title}</title>
<rect width="720" height="420" fill="white"/>
<text x="{LEFT}" y="26" font-size="15" font-weight="bold">{title}</text>
<text x="{middle}" y="408" text-anchor="middle">seconds{scale}</text>"##
    )
}

/// The trace, ending in the result. A decoded extraction has no trace, and gives one point.
fn points(extraction: &Extraction) -> Vec<Progress> {
    let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
    let clean = |point: &Progress| Progress {
        cost: finite(point.cost),
        lower_bound: finite(point.lower_bound),
        ..*point
    };
    let mut points: Vec<Progress> = extraction.trace().iter().map(clean).collect();
    let end = points.pop_if(|last| last.stage == Stage::Verify);
    let end = end.as_ref().or(points.last());
    points.push(Progress {
        stage: Stage::Verify,
        elapsed: end.map_or(Duration::ZERO, |end| end.elapsed),
        cost: Some(extraction.cost),
        lower_bound: extraction.lower_bound,
    });
    points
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
