//! What became of each solution.

use std::fmt;

use crate::Message;
use crate::message::message;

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
    Invalid(Message),
    /// The solver reports the model as infeasible.
    Infeasible,
    /// The solver stopped before it had a solution.
    NoSolution,
    /// The solver stopped without a solution, and more time would not help. The text says why.
    Obstructed(String),
    /// Its model matches none of the maps. The text identifies the model.
    OtherModel(Message),
    /// The file is truncated.
    CutShort,
    /// The file cannot be read, or is not a solution file. The text says why.
    Unreadable(String),
}

impl Report {
    /// The name and the verdict, in words.
    pub fn message(&self) -> Message {
        message!("{}: {}", &self.name, self.verdict.message())
    }
}

impl Verdict {
    /// The verdict in words.
    pub fn message(&self) -> Message {
        match self {
            Self::Valid(cost) => message!("valid, cost {cost:?}"),
            Self::Invalid(flaw) => message!("invalid solution: {}", flaw.clone()),
            Self::Infeasible => message!(
                "the solver reports the model as infeasible, but a compiled model always has a \
                 solution; check that the model is complete and that no cutoff was set",
            ),
            Self::NoSolution => message!(
                "no solution yet: the solver stopped before it found one; give it the MIP start, \
                 or more time",
            ),
            Self::CutShort => eboost_formats::ReadError::CutShort.to_string().into(),
            Self::OtherModel(reason) => reason.clone(),
            Self::Obstructed(reason) | Self::Unreadable(reason) => reason.into(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// The message for solutions of which none is valid.
pub(crate) fn refusal(reports: &[Report]) -> Message {
    let problem = match reports {
        [] => "no solution yet: there is no solution file".into(),
        [only] => only.message(),
        _ => {
            let mut lines = Message::from("no solution is valid:");
            for report in reports {
                lines.push(&message!("\n  {}", report.message()));
            }
            lines
        }
    };
    message!(
        "{}\nTo get the term that compile found, decode the .eboost map itself.",
        problem
    )
}
