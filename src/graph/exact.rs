//! Sums of floats with no rounding.

use std::cmp::Ordering;

use smallvec::SmallVec;

/// A number as floats that share no binary digit, smallest first and none of them 0: Shewchuk's
/// expansions. Most sums need one. A sum that overflows stays infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exact(SmallVec<[f64; 2]>);

/// The rounded sum, and what the rounding lost.
#[inline]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    let total = large + small;
    (total, (large - total) + small)
}

impl Exact {
    #[inline]
    pub fn add(&mut self, mut carry: f64) {
        let parts = &mut self.0[..];
        let mut kept = 0;
        for at in 0..parts.len() {
            let lost;
            (carry, lost) = two_sum(carry, parts[at]);
            if lost != 0.0 {
                parts[kept] = lost;
                kept += 1;
            }
        }
        self.0.truncate(if carry.is_finite() { kept } else { 0 });
        if carry != 0.0 {
            self.0
                .push(if carry.is_nan() { f64::INFINITY } else { carry });
        }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|&part| self.add(part));
        self
    }

    pub fn minus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|&part| self.add(-part));
        self
    }

    /// Has the sign of the whole.
    fn largest(&self) -> f64 {
        self.0.last().copied().unwrap_or(0.0)
    }

    /// The nearest float.
    pub fn nearest(&self) -> f64 {
        let mut parts = self.0.iter().rev();
        let mut total = parts.next().copied().unwrap_or(0.0);
        while let Some(&part) = parts.next() {
            let lost;
            (total, lost) = two_sum(total, part);
            if lost != 0.0 {
                // What looked like a tie is none if the rest pulls the same way.
                let across = total + 2.0 * lost;
                let pulls = parts
                    .next()
                    .is_some_and(|&rest| (rest < 0.0) == (lost < 0.0));
                return if pulls && across - total == 2.0 * lost {
                    across
                } else {
                    total
                };
            }
        }
        total
    }

    /// The greatest float that is not above it, as a lower bound needs.
    pub fn floor(&self) -> f64 {
        let nearest = self.nearest();
        if *self < nearest.into() {
            nearest.next_down()
        } else {
            nearest
        }
    }
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        Self::from_iter([value])
    }
}

impl FromIterator<f64> for Exact {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        // Most terms add up in one float with no rounding.
        let (mut sum, mut run) = (Self::default(), 0.0);
        for term in terms {
            let (total, lost) = two_sum(run, term);
            if lost == 0.0 {
                run = total;
            } else {
                sum.add(std::mem::replace(&mut run, term));
            }
        }
        sum.add(run);
        sum
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.largest(), other.largest());
        if self.0.len().max(other.0.len()) <= 1 || !(a - b).is_finite() {
            return a.total_cmp(&b);
        }
        self.clone().minus(other).largest().total_cmp(&0.0)
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Exact {}

/// The float nearest to the sum, whatever the order of the terms.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    /// No sum of terms this much smaller overflows.
    const SHRINK: f64 = (1u64 << 40) as f64;
    /// Below this, a shrunk total has lost its digits.
    const LARGE: f64 = 1e295;
    let mut shrunk = 0.0;
    let terms = terms.into_iter().inspect(|term| shrunk += term / SHRINK);
    match Exact::from_iter(terms).nearest() {
        // Only a partial sum may have overflowed.
        total if !total.is_finite() && shrunk.abs() > LARGE => shrunk * SHRINK,
        total => total,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_agree_with_integers() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut terms = || {
            let term = |_| f64::from(rng.i32(-5..6)) * 2f64.powi(rng.i32(..120).rem_euclid(120));
            let terms: Vec<f64> = (0..6).map(term).collect();
            let whole: i128 = terms.iter().map(|&term| term as i128).sum();
            (Exact::from_iter(terms), whole)
        };
        for _ in 0..20_000 {
            let ((a, whole_a), (b, whole_b)) = (terms(), terms());
            assert_eq!(a.nearest(), whole_a as f64);
            assert!(a.floor() as i128 <= whole_a && a.floor().next_up().ceil() as i128 > whole_a);
            assert_eq!(a.cmp(&b), whole_a.cmp(&whole_b));
            assert!(a.clone().plus(&b).minus(&b) == a);
        }
    }
}
