//! The numbers that keep all stages linear in time, and that say when a thread is worth starting.

/// The steps between two looks at the clock.
pub(crate) const STEPS_PER_LOOK: usize = 16_000;

/// A loop that could be quadratic changes its method, or gives up, after the steps of so many
/// passes over the graph: few if the other method is as good, and otherwise many.
pub(crate) const FEW_PASSES: usize = 4;
pub(crate) const MANY_PASSES: usize = 16;

/// A longer list of nodes, users or classes is sampled or passed over, and not scanned again and again.
pub(crate) const LONG_LIST: usize = 64;

/// Work that only keeps a method's knowledge up to date gets one step in this many.
pub(crate) const UPKEEP_PERIOD: usize = 10;

/// The steps that a change gets to show that it meets the constraints.
pub(crate) const CHECK_WORK: usize = 5000;

/// A thread is started only for this many nodes: in a step that looks at each once, and in one that
/// takes longer over each.
pub(crate) const NODES_PER_THREAD: usize = 16_384;
pub(crate) const NODES_PER_BUSY_THREAD: usize = 4096;

/// In the optimiser's rounds, it is started for this many nodes and edges.
pub(crate) const SIZE_PER_SEARCH_THREAD: usize = 500;
