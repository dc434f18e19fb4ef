//! What became of each solution.

use std::fmt;

/// The outcome of [`decode`](crate::decode) for one solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The file's name, and the solution's position if the file has several.
    pub name: String,
    /// Whether it is an extraction, and if not, why.
    pub verdict: Verdict,
}

/// Whether a solution is an extraction, and if not, why.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is an extraction of this cost, recomputed from the e-graph.
    Valid(f64),
    /// It is for the right model, but is not valid. The text names the cycle, the class without a
    /// choice or the limit that is exceeded.
    Invalid(String),
    /// The solver reports the model as infeasible.
    Infeasible,
    /// The solver stopped before it had a solution.
    NoSolution,
    /// The solver stopped without a solution, and more time would not help. The text says why.
    Obstructed(String),
    /// Its model matches none of the maps. The text identifies the model.
    OtherModel(String),
    /// The file is truncated.
    CutShort,
    /// The file cannot be read, or is not a solution file. The text says why.
    Unreadable(String),
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.verdict)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Valid(cost) => write!(f, "valid, cost {cost:?}"),
            Self::Invalid(flaw) => write!(f, "invalid solution: {flaw}"),
            Self::Infeasible => f.write_str(
                "the solver reports the model as infeasible, but a compiled model always has a \
                 solution; check that the model is complete and that no cutoff was set",
            ),
            Self::NoSolution => f.write_str(
                "no solution yet: the solver stopped before it found one; give it the MIP start, \
                 or more time",
            ),
            Self::CutShort => eboost_formats::ReadError::CutShort.fmt(f),
            Self::Obstructed(reason) | Self::OtherModel(reason) | Self::Unreadable(reason) => {
                f.write_str(reason)
            }
        }
    }
}

/// The message for solutions of which none is valid.
pub(crate) fn refusal(reports: &[Report]) -> String {
    let lines = reports.iter().map(Report::to_string).collect::<Vec<_>>();
    let problem = match &lines[..] {
        [] => "no solution yet: there is no solution file".to_owned(),
        [only] => only.clone(),
        _ => format!("no solution is valid:\n  {}", lines.join("\n  ")),
    };
    format!("{problem}\nTo get the term that compile found, decode the .eboost map itself.")
}
