//! Delays as whole numbers of ticks, so that no rounding decides whether a term is on time.

use hashbrown::HashMap;

use crate::graph::rank::{Rank, Ranking};
use crate::graph::scc::Components;
use crate::graph::verify::Term;
use crate::graph::{ClassId, Graph, NodeId, Parents};

pub(crate) type Tick = u128;

/// Later than any limit. Two of these can be added.
pub(crate) const NEVER: Tick = 1 << 126;

/// Delays from here on are not told apart. Below it, no path adds up to [`NEVER`].
const HUGE: Tick = 1 << 94;

/// The length of a tick, as a power of ten. Each delay stands for its shortest decimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit(pub i32);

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
    /// With the node whose delay has the smallest digit.
    TooManyDigits(NodeId),
}

impl Unit {
    /// The nearest float.
    pub fn to_float(self, ticks: Tick) -> f64 {
        let float = format!("{ticks}e{}", self.0).parse().ok();
        float.filter(|_| ticks < NEVER).unwrap_or(f64::INFINITY)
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

/// A positive number's shortest decimal, as its digits and the power of ten of the last.
fn decimal(number: f64) -> (Tick, i32) {
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').expect("the number is finite");
    let digits = digits.replace('.', "");
    let parsed = digits.parse().ok().zip(exponent.parse::<i32>().ok());
    let (value, exponent) = parsed.expect("a float has at most 17 digits");
    (value, exponent + 1 - digits.len() as i32)
}

/// The delays in ticks, and the node that sets their unit. What no root reaches has no say.
fn in_ticks(graph: &Graph, components: &Components, delays: &[f64]) -> (Vec<Tick>, Unit, NodeId) {
    let counts =
        |&node: &NodeId| components.size_of(graph.class_of(node)) > 0 && delays[node].is_finite();
    let (mut decimals, mut finest) = (HashMap::new(), None);
    for node in graph
        .nodes()
        .filter(counts)
        .filter(|&node| delays[node] > 0.0)
    {
        let (_, exponent) = *decimals
            .entry(delays[node].to_bits())
            .or_insert_with(|| decimal(delays[node]));
        finest = finest
            .filter(|&(least, _)| least <= exponent)
            .or(Some((exponent, node)));
    }
    let (least, finest) = finest.unwrap_or_default();
    let ticks = |node: NodeId| match decimals.get(&delays[node].to_bits()) {
        _ if !counts(&node) => NEVER,
        Some(&(digits, exponent)) => Tick::saturating_pow(10, (exponent - least) as u32)
            .saturating_mul(digits)
            .min(HUGE),
        None => 0,
    };
    (graph.nodes().map(ticks).collect(), Unit(least), finest)
}

impl Limit {
    /// No delay may be negative or NaN. Without `most`, the limit is the least delay that there is.
    pub fn new(graph: &Graph, delays: &[f64], most: Option<f64>) -> Result<Self, Unmet> {
        let components = Components::new(graph, |node| graph.costs[node].is_finite());
        let (delays, unit, finest) = in_ticks(graph, &components, delays);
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
            return Err(Unmet::TooManyDigits(finest));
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
        assert!(matches!(limit(&[0.1, 0.2, 1e-25], None), Ok(0.3)));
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
            [0.1 + 0.2, 0.7, 12.0],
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
            Err(Unmet::TooManyDigits(NodeId(0)))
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
