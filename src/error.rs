//! Why a call gave no result.

/// The reason why a call failed. Its message says what is wrong, where, and how to fix it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input could not be opened or read.
    #[error("cannot read {file}: {cause}")]
    #[non_exhaustive]
    Read {
        /// The input's name.
        file: String,
        /// What the operating system or the gzip decoder reported.
        cause: std::io::Error,
    },
    /// An input's text is malformed, or over a limit, at a known place.
    #[error("{file}: line {line}, column {column}: {message}{}", if_program(file))]
    #[non_exhaustive]
    Syntax {
        /// The input's name.
        file: String,
        /// Counted from 1.
        line: u64,
        /// In characters, counted from 1.
        column: u64,
        /// What is wrong there.
        message: String,
    },
    /// An input is inconsistent. For example, two nodes share an id, or a child does not exist.
    #[error("{file}: {message}")]
    #[non_exhaustive]
    Input {
        /// The input's name.
        file: String,
        /// What is wrong.
        message: String,
    },
    /// There is no root, or a root is not in the e-graph.
    #[error("{file}: {message}")]
    #[non_exhaustive]
    Roots {
        /// The e-graph's name.
        file: String,
        /// What is missing, with suggestions for roots.
        message: String,
    },
    /// No extraction exists, because a root has no finite term.
    #[error(
        "{file}: the root {} has no finite term: {reason}",
        crate::message::quoted(root)
    )]
    #[non_exhaustive]
    NoTerm {
        /// The e-graph's name.
        file: String,
        /// The root's class id.
        root: String,
        /// The cycle or the forbidden node that prevents a term.
        reason: String,
    },
    /// No extraction is within [`Settings::max_delay`](crate::Settings::max_delay).
    #[error("{file}: {}", late(*least_delay))]
    #[non_exhaustive]
    Late {
        /// The e-graph's name.
        file: String,
        /// The least delay that an extraction has. It may be infinite.
        least_delay: f64,
    },
    /// No extraction was found within [`Settings::budgets`](crate::Settings::budgets).
    #[error("{file}: {message}")]
    #[non_exhaustive]
    OverBudget {
        /// The e-graph's name.
        file: String,
        /// The first resource whose budget could not be met together with those before it.
        resource: String,
        /// Whether it is proved that no extraction fits the budgets.
        is_proved: bool,
        /// The lowest use that was found, and what to change.
        message: String,
    },
    /// The [`checkpoint`](crate::Settings::checkpoint) cannot be written.
    #[error("cannot write the checkpoint {file}: {cause}")]
    #[non_exhaustive]
    Checkpoint {
        /// Its path.
        file: String,
        /// What the operating system reported.
        cause: std::io::Error,
    },
    /// A result that was given to [`check`](crate::check) is wrong.
    #[error("{file} is invalid: {message}")]
    #[non_exhaustive]
    Invalid {
        /// The result's name.
        file: String,
        /// What is wrong.
        message: String,
    },
    /// A map is damaged or has a newer version, or the file is not a map.
    #[error("{file}: {message}")]
    #[non_exhaustive]
    Map {
        /// The map's name.
        file: String,
        /// What is wrong, and how to fix it.
        message: String,
    },
    /// None of the solutions that were given to [`decode`](crate::decode) is valid.
    #[error("{}", crate::verdict::refusal(reports))]
    #[non_exhaustive]
    Solutions {
        /// What is wrong with each.
        reports: Vec<crate::Report>,
    },
    /// The call was cancelled before it had a result.
    #[error("stopped before there was a result")]
    Cancelled,
    /// A setting is out of range, or cannot be used with this call.
    #[error("{0}")]
    Settings(String),
    /// The cost of the best extraction found cannot be held in an `f64`.
    #[error("the {objective} cost overflows a 64-bit float: {}", match objective {
        crate::Objective::Tree => "use the dag objective, or scale the costs down",
        _ => "scale the costs down",
    })]
    Overflow {
        /// The cost that overflowed.
        objective: crate::Objective,
    },
    /// An extraction was paired with an e-graph other than its own.
    #[error("the extraction is not of this e-graph: {0}; pass the e-graph that it came from")]
    Mismatch(String),
    /// The operating system refused to start the worker threads.
    #[error("cannot start the worker threads: {0}; use fewer threads")]
    Threads(String),
    /// eboost's own result failed verification and was not returned. This is a bug in eboost.
    #[error("internal error: {0}; please report this, with the input")]
    Internal(String),
}

/// The remedy for a file that is named like an egglog program, and so is unlikely to be JSON.
fn if_program(file: &str) -> &'static str {
    let name = file.strip_suffix(".gz").unwrap_or(file);
    match name.to_ascii_lowercase().ends_with(".egg") {
        true => "; to run an egglog program, use eboost-egglog, which `make egglog` builds",
        false => "",
    }
}

fn late(least: f64) -> String {
    match least.is_finite() {
        true => format!(
            "no term is within the delay limit: the least delay is {least}; raise the limit to \
             that, or set it to min"
        ),
        false => {
            "every term has an infinite delay; give finite delays to the nodes of at least one term"
                .into()
        }
    }
}
