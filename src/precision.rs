//! When a bound meets a cost: the one place that defines `optimal` in floating point.

use crate::graph::Graph;

/// Below this, f64 holds every integer and sums of integers are exact.
const EXACT: f64 = (1u64 << 53) as f64;

/// Costs that differ by less than this share count as equal, unless they are exact integers.
const TOLERANCE: f64 = 1e-12;

/// What the costs of a graph allow to be said about their sums.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Precision {
    /// Every cost is a whole multiple of this: an integer, or a decimal such as 0.001.
    pub unit: Option<f64>,
}

impl Precision {
    pub fn of(graph: &Graph) -> Self {
        let unit = (0..=12).find_map(|digits| decimal_unit(&graph.costs, 10f64.powi(digits)));
        Self { unit }
    }

    /// The least possible cost that is at least `bound`.
    pub fn round_up(self, bound: f64) -> f64 {
        let Some(unit) = self.unit else { return bound };
        let units = bound / unit;
        // The division may have rounded up past a whole number.
        let rounded = (units - units.abs() * TOLERANCE).ceil() * unit;
        // Adding zero turns -0 into 0.
        if rounded.is_finite() {
            rounded.max(bound) + 0.0
        } else {
            bound
        }
    }

    /// Whether `bound` proves that nothing is cheaper than `cost`.
    pub fn meets(self, bound: f64, cost: f64) -> bool {
        cost.is_finite() && self.round_up(bound) >= cost - self.tolerance(cost)
    }

    /// No bound below this meets `cost`, and every bound above it does.
    pub fn threshold(self, cost: f64) -> f64 {
        let step = self.unit.map_or(0.0, |unit| unit * (1.0 - 1e-3));
        cost - step.max(self.tolerance(cost))
    }

    fn tolerance(self, cost: f64) -> f64 {
        match self.unit {
            Some(unit) if unit.fract() == 0.0 && cost.abs() < EXACT => 0.0,
            _ => cost.abs() * TOLERANCE,
        }
    }
}

/// The greatest common divisor of the costs, if `scale` makes them all whole.
fn decimal_unit(costs: &[f64], scale: f64) -> Option<f64> {
    let (mut divisor, mut previous) = (0.0, 0.0);
    for &cost in costs {
        if cost == previous || !cost.is_finite() {
            continue;
        }
        previous = cost;
        let scaled = cost.abs() * scale;
        let mut whole = scaled.round();
        // A decimal is whole only up to rounding, which must be far smaller than one unit.
        let near = scale > 1.0 && whole < 1e11 && (scaled - whole).abs() <= whole * 1e-14;
        if !(near || cost.fract() == 0.0 && scaled.is_finite()) {
            return None;
        }
        while divisor != 1.0 && whole != 0.0 {
            (divisor, whole) = (whole, divisor % whole);
        }
    }
    Some(if divisor == 0.0 { 1.0 } else { divisor / scale })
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
    fn tiny_costs_get_no_absolute_tolerance() {
        let tiny = precision(&[2e-9, 3e-9]);
        assert!(!tiny.meets(3e-9, 4e-9));
        assert!(tiny.meets(3e-9, 1e-9 + 2e-9));
    }
}
