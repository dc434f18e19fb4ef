//! The numbers of the bound. A node's *share* is how much of it the smoothed LP chooses.

use super::Work;

/// A row is added if the shares violate it by this much.
pub(crate) const VIOLATION: f32 = 0.04;

/// A class that stands for less of a landmark does not join its zone.
pub(crate) const SMALL_SHARE: f32 = 0.01;

/// The nodes that LM-cut's landmarks may have together, or that rows may gain in a reduction.
pub(crate) const ROW_ROOM: Work = Work::new(100_000, 4);

/// The nodes that may be looked at in carrying a row through a reduction, by its length.
pub(crate) const CARRY_WORK: Work = Work::new(1000, 4);

/// A large part does without LM-cut if that has fewer steps than this for each goal.
pub(crate) const STEPS_PER_GOAL: usize = 1500;

/// The steps of Wong's ascent.
pub(crate) const WONG_WORK: Work = Work::new(50_000_000, 100);

/// Beyond this many nodes in a class, shares fall with this power of the count.
pub(crate) const NARROW_CLASS: f64 = 3.0;
pub(crate) const SHARE_EXPONENT: f64 = 0.6;

/// Landmarks across the borders of regions are worth about this fraction of the cost. Once the gap
/// is smaller, the graph is taken whole.
pub(crate) const BORDER_LOSS: f64 = 0.02;

/// After narrowing, a cycle goes on from no further than this, to find the rows that it lost. On a
/// part with regions, later cycles begin half as far.
pub(crate) const RESUMED: f64 = 0.5;

/// Where a larger share of the terms is in crossing rows, the landmarks that matter are wider than
/// a region, and one thread on the whole graph does better than many on regions.
pub(crate) const MOST_CROSSING: f64 = 0.15;

// A cycle of the ascent.

/// The temperatures between which rows are sought, in typical costs. While it is warm the shares
/// are spread out, and a landmark that they violate is a strong one.
pub(crate) const HOT: f64 = 0.25;
pub(crate) const WARM: f64 = 0.05;

/// The rest of a cycle only sweeps, down to this temperature, where the shares are the LP's.
pub(crate) const QUENCH: f64 = 0.88;
pub(crate) const COLD: f64 = 0.0004;

/// The sweeps of an iteration, and the steps for new landmarks for each step of those.
pub(crate) const SWEEPS: usize = 5;
pub(crate) const SEPARATION: usize = 16;

/// Each iteration first moves the multipliers on by this fraction of their last change.
pub(crate) const MOMENTUM: f64 = 0.6;

/// The landmarks have *converged* if an iteration adds no more than this fraction to the rows.
pub(crate) const CONVERGED: f64 = 0.05;

/// After a cycle that has converged, the next is colder by this factor. That brings the shares
/// nearer to the LP's, but slows the sweeps, so after so many it starts hot again.
pub(crate) const CHILL: f64 = 0.6;
pub(crate) const CHILLED_CYCLES: i32 = 4;

/// A cycle counts for that only if its last round had the steps of so many sweeps.
pub(crate) const THOROUGH: usize = 75;

/// An iteration that finds fewer than one new row in this many moves the cycle on by [`SKIP`], so
/// that an LP that has converged ends early.
pub(crate) const FEW_ROWS: usize = 100;
pub(crate) const SKIP: f64 = 0.1;

/// So does one of the quench, by this much.
pub(crate) const QUENCH_SKIP: f64 = 0.006;

/// The fewest iterations of a quench.
pub(crate) const LEAST_QUENCH: f64 = 4.0;

// Sweeps.

/// A free node has a reduced cost of 0 before anything uses it. So it gets only this fraction of
/// the share, or no landmark that has one would seem violated, and no zone would get past it.
pub(crate) const FREE_SHARE: f32 = 0.25;

/// The most that one update changes the log of a share, and so the share itself.
pub(crate) const LONGEST_STEP: f32 = 12.0;
pub(crate) const LARGEST_FACTOR: f32 = 162_755.0;

/// A smaller change is not worth a pass over the row.
pub(crate) const SHORTEST_STEP: f32 = 1e-4;

/// Going past the best step by this factor speeds the sweeps up.
pub(crate) const OVERSHOOT: f32 = 1.2;

/// The steps of a budget's price grow by the first factor while they go one way, up to so many
/// times their length. They shrink by the second when they turn.
pub(crate) const BOOST_FACTORS: (f64, f64) = (1.2, 4.0);
pub(crate) const MOST_BOOST: f64 = 100.0;

/// What a row costs beyond its nodes, in steps.
pub(crate) const ROW_WORK: usize = 12;

/// A row without a multiplier is kept for this many sweeps. If it is pinned, it is then looked at
/// only now and then.
pub(crate) const MEMORY: u8 = 6;

/// The same once the landmarks have converged, when rows are hard to find again.
pub(crate) const LONG_MEMORY: u8 = 40;

// Zones.

/// The landmarks that they start from make at least so many batches, each of at most this length.
pub(crate) const BATCHES: usize = 256;
pub(crate) const LONGEST_BATCH: usize = 64;

/// A zone is given up after this many classes that did not lower the total, or this many rows.
pub(crate) const PATIENCE: usize = 4;
pub(crate) const MOST_ROWS: usize = 20;

/// A node with less than this fraction of the full share does not count for its children. In wide classes most are such.
pub(crate) const NEGLIGIBLE: f32 = 0.001;

/// The share by which the choice of a class is blurred, so that no two zones are the same.
pub(crate) const ZONE_NOISE: f32 = 0.1;

/// With more candidates than this, all that plainly help join at once, or it would be quadratic.
pub(crate) const CROWD: usize = 100;

/// With more than this, all that help at all join at once.
pub(crate) const LARGE_CROWD: usize = 2000;

/// A zone is given up after these steps.
pub(crate) const ZONE_WORK: Work = Work::new(100_000, 30);

// Minimal landmarks.

/// The order of the nodes is blurred by up to this many times their shares.
pub(crate) const ORDER_NOISE: f32 = 4.0;

// Zero-half cuts.

/// A smaller loss is not worth clearing, and a row that loses more is of no use.
pub(crate) const LOSSES: (f32, f32) = (0.025, 0.6);

/// The fraction by which losses are blurred, so that each elimination finds other cuts.
pub(crate) const LOSS_NOISE: f32 = 0.3;

/// The most rows and odd nodes of a sum, and the largest coefficient of a cut.
pub(crate) const LONGEST_SUM: usize = 80;
pub(crate) const STEEPEST: i32 = 3;

/// The steps of an elimination for each row and node in it, and of making cuts for each term of the rows.
pub(crate) const ELIMINATION_WORK: usize = 100;
pub(crate) const CUT_WORK: Work = Work::new(10_000, 40);

// Branching.

/// It is tried up to this size of a part and its rows together.
pub(crate) const BRANCHING_SIZE: usize = 100_000;

/// A subproblem's ascent starts at this position of a chilled cycle, and has the steps of so many sweeps.
pub(crate) const SUBPROBLEM_POSITION: f64 = 0.7;
pub(crate) const SUBPROBLEM_SWEEPS: usize = 150;

/// A decision on a node divides the terms less evenly than one on a class, and counts this much.
pub(crate) const NODE_DECISION: f64 = 0.1;

// Dynamic programming.

/// It may take this many steps of its own for each step that its part has in a cycle.
pub(crate) const PARETO_EFFORT: f64 = 4.0;

/// The most subterms that it stores.
pub(crate) const PARETO_POINTS: usize = 2_000_000;
