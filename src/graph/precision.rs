//! When a bound meets a cost: the one place that defines `optimal` in floating point.

use crate::graph::Graph;
use crate::graph::exact::two_sum;

/// Below this, f64 holds every integer and sums of integers are exact.
pub(crate) const EXACT_UNITS: f64 = (1u64 << 53) as f64;

/// Below this many units, the rounding in a sum of decimals is far smaller than a unit.
const DECIMAL_UNITS: f64 = 1e11;

/// More than the relative error of any sum here.
const ROUNDING: f64 = 1e-12;

/// Solvers take numbers that differ by this share for equal.
pub(crate) const SOLVER_EPSILON: f64 = 1e-9;

/// Where costs have no common unit, a solver's bound meets a cost within this share of it,
const PROOF_TOLERANCE: f64 = 10.0 * SOLVER_EPSILON;

/// and within this share of the smallest cost.
const HIDDEN_SHARE: f64 = 0.01;

/// Whole numbers below this are exact in f64, and in the digits that other tools print.
const PRINTED_EXACTLY: f64 = 1e15;

/// Another tool may round a cost that it prints by this share.
const PRINTING: f64 = 1e-7;

/// And it may add up in another order, which loses this share of the largest term.
const REORDERING: f64 = 1e-13;

/// More than the relative error of a few operations.
const FEW_OPERATIONS: f64 = 1e-14;

fn is_exact(number: f64) -> bool {
    number.fract() == 0.0 && number.abs() < PRINTED_EXACTLY
}

/// Whether a cost that another tool `stated` is `cost`, whose largest term has the size `largest`.
pub(crate) fn agrees(stated: f64, cost: f64, largest: f64) -> bool {
    if is_exact(stated) && is_exact(cost) && largest < PRINTED_EXACTLY {
        stated == cost
    } else {
        (stated - cost).abs() <= cost.abs() * PRINTING + largest * REORDERING
    }
}

/// Whether a solver's bound is above a known cost by more than its tolerance.
pub(crate) fn exceeds(bound: f64, cost: f64) -> bool {
    bound > cost + cost.abs() * SOLVER_EPSILON
}

/// `bound - amount`. Where the subtraction loses digits, the bound loses too.
pub(crate) fn lower_by(bound: f64, amount: f64) -> f64 {
    if is_exact(bound) && is_exact(amount) {
        bound - amount
    } else {
        bound - amount - (bound.abs() + amount.abs()) * FEW_OPERATIONS
    }
}

/// What the costs of a graph allow to be said about their sums.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Precision {
    /// Every cost is a whole multiple of this: an integer, or a decimal such as 0.001.
    pub unit: Option<f64>,
    /// The least size of a cost other than 0.
    pub finest: f64,
    /// The error that a sum can have however small it is, where rewards cancel costs.
    pub noise: f64,
    /// What is added to a cost before the user sees it.
    pub offset: f64,
}

impl Precision {
    pub fn of(graph: &Graph) -> Self {
        Self::beside(graph, 0.0, 0.0)
    }

    /// For a graph whose cost is added to `offset`, which has `rewards` of negative cost in it.
    pub fn beside(graph: &Graph, offset: f64, rewards: f64) -> Self {
        let unit = Decimals::of(&graph.costs).map(|decimals| decimals.unit(&graph.costs));
        let sizes = graph.costs.iter().map(|cost| cost.abs());
        let rewards = rewards
            - graph
                .classes()
                .map(|class| graph.reward(class))
                .sum::<f64>();
        let exact = unit.is_some_and(|unit| unit.fract() == 0.0) && rewards < EXACT_UNITS / 4.0;
        Self {
            unit,
            offset,
            finest: sizes.filter(|&size| size > 0.0).fold(f64::MAX, f64::min),
            noise: if exact { 0.0 } else { 2.0 * rewards * ROUNDING },
        }
    }

    /// A computed bound made safe, and raised to the least cost that is possible.
    pub fn round_up(self, bound: f64) -> f64 {
        let safe = bound - self.noise;
        let Some(unit) = self.step_at(bound) else {
            return safe;
        };
        // Adding zero turns -0 into 0.
        (((safe - bound.abs() * ROUNDING) / unit).ceil() * unit).max(safe) + 0.0
    }

    /// Whether `bound` proves that nothing is cheaper than `cost`.
    pub fn meets(self, bound: f64, cost: f64) -> bool {
        let tolerance = self.step_at(cost).map(|unit| unit / 4.0).or_else(|| {
            // Below its last digits, two costs can differ and still be one float.
            Some(self.tolerance(cost)).filter(|&tolerance| tolerance >= cost.abs() * FEW_OPERATIONS)
        });
        tolerance
            .is_some_and(|tolerance| cost.is_finite() && cost - self.round_up(bound) <= tolerance)
    }

    /// Whether `bound` is too far above a known `cost` for rounding to explain it.
    pub fn contradicts(self, bound: f64, cost: f64) -> bool {
        let tolerance = self
            .step_at(cost)
            .map_or(cost.abs() * PROOF_TOLERANCE, |unit| unit / 4.0);
        bound - cost > tolerance + self.noise
    }

    /// The unit, if sums of this size can be told apart by it.
    fn step_at(self, size: f64) -> Option<f64> {
        self.unit.filter(|unit| {
            let limit = if unit.fract() == 0.0 {
                EXACT_UNITS
            } else {
                unit * DECIMAL_UNITS
            };
            size.abs() < limit && self.noise < unit / 8.0
        })
    }

    /// Wide enough for a solver's proof, unless that could hide a whole node or a whole unit.
    fn tolerance(self, cost: f64) -> f64 {
        let size = cost.abs().min((cost + self.offset).abs());
        // Past the exact range every float is whole, whatever was meant.
        let whole = self
            .unit
            .filter(|unit| unit.fract() == 0.0 && self.finest < EXACT_UNITS);
        (PROOF_TOLERANCE * size).min(whole.unwrap_or(self.finest) * HIDDEN_SHARE)
    }
}

/// Costs that are all short decimals, such as 3 or 0.001. Each stands for the decimal that was
/// written, of which it is the nearest float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimals {
    /// The power of ten that makes them whole.
    pub scale: f64,
}

impl Decimals {
    const MOST_PLACES: i32 = 12;

    pub fn of(costs: &[f64]) -> Option<Self> {
        let mut all = (0..=Self::MOST_PLACES).map(|places| Self {
            scale: 10f64.powi(places),
        });
        all.find(|decimals| costs.iter().all(|&cost| decimals.holds(cost)))
    }

    #[inline]
    fn holds(self, cost: f64) -> bool {
        let is_short = || {
            let whole = self.whole(cost);
            whole.abs() < DECIMAL_UNITS && whole / self.scale == cost
        };
        cost == cost as i32 as f64
            || !cost.is_finite()
            || cost.fract() == 0.0 && (cost * self.scale).is_finite()
            || self.scale > 1.0 && is_short()
    }

    /// The cost with its decimal point removed.
    #[inline]
    pub fn whole(self, cost: f64) -> f64 {
        (cost * self.scale).round()
    }

    /// The greatest common divisor of the costs, with their decimal points removed.
    pub fn divisor(self, costs: &[f64]) -> f64 {
        let (mut divisor, mut previous) = (0.0, 0.0);
        for &cost in costs.iter().filter(|cost| cost.is_finite()) {
            if divisor == 1.0 {
                break;
            }
            if std::mem::replace(&mut previous, cost) != cost {
                let mut whole = self.whole(cost.abs());
                // Scaling has rounded it.
                if self.scale > 1.0 && whole >= EXACT_UNITS {
                    return 1.0;
                }
                while whole != 0.0 {
                    (divisor, whole) = (whole, divisor % whole);
                }
            }
        }
        f64::max(divisor, 1.0)
    }

    fn unit(self, costs: &[f64]) -> f64 {
        self.divisor(costs) / self.scale
    }
}

/// The sum of two costs, if a float stands for it with nothing lost.
#[inline]
pub(crate) fn add_exactly(a: f64, b: f64, decimals: Option<Decimals>) -> Option<f64> {
    match decimals {
        Some(decimals) if a.fract() != 0.0 || b.fract() != 0.0 => {
            let whole = decimals.whole(a) + decimals.whole(b);
            (whole.abs() < DECIMAL_UNITS).then(|| whole / decimals.scale)
        }
        _ => {
            let (total, lost) = two_sum(a, b);
            (lost == 0.0).then_some(total)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn precision(costs: &[f64]) -> Precision {
        let mut graph = Graph::with_capacity(1, costs.len(), 0);
        costs.iter().for_each(|&cost| graph.push_node(cost, []));
        graph.close_class();
        Precision::of(&graph)
    }

    #[test]
    fn finds_the_unit() {
        assert_eq!(precision(&[6.0, -10.0, 0.0, f64::INFINITY]).unit, Some(2.0));
        assert_eq!(precision(&[1.0, 0.1, 0.001]).unit, Some(0.001));
        assert_eq!(precision(&[2e-9, 3e-9]).unit, Some(1e-9));
        assert_eq!(precision(&[1e30, 3.0]).unit, Some(1.0));
        assert_eq!(precision(&[1.0, std::f64::consts::PI]).unit, None);
    }

    #[test]
    fn integers_are_compared_exactly() {
        let integers = precision(&[1.0]);
        assert!(integers.meets(15.001, 16.0));
        assert!(!integers.meets(15.0, 16.0));
        assert!(!integers.meets(1e15, 1e15 + 1.0));
    }

    #[test]
    fn rounding_noise_is_not_rounded_up_to_a_unit() {
        let mixed = precision(&[0.1, 0.2, -0.3]);
        assert!(!mixed.meets(0.1 + 0.2 - 0.3, 0.1));
        assert!(mixed.meets(-1e-17, 0.1 + 0.2 - 0.3));
    }

    #[test]
    fn nearly_whole_costs_have_no_unit() {
        assert_eq!(precision(&[1_000_000_000.000_005, 2e9]).unit, None);
        assert_eq!(precision(&[0.1 + 0.2, 0.1]).unit, None);
    }

    #[test]
    fn a_huge_total_hides_no_small_cost() {
        assert!(!precision(&[1e30, 3.0, 4.0]).meets(1e30, 1e30));
        assert!(!precision(&[9.2e18, 500.0]).meets(9.2e18, 9.2e18));
        assert!(!precision(&[1e30, std::f64::consts::PI]).meets(1e30, 1e30));
    }

    #[test]
    fn tiny_costs_get_no_absolute_tolerance() {
        let tiny = precision(&[2e-9, 3e-9]);
        assert!(!tiny.meets(3e-9, 4e-9));
        assert!(tiny.meets(3e-9, 1e-9 + 2e-9));
    }
}
