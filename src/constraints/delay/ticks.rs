//! Delays as whole numbers of ticks, so that no rounding decides whether a term is on time.

use hashbrown::HashMap;

use crate::graph::scc::Components;
use crate::graph::{Graph, NodeId};

pub(crate) type Tick = u128;

/// Later than any limit. Two of these can be added.
pub(crate) const NEVER: Tick = 1 << 126;

/// Delays from here on are not told apart. Below it, no path adds up to [`NEVER`].
pub(super) const HUGE: Tick = 1 << 94;

/// The length of a tick, as a power of ten. Each delay stands for its shortest decimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit(pub i32);

impl Unit {
    /// The nearest float.
    pub fn to_float(self, ticks: Tick) -> f64 {
        let float = format!("{ticks}e{}", self.0).parse().ok();
        float.filter(|_| ticks < NEVER).unwrap_or(f64::INFINITY)
    }

    /// The most ticks whose float is within `limit`. So a result's delay, given back as the
    /// limit, is met by that result.
    pub(super) fn within(self, limit: f64) -> Tick {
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
pub(super) fn in_ticks(
    graph: &Graph,
    components: &Components,
    delays: &[f64],
) -> (Vec<Tick>, Unit, NodeId) {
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
