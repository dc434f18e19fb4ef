//! What a run has shown about the optimum.

/// What is proved about the input graph's optimum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Proof {
    None,
    /// A lower bound that does not meet the cost.
    AtLeast(f64),
    Optimal,
}
