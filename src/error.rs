//! Why a call gave no result.

use std::fmt;

use crate::message::message;
use crate::{Message, Name, Objective, verdict};

/// The reason why a call failed. Its message says what is wrong, where, and how to fix it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// An input could not be opened or read.
    #[non_exhaustive]
    Read {
        /// The input's name.
        file: String,
        /// What the operating system or the gzip decoder reported.
        cause: std::io::Error,
    },
    /// An input's text is malformed, or over a limit, at a known place.
    #[non_exhaustive]
    Syntax {
        /// The input's name.
        file: String,
        /// Counted from 1.
        line: u64,
        /// In characters, counted from 1.
        column: u64,
        /// What is wrong there.
        message: Message,
    },
    /// An input is inconsistent. For example, two nodes share an id, or a child does not exist.
    #[non_exhaustive]
    Input {
        /// The input's name.
        file: String,
        /// What is wrong.
        message: Message,
    },
    /// There is no root, or a root is not in the e-graph.
    #[non_exhaustive]
    Roots {
        /// The e-graph's name.
        file: String,
        /// What is missing, with suggestions for roots.
        message: Message,
    },
    /// No extraction exists, because a root has no finite term.
    #[non_exhaustive]
    NoTerm {
        /// The e-graph's name.
        file: String,
        /// The root's class id.
        root: String,
        /// The cycle or the forbidden node that prevents a term.
        reason: Message,
    },
    /// No extraction is within [`Settings::max_delay`](crate::Settings::max_delay).
    #[non_exhaustive]
    Late {
        /// The e-graph's name.
        file: String,
        /// The least delay that an extraction has. It may be infinite.
        least_delay: f64,
    },
    /// No extraction was found within [`Settings::budgets`](crate::Settings::budgets).
    #[non_exhaustive]
    OverBudget {
        /// The e-graph's name.
        file: String,
        /// The first resource whose budget could not be met together with those before it.
        resource: String,
        /// Whether it is proved that no extraction fits the budgets.
        is_proved: bool,
        /// The lowest use that was found, and what to change.
        message: Message,
    },
    /// The [`checkpoint`](crate::Settings::checkpoint) cannot be written.
    #[non_exhaustive]
    Checkpoint {
        /// Its path.
        file: String,
        /// What the operating system reported.
        cause: std::io::Error,
    },
    /// A result that was given to [`check`](crate::check) is wrong.
    #[non_exhaustive]
    Invalid {
        /// The result's name.
        file: String,
        /// What is wrong.
        message: Message,
    },
    /// A map is damaged or has a newer version, or the file is not a map.
    #[non_exhaustive]
    Map {
        /// The map's name.
        file: String,
        /// What is wrong, and how to fix it.
        message: Message,
    },
    /// None of the solutions that were given to [`decode`](crate::decode) is valid.
    #[non_exhaustive]
    Solutions {
        /// What is wrong with each.
        reports: Vec<crate::Report>,
    },
    /// The call was cancelled before it had a result.
    Cancelled,
    /// A setting is out of range, or cannot be used with this call.
    Settings(Message),
    /// The cost of the best extraction found cannot be held in an `f64`.
    Overflow {
        /// The cost that overflowed.
        objective: Objective,
    },
    /// An extraction was paired with an e-graph other than its own.
    Mismatch(Message),
    /// eboost's own result failed verification and was not returned. This is a bug in eboost.
    Internal(String),
}

impl Error {
    pub(crate) fn input(file: &str, message: impl Into<Message>) -> Self {
        let (file, message) = (file.to_owned(), message.into());
        Self::Input { file, message }
    }

    /// What the error displays, with the settings and ids that it names.
    pub fn message(&self) -> Message {
        match self {
            Self::Read { file, cause } => message!("cannot read {file}: {cause}"),
            Self::Syntax {
                file,
                line,
                column,
                message,
            } => {
                let (fault, remedy) = (message.clone(), if_program(file));
                message!("{file}: line {line}, column {column}: {}{remedy}", fault)
            }
            Self::Input { file, message }
            | Self::Roots { file, message }
            | Self::OverBudget { file, message, .. }
            | Self::Map { file, message } => message!("{file}: {}", message.clone()),
            Self::NoTerm { file, root, reason } => {
                let (root, reason) = (Name::class(root), reason.clone());
                message!("{file}: the root {} has no finite term: {}", root, reason)
            }
            Self::Late { file, least_delay } if least_delay.is_finite() => message!(
                "{file}: no term is within the delay limit: the least delay is {least_delay}; \
                 raise the limit to that, or set it to min"
            ),
            Self::Late { file, .. } => message!(
                "{file}: every term has an infinite delay; give finite delays to the nodes of at \
                 least one term"
            ),
            Self::Checkpoint { file, cause } => {
                message!("cannot write the checkpoint {file}: {cause}")
            }
            Self::Invalid { file, message } => message!("{file} is invalid: {}", message.clone()),
            Self::Solutions { reports } => verdict::refusal(reports),
            Self::Cancelled => "stopped before there was a result".into(),
            Self::Settings(message) => message.clone(),
            Self::Overflow { objective } => {
                let remedy = match objective {
                    Objective::Tree => "use the dag objective, or scale the costs down",
                    _ => "scale the costs down",
                };
                message!("the {objective} cost overflows a 64-bit float: {remedy}")
            }
            Self::Mismatch(fault) => message!(
                "the extraction is not of this e-graph: {}; pass the e-graph that it came from",
                fault.clone()
            ),
            Self::Internal(fault) => {
                message!("internal error: {fault}; please report this, with the input")
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Error {}

/// The remedy for a file that is named like an egglog program, and so is unlikely to be JSON.
fn if_program(file: &str) -> &'static str {
    let name = file.strip_suffix(".gz").unwrap_or(file);
    match name.to_ascii_lowercase().ends_with(".egg") {
        true => "; to run an egglog program, use eboost-egglog, which `make egglog` builds",
        false => "",
    }
}
