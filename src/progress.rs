//! What a run tells of itself: its stages, and its cost and bound over time.

use std::fmt;
use std::time::Duration;

/// A step of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The reductions, which shrink the graph without changing the optimum.
    Reduce,
    /// Ranking the classes from the leaves up, which also finds a first extraction.
    Order,
    /// The greedy algorithm.
    Greedy,
    /// The local search.
    Search,
    /// Computing the lower bound from landmarks: sets of nodes of which every term needs one.
    Bound,
    /// Building a model.
    Encode,
    /// Searching small subgraphs around the best extraction.
    Neighbourhoods,
    /// Running a solver on a pruned model.
    Pruned,
    /// Running a solver on the unpruned model.
    Proof,
    /// Checking the result against the input graph.
    Verify,
    /// Looking for alternatives to the result.
    Alternatives,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reduce => "reduce",
            Self::Order => "order",
            Self::Greedy => "greedy",
            Self::Search => "search",
            Self::Bound => "bound",
            Self::Encode => "encode",
            Self::Neighbourhoods => "neighbourhoods",
            Self::Pruned => "pruned",
            Self::Proof => "proof",
            Self::Verify => "verify",
            Self::Alternatives => "alternatives",
        })
    }
}

/// The state of a run at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that began, or that made the improvement.
    pub stage: Stage,
    /// The time since the call began.
    pub elapsed: Duration,
    /// The cost of the best extraction so far.
    pub cost: Option<f64>,
    /// No extraction costs less than this.
    pub lower_bound: Option<f64>,
}

impl Progress {
    /// `(cost - lower_bound) / |cost|`: at most this fraction of the cost can still be saved.
    pub fn gap(&self) -> Option<f64> {
        gap(self.cost?, self.lower_bound?)
    }
}

pub(crate) fn gap(cost: f64, bound: f64) -> Option<f64> {
    if bound >= cost {
        return Some(0.0);
    }
    Some((cost - bound) / cost.abs()).filter(|gap| gap.is_finite())
}

/// What a run did and when.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub timings: Timings,
    pub trace: Vec<Progress>,
}

/// The total time of each stage, in the order in which they began.
#[derive(Clone, Debug, Default)]
pub(crate) struct Timings(pub Vec<(Stage, Duration)>);

impl Timings {
    pub fn add(&mut self, stage: Stage, time: Duration) {
        match self.0.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, total)) => *total += time,
            None => self.0.push((stage, time)),
        }
    }
}
