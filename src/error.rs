//! Why a call gave no result.

/// Why a call gave no result. The message names the place and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or does not suit the call.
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
    /// The operating system refused to start the worker threads.
    #[error("cannot start the worker threads: {0}; ask for fewer")]
    Threads(String),
    /// eboost's own answer failed verification, and was withheld.
    #[error("internal error: {0}; please report this, with the input")]
    Internal(String),
}
