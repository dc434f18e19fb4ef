//! What the two schedules share.

use std::time::Duration;

use crate::engine::bound::Allowance;
use crate::engine::part::Part;

/// A node of the incumbent repays as many steps as this many nodes and edges of the graph.
const ACTIVE_WEIGHT: usize = 50;

/// A chain's steps for each unit of its part's weight: at first, their growth, and at most. Past
/// that, more restarts do better than slower cooling.
const FIRST_EFFORT: f64 = 20.0;
const GROWTH: f64 = 1.5;
const MOST_EFFORT: f64 = 400.0;

/// On a wide part a longer round only has more restricted graphs, and leaves threads idle for longer.
const MOST_WIDE_EFFORT: f64 = 60.0;

/// In regions, gains are local and come by chance: short runs and new borders do best.
const LEAST_REGION_EFFORT: f64 = 24.0;
pub(super) const MOST_REGION_EFFORT: f64 = 48.0;
const EFFORT_PER_RUN: f64 = 6.0;

/// The nodes and edges that the chains of a part may hold together, unless there is only one.
pub(super) const CHAIN_MEMORY: usize = 4_000_000;

/// The sweeps between the lanes' turns are on one thread, so further lanes gain little.
const MOST_LANES: usize = 8;

/// The bound ends after this share of what is left, so that the search can use its reduced costs.
const BOUND_AHEAD: f64 = 0.85;

pub(in crate::run::improve) trait Schedule {
    /// Shares the next round out among the open parts.
    fn plan(&mut self, loads: &[Load], effort: Effort) -> Vec<Allotment>;

    /// Takes in what that round did. `loads` are the parts that are still open.
    fn learn(&mut self, loads: &[Load], spent: &Spent);
}

/// Work as the engine counts it, which is the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Steps(pub f64);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PerStage<T> {
    pub search: T,
    pub bound: T,
}

pub(crate) type Work = PerStage<Steps>;

/// What a round took, and what it gained.
#[derive(Default)]
pub(in crate::run::improve) struct Spent {
    pub work: Work,
    /// Summed over the threads.
    pub busy: PerStage<Duration>,
    pub elapsed: Duration,
    /// Both as fractions of the cost.
    pub gain: f64,
    pub gap: f64,
}

/// What a schedule knows of a part.
#[derive(Clone, Copy)]
pub(in crate::run::improve) struct Load {
    pub nodes: usize,
    /// Its nodes and edges.
    pub size: usize,
    /// The steps that it repays, relative to other parts.
    pub weight: f64,
    pub has_regions: bool,
    pub is_wide: bool,
    pub has_constraints: bool,
    /// Its bound is between two cycles.
    pub is_resting: bool,
}

/// A part's steps in a round.
#[derive(Clone, Copy)]
pub(in crate::run::improve) struct Allotment {
    pub effort: Effort,
    pub chains: usize,
    /// For each chain, or for all the regions together.
    pub search: Steps,
    /// The runs of the annealer that those steps are spread over.
    pub runs: usize,
    /// The size of the regions, against the usual.
    pub region_scale: f64,
    pub bound: Allowance,
    /// If the bound may begin another cycle: the steps that it has, for each node and edge.
    pub next_cycle: Option<f64>,
}

/// The steps of a chain for each unit of weight. It grows from round to round.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::run::improve) struct Effort(pub f64);

/// A round that fits into the steps that the search has left.
pub(super) struct Fit {
    effort: Effort,
    /// What each part gets, against what the effort asks for.
    scale: f64,
    /// The rounds that the bound has until it should end, this one included.
    pub rounds: f64,
    /// What the search has left after it.
    pub rest: Steps,
}

impl Effort {
    pub const FIRST: Self = Self(FIRST_EFFORT);

    pub fn next(self) -> Self {
        Self((self.0 * GROWTH).min(MOST_EFFORT))
    }

    fn on(self, load: &Load) -> f64 {
        if load.has_regions {
            self.0.clamp(LEAST_REGION_EFFORT, MOST_REGION_EFFORT)
        } else if load.is_wide {
            self.0.min(MOST_WIDE_EFFORT)
        } else {
            self.0
        }
    }
}

impl Load {
    pub fn of(part: &Part) -> Self {
        Self {
            nodes: part.graph.node_count(),
            size: part.size(),
            weight: part.size().max(ACTIVE_WEIGHT * part.term.nodes().len()) as f64,
            has_regions: part.has_regions(),
            is_wide: part.is_wide(),
            has_constraints: !part.constraints.is_empty(),
            is_resting: part.dual.cycle.is_resting(),
        }
    }

    /// Its chains, if parts of this `total` weight have so many together.
    pub(super) fn chains(&self, all: usize, total: f64) -> usize {
        let most = if self.has_regions {
            1
        } else {
            CHAIN_MEMORY / self.size
        };
        ((all as f64 * self.weight / total) as usize)
            .min(most)
            .max(1)
    }

    /// The same for the lanes of its bound.
    pub(super) fn lanes(&self, all: usize, total: f64) -> usize {
        ((all as f64 * self.weight / total).round() as usize).clamp(1, MOST_LANES)
    }

    /// A part with no regions, whose bound is under way.
    #[cfg(test)]
    pub(super) fn example(size: usize) -> Self {
        Self {
            nodes: size / 3,
            size,
            weight: size as f64,
            has_regions: false,
            is_wide: false,
            has_constraints: false,
            is_resting: false,
        }
    }
}

impl Fit {
    pub fn new(
        loads: &[Load],
        chains: impl Fn(&Load) -> usize,
        effort: Effort,
        Steps(left): Steps,
    ) -> Self {
        let wanted = loads
            .iter()
            .map(|load| effort.on(load) * load.weight * chains(load) as f64);
        let wanted: f64 = wanted.sum();
        // A round that is cut off while it is hot is wasted, so the last takes what is left.
        let is_last = left < GROWTH * wanted;
        Self {
            effort,
            scale: if is_last { left / wanted } else { 1.0 },
            rounds: (left / wanted * BOUND_AHEAD).floor().max(1.0),
            rest: Steps(if is_last { 0.0 } else { left - wanted }),
        }
    }

    /// The steps of each of a part's chains.
    pub fn search(&self, load: &Load) -> Steps {
        Steps(self.scale * self.effort.on(load) * load.weight)
    }

    /// The runs in each region, if each is `widening` times its usual length.
    pub fn runs(&self, load: &Load, widening: f64) -> usize {
        if !load.has_regions {
            return 1;
        }
        (self.scale * self.effort.on(load) / (EFFORT_PER_RUN * widening)).max(1.0) as usize
    }
}
