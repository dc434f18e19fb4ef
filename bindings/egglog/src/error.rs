//! Why a call gave no result.

/// Why a call gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// egglog could not evaluate an expression, or read a table.
    #[error(transparent)]
    Egglog(Box<egglog::Error>),
    /// The settings are invalid, or no term meets them.
    #[error(transparent)]
    Eboost(#[from] eboost::Error),
    /// A root has no extractable term. egglog's own extractor fails on it too.
    #[error(
        "this {sort} has no term to extract: every candidate contains a function call, or a \
         constructor call that is subsumed, deleted or :unextractable"
    )]
    #[non_exhaustive]
    NoTerm {
        /// The root's index among the roots that were given.
        root: usize,
        /// The name of its sort.
        sort: String,
    },
    /// `set-cost` gave a row a negative cost, which egglog forbids.
    #[error("set-cost gave a row of {constructor} the cost {cost}; give a cost of at least 0")]
    #[non_exhaustive]
    NegativeCost {
        /// The row's constructor.
        constructor: String,
        /// Its cost.
        cost: i64,
    },
    /// [`keep_best`](crate::keep_best) was given a name that no table has.
    #[error("there is no table {0:?}; name a function, a constructor or a relation")]
    NoTable(String),
    /// The e-graph is in egglog's term encoding, as it is for proofs.
    #[error(
        "the e-graph is in the term encoding (:internal-term-constructor); run it without proofs \
         and term encoding"
    )]
    TermEncoding,
    /// This version of egglog does not show whether the constructor is `:unextractable`.
    #[error("cannot tell whether {0} is :unextractable in this version of egglog; use egglog 3.0")]
    EgglogVersion(String),
}

impl From<egglog::Error> for Error {
    fn from(error: egglog::Error) -> Self {
        Self::Egglog(Box::new(error))
    }
}
