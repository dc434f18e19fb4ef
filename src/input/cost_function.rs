//! Finds a node's own cost and its children's weights, from a function of the children's costs.

/// What a message says about a function that is of no such form.
pub const NOT_LINEAR: &str = "is not a cost of its own plus a fixed multiple, of at least 0, of each \
    child's cost; for a maximum, use the depth objective or a delay limit, or weigh each child by \
    how often it is taken";

/// The kind of number that a cost function computes with.
#[derive(Clone, Copy, Debug)]
pub struct CostType {
    /// The cost that a child is given to find its weight, and a larger one to test that with.
    /// The function must be able to multiply both with no overflow.
    probes: (f64, f64),
    /// The fraction of a cost that rounding may account for.
    tolerance: f64,
    has_fractions: bool,
}

impl CostType {
    /// Python's numbers, which are integers of any size or 64-bit floats.
    pub const UNBOUNDED: Self = Self {
        probes: (1024.0, 1048576.0),
        tolerance: 1e-12,
        has_fractions: true,
    };

    /// `holds` says whether the type can hold a number exactly.
    pub fn new(holds: impl Fn(f64) -> bool) -> Self {
        let has_fractions = holds(0.5);
        Self {
            probes: match (holds(2f64.powi(40)), holds(2f64.powi(30))) {
                (true, _) => Self::UNBOUNDED.probes,
                (_, true) => (64.0, 1024.0),
                _ => (1.0, 1.0),
            },
            tolerance: match has_fractions && !holds(1.0 + 1e-10) {
                true => 1e-5,
                false => Self::UNBOUNDED.tolerance,
            },
            has_fractions,
        }
    }

    /// The own cost of a node, and the weight of each of its `children`. `total` takes a whole
    /// number for each child, and gives the node's cost with them. `None` if it is [`NOT_LINEAR`].
    pub fn linear_form(
        self,
        children: usize,
        mut total: impl FnMut(&[f64]) -> f64,
    ) -> Option<(f64, Vec<f64>)> {
        let (mut costs, mut weights) = (vec![0.0; children], vec![1.0; children]);
        let own = total(&costs);
        // Most nodes only add up, and that takes a few calls however many children they have.
        if children == 0 || own == f64::INFINITY || self.fits(own, &weights, &mut total) {
            return Some((own, weights));
        }
        let probe = self.at_least(self.probes.0, own);
        for (at, weight) in weights.iter_mut().enumerate() {
            costs[at] = probe;
            let with_child = total(&costs);
            // Rounding must not make a scope of a child that counts once, or once for each use.
            let found = (with_child - own) / probe;
            let is_it = |whole: &f64| self.is_near(with_child, own + whole * probe, own);
            *weight = [1.0, found.round().max(1.0)]
                .into_iter()
                .find(is_it)
                .unwrap_or(found);
            costs[at] = 0.0;
        }
        let is_valid = weights
            .iter()
            .all(|weight| (0.0..f64::INFINITY).contains(weight));
        (is_valid && self.fits(own, &weights, &mut total)).then_some((own, weights))
    }

    /// Tries small and large costs, which differ from child to child and have no common factor.
    fn fits(self, own: f64, weights: &[f64], total: &mut impl FnMut(&[f64]) -> f64) -> bool {
        let mut rng = fastrand::Rng::with_seed(0);
        let scales = [1.0, self.probes.0, self.at_least(self.probes.1, own)];
        scales.into_iter().all(|scale| {
            let cost = |at: usize| scale * (1 + at % 3) as f64 + (rng.f64() * scale).floor();
            let costs = Vec::from_iter((0..weights.len()).map(cost));
            let paid: f64 = costs
                .iter()
                .zip(weights)
                .map(|(cost, weight)| cost * weight)
                .sum();
            self.is_near(total(&costs), own + paid, own)
        })
    }

    /// Beside a far larger own cost, a float would lose the probe.
    fn at_least(self, probe: f64, own: f64) -> f64 {
        match self.has_fractions {
            true => probe.max(own.abs().log2().ceil().exp2()),
            false => probe,
        }
    }

    fn is_near(self, found: f64, expected: f64, own: f64) -> bool {
        (found - expected).abs() <= self.tolerance * (own.abs() + expected.abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Total = fn(&[f64]) -> f64;

    #[test]
    fn a_linear_function_gives_its_numbers_and_any_other_none() {
        let form = |total: Total| CostType::UNBOUNDED.linear_form(2, total);
        assert_eq!(form(|c| 0.1 + c[0] + c[1]), Some((0.1, vec![1.0, 1.0])));
        assert_eq!(form(|c| 3.0 + 2.0 * c[0]), Some((3.0, vec![2.0, 0.0])));
        assert_eq!(
            form(|c| 1e20 + c[0] + 0.5 * c[1]),
            Some((1e20, vec![1.0, 0.5]))
        );
        let others: [Total; 7] = [
            |c| 1.0 + c[0].max(c[1]),
            |c| c[0].min(c[1]),
            |c| c[0] * c[1],
            |c| c[0] - c[1],
            |c| (c[0] + c[1]).min(50_000.0),
            |c| c[0] + (c[1] / 2.0).floor(),
            |_| f64::NAN,
        ];
        assert_eq!(others.map(form), [const { None }; 7]);
    }

    #[test]
    fn the_rounding_of_a_short_float_starts_no_scope() {
        let short = CostType::new(|number| f64::from(number as f32) == number);
        let total = |c: &[f64]| f64::from(1234.567f32 + c[0] as f32 + 1000.0 * c[1] as f32);
        let (_, weights) = short.linear_form(2, total).unwrap();
        assert!(
            weights[0] == 1.0 && (weights[1] - 1000.0).abs() < 1e-3,
            "{weights:?}"
        );
    }
}
