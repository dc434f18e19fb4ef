//! The state of a run, as the fields of Python's `Progress`.

use eboost::Progress;

/// The stage, the seconds, the cost, the bound and the gap.
pub type ProgressFields = (String, f64, Option<f64>, Option<f64>, Option<f64>);

pub fn progress_fields(progress: &Progress) -> ProgressFields {
    let (stage, seconds) = (progress.stage.to_string(), progress.elapsed.as_secs_f64());
    let gap = percent(progress.gap());
    (stage, seconds, progress.cost, progress.lower_bound, gap)
}

/// A gap in the unit of the keyword `gap`.
pub fn percent(share: Option<f64>) -> Option<f64> {
    share.map(|share| 100.0 * share)
}
