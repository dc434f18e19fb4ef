//! The numbers of the search. A *typical cost* is the mean size of the costs that the incumbent pays.

// Area flow.

/// The claim of a method that only makes such passes, against that of the annealer.
pub(crate) const FLOW_WEIGHT: f64 = 0.15;

/// A class's expected users move this far towards their count in a good term.
pub(crate) const LEARNING_RATE: f64 = 2.0 / 3.0;

/// Up to so many typical costs are added to a node's, to break ties.
pub(crate) const TIE_NOISE: f64 = 0.01;

/// The passes that look for the prices of budgets.
pub(crate) const PRICE_PASSES: usize = 10;

/// A series of noisy passes of area flow. Each expects about the users that those before it had.
pub(crate) struct Series {
    pub passes: usize,
    /// At first it expects this power of the users that a start does.
    pub doubt: f64,
    /// How far those move towards their count in each of its terms.
    pub rate: f64,
    /// It blurs costs and users by up to these fractions.
    pub cost_noise: f64,
    pub user_noise: f64,
    /// A node's cost is its reduced cost by a fraction in this range, and its own by the rest.
    pub guidance: (f64, f64),
}

/// For terms that vary from the incumbent.
pub(crate) const VARIED: Series = Series {
    passes: 3,
    doubt: 0.25,
    rate: 0.2,
    cost_noise: 0.4,
    user_noise: 0.7,
    guidance: (0.4, 1.0),
};

/// For fresh terms. Longer and calmer, as it has to find the classes to share by itself.
pub(crate) const FRESH: Series = Series {
    passes: 6,
    doubt: 0.2,
    rate: 0.5,
    cost_noise: 0.16,
    user_noise: 0.28,
    guidance: (0.3, 0.9),
};

// Guides: what the reduced costs leave of a neighbourhood.

/// The share of neighbourhoods that have a guide. The others do without, as the LP can mislead.
pub(crate) const GUIDED: f64 = 0.85;

/// The same where the bound is further than this share below the cost, and so misleads often.
pub(crate) const LOOSE: f64 = 0.25;
pub(crate) const GUIDED_IF_LOOSE: f64 = 0.1;

/// A guide's margin lies between these, in typical costs. The looser the LP, the wider is best.
pub(crate) const MARGINS: (f64, f64) = (0.05, 1.0);

/// The chance that a chain starts from the guide's rounding, and not from the incumbent.
pub(crate) const FROM_ROUNDING: f64 = 0.6;

// Temperatures.

/// At this share of a cost, a move that loses that cost is rare but not impossible.
pub(crate) const TEMPERATURE_PER_COST: f64 = 0.15;

/// The cost that sets the first temperature lies in this range of quantiles: from, and width.
pub(crate) const QUANTILES: (f64, f64) = (0.1, 0.7);

/// A round cools by at least this factor, and starts up to this much hotter.
pub(crate) const COOLING: f64 = 4.0;

/// The costs in use are sampled from about this many nodes.
pub(crate) const COST_SAMPLE: usize = 1024;

// Moves.

/// The part of a schedule after which no move may lose.
pub(crate) const FREEZING: f64 = 0.97;

/// The chance that a move is an eviction, and that a losing move looks for sharers.
pub(crate) const EVICTION: f32 = 0.1;
pub(crate) const SHARING: f32 = 0.15;

/// The steps that a move gets to show that it meets the constraints.
pub(crate) const MOVE_CHECK_WORK: usize = 1000;

/// The chance that a move avoids the nodes that seem to break a constraint.
pub(crate) const CAUTION: f32 = 0.9;

/// The further switches that may mend a move that breaks one.
pub(crate) const REPAIRS: usize = 4;

/// The inner classes that a switch may build: mostly, and in one move of 32.
pub(crate) const USUAL_CAP: usize = 12;
pub(crate) const RARE_CAP: usize = 512;

/// A class with up to this many users is always worth an eviction.
pub(crate) const USUAL_EVICTION: f32 = 4.0;

/// One with more possible users than this never is.
pub(crate) const MAX_EVICTED_PARENTS: usize = 1000;

/// The steps that `share` may take, and the unused classes that it may pass on the way to a user.
pub(crate) const SHARING_WORK: usize = 600;
pub(crate) const MAX_ROUTE: usize = 3;

/// What a node that seems to break a constraint counts for beyond its cost, in typical costs.
pub(crate) const PENALTY: f32 = 10.0;

/// The classes among which a repair picks.
pub(crate) const REPAIR_SAMPLE: usize = 3;

/// Under budgets, a search pays the ascent's prices times a factor in this range.
pub(crate) const PRICE_FACTORS: (f64, f64) = (0.7, 1.1);

/// Constraints reject many moves, so a chain needs this many times the steps.
pub(crate) const CONSTRAINED_EFFORT: f64 = 5.0;

// Rebuilding.

/// Its claim, against that of the annealer, and the fewest steps of a chain for each node and edge.
pub(crate) const REBUILDING_WEIGHT: f64 = 0.3;
pub(crate) const REBUILDING_EFFORT: f64 = 30.0;

/// The chance that a chain starts from a term that is built afresh.
pub(crate) const FROM_SCRATCH: f64 = 0.3;

/// A chain blurs the costs by up to this fraction, and starts at up to this many typical costs.
pub(crate) const REBUILDING_NOISE: f64 = 0.4;
pub(crate) const REBUILDING_HEAT: f64 = 0.5;

/// A move may always drop this many roots.
pub(crate) const USUAL_DROP: f64 = 3.0;

/// The chance that it first builds a random class nearby, and that it otherwise begins with a random root.
pub(crate) const DETOUR: f64 = 0.6;

// Regions.

/// With a smaller share of the edges inside regions, as in a random graph, they are of no use.
pub(crate) const LEAST_INSIDE: f64 = 0.55;

/// The annealer's claim to the usual steps of a part with regions.
pub(crate) const REGION_WEIGHT: f64 = 0.55;

/// The classes that a region builds may have this many times its own nodes.
pub(crate) const REGION_ROOM: f64 = 1.2;

// Restricted graphs.

/// The chance that one is also made from terms that are built afresh.
pub(crate) const WITH_BUILT_TERMS: f64 = 0.6;

/// The steps for each node and edge in setting the optimiser up.
pub(crate) const SET_UP_STEPS: f64 = 30.0;

/// The claim of rivals, against that of other restricted graphs.
pub(crate) const RIVAL_WEIGHT: f64 = 0.5;

/// A rival has had far less search than the incumbent. So while it is within this fraction of the
/// incumbent's cost, it gets another graph, and the fraction halves.
pub(crate) const RIVAL_MARGIN: f64 = 0.1;

// Fronts.

/// The most limits at even distances. Further points come from halving the gaps.
pub(crate) const FRONT_GRID: usize = 32;

/// The search under each limit has at least this fraction of a run's steps.
pub(crate) const POINT_LENGTH: f64 = 0.25;

/// On a large graph the shortest round takes more than that. So it also ends after this multiple.
pub(crate) const POINT_OVERRUN: f64 = 2.0;

/// The limits that are searched side by side.
pub(crate) const FRONT_WAVE: usize = 2;

/// A series of further limits ends after about this many searches that have proved nothing.
pub(crate) const FRONT_TRIES: usize = 3;
