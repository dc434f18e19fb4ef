//! Cost and lower bound against time, or along a front, as a picture and as a table.

use std::io::{self, Write};
use std::time::Duration;

use super::buffered;
use super::chart::Chart;
use crate::message::quoted;
use crate::notation::Notation;
use crate::{Extraction, Front, Progress, Stage};

/// Writes the points of [`write_plot`] as CSV, with the columns `seconds`, `stage`, `cost` and
/// `lower_bound`. A value that is not known yet is empty, and the last row is the result.
///
/// For a result with a front, there is a row for each entry instead, with the columns `delay` or
/// `uses`, `cost` and `lower_bound`.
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
    let cells = |cost: Option<f64>, bound: Option<f64>| [cost, bound].map(cell).join(",");
    buffered(out, |out| {
        if let Some(measure) = &extraction.front_measure {
            let name = if *measure == Front::Delay {
                "delay"
            } else {
                "uses"
            };
            writeln!(out, "{name},cost,lower_bound")?;
            return extraction.front.iter().try_for_each(|entry| {
                let measure = cell(extraction.measure_of(entry));
                writeln!(
                    out,
                    "{measure},{}",
                    cells(Some(entry.cost), entry.lower_bound)
                )
            });
        }
        writeln!(out, "seconds,stage,cost,lower_bound")?;
        points(extraction).into_iter().try_for_each(|point| {
            let (seconds, stage) = (point.elapsed.as_secs_f64(), point.stage);
            writeln!(
                out,
                "{seconds:.6},{stage},{}",
                cells(point.cost, point.lower_bound)
            )
        })
    })
}

fn cell(value: Option<f64>) -> String {
    value.map_or_else(String::new, |value| Notation::EXACT.format(value))
}

/// Writes an SVG picture of the cost and the lower bound against time. For a result with a front,
/// they are drawn against its delay or use.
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
    let chart = match &extraction.front_measure {
        Some(measure) => front_chart(extraction, measure),
        None => trace_chart(extraction),
    };
    buffered(out, |out| chart.write(out))
}

fn trace_chart(extraction: &Extraction) -> Chart {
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
    let points = points(extraction);
    let series = |value: fn(&Progress) -> Option<f64>| {
        let point = |p: &Progress| Some((p.elapsed.as_secs_f64().max(1e-6), value(p)?));
        points.iter().filter_map(point).collect()
    };
    Chart {
        title,
        across: "seconds".into(),
        is_front: false,
        costs: series(|p| p.cost),
        bounds: series(|p| p.lower_bound),
    }
}

fn front_chart(extraction: &Extraction, measure: &Front) -> Chart {
    let across = match measure {
        Front::Delay => "delay".into(),
        Front::Resource(name) => format!("use of {}", quoted(name)),
    };
    let series = |value: fn(&Extraction) -> Option<f64>| {
        let point = |entry| extraction.measure_of(entry).zip(value(entry));
        extraction.front.iter().filter_map(point).collect()
    };
    let proof = if extraction.front_proved {
        ", proved"
    } else {
        ""
    };
    Chart {
        title: format!("dag cost against {across}{proof}"),
        across,
        is_front: true,
        costs: series(|entry| Some(entry.cost)),
        bounds: series(|entry| entry.lower_bound),
    }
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
