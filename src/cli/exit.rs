//! The exit codes.

use eboost::{Error, Report, Verdict};

/// No valid extraction: no finite term, none within the limits, an invalid solution, or nothing to return yet.
pub const NO_EXTRACTION: u8 = 1;
/// Bad usage, an unreadable input or an unwritable output. clap exits with this too.
const REFUSED: u8 = 2;

pub fn code(error: &anyhow::Error) -> u8 {
    match error.downcast_ref() {
        Some(
            Error::NoTerm { .. }
            | Error::Late { .. }
            | Error::OverBudget { .. }
            | Error::Invalid { .. }
            | Error::Overflow { .. }
            | Error::Cancelled
            | Error::Internal(_),
        ) => NO_EXTRACTION,
        Some(Error::Solutions { reports, .. }) if !all_unreadable(reports) => NO_EXTRACTION,
        _ => REFUSED,
    }
}

/// Whether the fault lies with the files, and not with what the solvers found.
fn all_unreadable(reports: &[Report]) -> bool {
    let unreadable =
        |report: &Report| matches!(report.verdict, Verdict::CutShort | Verdict::Unreadable(_));
    !reports.is_empty() && reports.iter().all(unreadable)
}
