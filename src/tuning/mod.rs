//! The numbers that were chosen by measurement. No result's validity depends on them.
//!
//! A *step* is the engine's unit of work: about one look at a node or an edge by the annealer. A
//! graph's *size* is its nodes and edges together.
//!
//! This file has the numbers that a run can be given other values of. The modules have those that
//! the inner loops use.

pub(crate) mod bound;
pub(crate) mod search;
pub(crate) mod work;

use serde::Deserialize;

/// An amount of work that grows with a graph.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Work {
    pub fixed: usize,
    pub per_element: usize,
}

impl Work {
    pub const fn new(fixed: usize, per_element: usize) -> Self {
        Self { fixed, per_element }
    }

    pub fn on(self, size: usize) -> usize {
        (self.per_element.saturating_mul(size)).saturating_add(self.fixed)
    }
}

/// Declares each number once: its meaning, its usual value, and its value for small graphs.
macro_rules! tuning {
    ($($(#[$meaning:meta])* $name:ident: $type:ty = $usual:expr $(, small $small:expr)?;)*) => {
        /// The numbers that the tests and the benchmark can change.
        #[derive(Clone, Debug, Deserialize)]
        #[serde(default = "Tuning::usual", deny_unknown_fields)]
        pub(crate) struct Tuning {
            $($(#[$meaning])* pub $name: $type,)*
        }

        impl Tuning {
            const fn usual() -> Self {
                Self { $($name: $usual,)* }
            }
        }

        /// With these, a graph whose terms can be listed goes the ways of a large one.
        #[cfg(any(test, feature = "tuning"))]
        pub(crate) static SMALL: std::sync::LazyLock<Tuning> =
            std::sync::LazyLock::new(|| Tuning { $($($name: $small,)?)* ..Tuning::usual() });
    };
}

pub(crate) static USUAL: Tuning = Tuning::usual();

impl Tuning {
    /// Of a run without a time limit, on a graph of this size.
    pub fn usual_steps(&self, size: usize) -> f64 {
        self.small_run.on(size).min(self.large_run.on(size)) as f64
    }
}

tuning! {
    /// The names of the methods that are switched off.
    without: Vec<String> = Vec::new();
    /// Whether a call may start more threads than there are cores.
    exceeds_cores: bool = false, small true;

    // The schedule.

    /// A run without a time limit takes the lesser of these steps, as small graphs repay more.
    small_run: Work = Work::new(200_000, 2000), small Work::new(50_000, 1000);
    large_run: Work = Work::new(53_000_000, 125);
    /// A step gains more where regions keep the work local, so there it takes at most these.
    run_in_regions: Work = Work::new(25_000_000, 85);
    /// If those steps leave a gap above this fraction, cycles are added for as long as each takes
    /// fewer than these steps.
    large_gap: f64 = 0.04;
    added_cycle: f64 = 60e6, small 0.0;
    /// The cycle before must have closed this fraction of its gap.
    least_narrowing: f64 = 0.01;
    /// Above this size, one is added whatever it takes. With regions it grows with the gap, up to this gap.
    large_size: usize = 200_000;
    huge_gap: f64 = 0.15;
    /// Where constraints bind, the search without them gets this fraction of a run's steps, and the
    /// search with them this multiple.
    relaxed_length: f64 = 0.15;
    constrained_length: f64 = 2.0;
    /// The steps of the first cycle, and the factor from each cycle to the next.
    first_cycle: Work = Work::new(500_000, 95), small Work::new(5000, 80);
    growth: f64 = 3.0;
    /// A cycle has at least this many rounds, and more if each would take more than these steps.
    rounds: usize = 4;
    longest_round: Work = Work::new(30_000_000, 50);
    /// A method that gains nothing gets this fraction of the steps of the one that gains most.
    least_share: f64 = 0.25;
    /// Lowering the cost counts this many times as much as raising the bound.
    cost_weight: f64 = 4.0;
    /// A node of a part's term earns it as many steps as this many nodes and edges do.
    term_weight: usize = 50;

    // Reductions.

    /// The classes in a block, which a thread reduces without seeing the other blocks.
    block_classes: u32 = 8192, small 16;
    /// The size up to which a part is reduced again with no sign that this will pay.
    small_size: usize = 500_000, small 800;
    /// The nodes and edges that narrowing may visit in rounds of the rules that gain little.
    patience: usize = 500_000, small 20_000;
    /// A part is narrowed once the bound rules out this fraction of its nodes.
    narrowing: f64 = 0.1;
    /// The steps for finding required classes exactly.
    bit_set_work: usize = 1_500_000, small 100_000;
    /// The most nodes of a part with constraints whose terms are listed.
    listed_nodes: usize = 200, small 8;

    // Regions.

    /// The nodes of a region in the first cycle. They grow with the cycles, up to this factor.
    region_nodes: usize = 100_000, small 40;
    region_growth: f64 = 8.0;

    // Annealing.

    /// The most tasks into which a method divides a round on a part without regions. The fewest steps
    /// of a chain for each unit of a part's weight.
    chains: usize = 8;
    least_effort: f64 = 6.0;

    // Restricted graphs.

    /// A part is *wide* above this size, if it also has this size for each node of its term.
    wide_size: usize = 50_000, small 20;
    wide_ratio: usize = 200, small 9;
    /// The steps in a restricted graph for each node and edge, in the first cycle.
    restricted_effort: f64 = 180.0;

    // The ascent.

    /// Its claim to a part's steps, against that of the search.
    ascent_weight: f64 = 1.2;
    /// The ascent counts this many steps of its own in the time of one step.
    ascent_speed: f64 = 3.3;
    /// That many times more on a wide part, where the steps of the search are slow.
    wide_ascent: f64 = 2.0;
    /// The fewest steps of a *lane*, which looks for landmarks beside others.
    lane_work: usize = 100_000, small 300;
    /// The steps of a run of LM-cut, by the edges.
    lm_cut: Work = Work::new(4_000_000, 2), small Work::new(200, 4);
    /// While updating LM-cut's heights takes fewer steps than this, they follow every landmark.
    eager_update: usize = 4000, small 40;

    /// Branching waits for turns of so many steps for each node and edge, and each term of the rows.
    branching_effort: f64 = 75.0, small 1.0;

    // Stale starting terms.

    /// The classes within this many edges of a repair are annealed, in at most these steps.
    repair_radius: usize = 3;
    repair: Work = Work::new(2_000_000, 10);

    // The solver.

    /// Its claim to the time, against that of another method.
    solver_weight: f64 = 6.0;
    /// It gets nowhere on a model with more nodes than this for each second that it has.
    solver_speed: f64 = 3000.0;
}
