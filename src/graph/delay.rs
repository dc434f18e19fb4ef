//! Delays as whole numbers of ticks, so that no rounding decides whether a term is on time.

use crate::graph::precision::Decimals;
use crate::graph::rank::{Rank, Ranking};
use crate::graph::scc::Components;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, NodeId, Parents};

pub(crate) type Tick = u128;

/// Later than any limit. Two of these can be added.
pub(crate) const NEVER: Tick = 1 << 126;

/// Delays from here on are not told apart. Below it, no path adds up to [`NEVER`].
const HUGE: Tick = 1 << 94;

/// The length of a tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// Each delay is a short decimal, and stands for what was written.
    DecimalPlaces(i32),
    PowerOfTwo(i32),
}

/// The delays of a graph's nodes, and the most that a path from a root to a leaf may add up to.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub delays: Vec<Tick>,
    pub most: Tick,
    pub unit: Unit,
}

pub(crate) enum Unmet {
    NoTerm(ClassId),
    /// With the least delay that there is.
    Late(f64),
    TooManyDigits,
}

impl Unit {
    fn of(delays: &[f64]) -> Self {
        match Decimals::of(delays) {
            Some(Decimals { scale }) if scale > 1.0 => {
                Self::DecimalPlaces(scale.log10().round() as i32)
            }
            _ => {
                let sizes = delays
                    .iter()
                    .filter(|delay| delay.is_finite() && **delay > 0.0);
                Self::PowerOfTwo(
                    sizes
                        .map(|&delay| odd_and_exponent(delay).1)
                        .min()
                        .unwrap_or(0),
                )
            }
        }
    }

    fn ticks(self, delay: f64) -> Tick {
        let (count, each) = match self {
            _ if delay.is_infinite() => return NEVER,
            _ if delay == 0.0 => return 0,
            Self::DecimalPlaces(places) if delay.fract() == 0.0 => {
                (delay as Tick, Tick::pow(10, places as u32))
            }
            Self::DecimalPlaces(places) => ((delay * 10f64.powi(places)).round() as Tick, 1),
            Self::PowerOfTwo(least) => {
                let (odd, exponent) = odd_and_exponent(delay);
                (
                    odd.into(),
                    Tick::saturating_pow(2, (exponent - least) as u32),
                )
            }
        };
        count.saturating_mul(each).min(HUGE)
    }

    /// The nearest float.
    pub fn to_float(self, ticks: Tick) -> f64 {
        match self {
            _ if ticks >= NEVER => f64::INFINITY,
            Self::DecimalPlaces(places) => format!("{ticks}e-{places}")
                .parse()
                .unwrap_or(f64::INFINITY),
            // In two steps, as the power itself may be too small for a float.
            Self::PowerOfTwo(exponent) => {
                ticks as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
            }
        }
    }

    /// The most ticks whose float is within `limit`. So a result's delay, given back as the
    /// limit, is met by that result.
    fn within(self, limit: f64) -> Tick {
        let bits = (0..NEVER.ilog2()).rev().map(|bit| 1 << bit);
        bits.fold(0, |ticks, bit| {
            if self.to_float(ticks | bit) <= limit {
                ticks | bit
            } else {
                ticks
            }
        })
    }
}

/// A positive float as an odd number times a power of two.
fn odd_and_exponent(number: f64) -> (u64, i32) {
    let (biased, fraction) = (
        (number.to_bits() >> 52) as i32,
        number.to_bits() & ((1 << 52) - 1),
    );
    let digits = fraction | u64::from(biased > 0) << 52;
    let zeros = digits.trailing_zeros();
    (digits >> zeros, biased.max(1) - 1075 + zeros as i32)
}

impl Limit {
    /// No delay may be negative or NaN. Without `most`, the limit is the least delay that there is.
    pub fn new(graph: &Graph, delays: &[f64], most: Option<f64>) -> Result<Self, Unmet> {
        let unit = Unit::of(delays);
        let delays: Vec<Tick> = delays.iter().map(|&delay| unit.ticks(delay)).collect();
        let components = Components::new(graph, |_| true);
        let arrive = |node: NodeId, below: &[Arrival]| {
            Arrival(after(graph, node, delays[node], |child| below[child].0))
        };
        let fastest = Ranking::new(
            graph,
            &Parents::within(graph, &components),
            &components,
            arrive,
        );
        if let Some(&root) = graph
            .roots
            .iter()
            .find(|&&root| fastest.choice.get(root).is_none())
        {
            return Err(Unmet::NoTerm(root));
        }
        let least = graph
            .roots
            .iter()
            .map(|&root| fastest.values[root].0)
            .max()
            .unwrap_or(0);
        let most = unit.within(most.unwrap_or(unit.to_float(least)));
        if least < NEVER && least.max(most) >= HUGE && delays.contains(&HUGE) {
            return Err(Unmet::TooManyDigits);
        }
        if least > most || unit.to_float(least).is_infinite() {
            return Err(Unmet::Late(unit.to_float(least)));
        }
        Ok(Self { delays, most, unit })
    }

    /// The largest sum along a path from a root to a leaf.
    fn ticks_of(&self, graph: &Graph, term: &Term) -> Tick {
        let mut arrivals = vec![0; graph.class_count()];
        for &node in term.nodes() {
            arrivals[graph.class_of(node)] =
                after(graph, node, self.delays[node], |child| arrivals[child]);
        }
        graph
            .roots
            .iter()
            .map(|&root| arrivals[root])
            .max()
            .unwrap_or(0)
    }

    /// The term's delay: `Ok` if it is within the limit.
    pub fn delay_of(&self, graph: &Graph, term: &Term) -> Result<f64, f64> {
        let ticks = self.ticks_of(graph, term);
        let delay = self.unit.to_float(ticks);
        if ticks <= self.most {
            Ok(delay)
        } else {
            Err(delay)
        }
    }

    pub fn as_float(&self) -> f64 {
        self.unit.to_float(self.most)
    }
}

/// When a node of this `delay` has its value, given when its children have theirs.
#[inline]
pub(crate) fn after(
    graph: &Graph,
    node: NodeId,
    delay: Tick,
    arrival: impl Fn(ClassId) -> Tick,
) -> Tick {
    let latest = graph
        .children(node)
        .iter()
        .map(|&child| arrival(child))
        .max();
    (latest.unwrap_or(0) + delay).min(NEVER)
}

/// Ranks classes by when they can have a value.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Arrival(pub Tick);

impl Rank for Arrival {
    type Key = Tick;

    fn worst() -> Self {
        Self(NEVER)
    }

    fn key(&self) -> Tick {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limit on a chain with these delays.
    fn limit(delays: &[f64], most: Option<f64>) -> Result<f64, Unmet> {
        let mut graph = Graph::with_capacity(0, 0, 0);
        for class in 0..delays.len() as u32 {
            graph.push_node(1.0, class.checked_sub(1).map(ClassId));
            graph.close_class();
        }
        graph.roots.extend(graph.classes().next_back());
        Limit::new(&graph, delays, most).map(|limit| limit.as_float())
    }

    #[test]
    fn decimals_add_up_as_written() {
        assert!(matches!(limit(&[0.1, 0.2], None), Ok(0.3)));
        assert!(limit(&[0.1, 0.2], Some(0.3)).is_ok());
        assert!(matches!(
            limit(&[0.1, 0.2], Some(0.299_999_999_999)),
            Err(Unmet::Late(0.3))
        ));
    }

    #[test]
    fn the_least_delay_is_a_limit_that_can_be_met() {
        for delays in [
            [1.0 / 3.0, 0.7, 1e-9],
            [1e300, 3e300, 0.0],
            [5e-324, 1e-323, 0.0],
        ] {
            let Ok(least) = limit(&delays, None) else {
                panic!("{delays:?}")
            };
            assert!(limit(&delays, Some(least)).is_ok() && limit(&delays, Some(f64::MAX)).is_ok());
            assert!(matches!(
                limit(&delays, Some(least.next_down())),
                Err(Unmet::Late(_))
            ));
        }
    }

    #[test]
    fn what_cannot_be_added_exactly_is_refused() {
        assert!(matches!(
            limit(&[1e-300, 1.0], None),
            Err(Unmet::TooManyDigits)
        ));
        assert!(matches!(
            limit(&[f64::INFINITY], None),
            Err(Unmet::Late(f64::INFINITY))
        ));
        assert!(matches!(
            limit(&[1e308, 1e308], None),
            Err(Unmet::Late(f64::INFINITY))
        ));
    }
}
