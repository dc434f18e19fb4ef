//! Brings costs into the range where solvers are right, and a solver's bound back out of it.

use crate::graph::exact::sum;
use crate::graph::precision::{Precision, SOLVER_EPSILON};
use crate::graph::{Graph, NodeId};

/// Up to here, solvers tell whole objectives apart that differ by one.
const MODERATE: f64 = 1e9;
/// Other objectives are scaled to between this power of two and the next. That leaves the
/// solvers' absolute tolerances below the relative one by which a bound meets a cost.
const TARGET_EXPONENT: f64 = 24.0;
/// The solvers' absolute tolerance on an objective.
const TOLERANCE: f64 = 1e-6;
/// A solver may or may not pay a cost that is this close to its tolerance on reduced costs.
const NEGLIGIBLE: f64 = 1e-5;

/// A model's objective, less `offset`, times `step`, plus `shift`, is at most the graph's cost,
/// and equals it for every extraction that is no dearer than the incumbent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub offset: f64,
    pub step: f64,
    pub shift: f64,
    /// By how much a solver's bound may be too high.
    pub slack: f64,
    /// Whether some cost is below zero after the shift. If not, the shift is a bound itself.
    pub negative: bool,
    /// Of the costs in the model.
    pub precision: Precision,
}

impl Scale {
    /// A solver's dual bound as a safe bound on the graph's cost.
    pub fn bound(&self, dual: f64) -> f64 {
        let bound = (dual - self.offset - self.slack) * self.step;
        let bound = if self.negative { bound } else { bound.max(0.0) };
        self.precision.round_up(bound) + self.shift
    }

    fn in_whole_steps(&mut self, costs: &mut [f64], step: f64, size: f64) {
        for cost in costs {
            *cost = (*cost / step).round();
        }
        self.step = step;
        // Rounding up gives back anything below one step, so the allowance can be generous.
        let generous = (size / step * TOLERANCE).clamp(1e-3, 0.5);
        self.slack = generous.max(size / step * SOLVER_EPSILON);
    }

    fn by_power_of_two(&mut self, costs: &mut [f64], size: f64) {
        let exponent = (size.log2().floor() - TARGET_EXPONENT).max(f64::MIN_EXP.into());
        self.step = exponent.exp2();
        // SCIP rounds an objective that is this close to whole numbers, and its bound with it.
        self.slack = TOLERANCE + size / self.step * SOLVER_EPSILON;
        for cost in costs {
            *cost /= self.step;
            if cost.abs() < NEGLIGIBLE {
                self.slack += (-*cost).max(0.0);
                *cost = 0.0;
            }
        }
    }
}

/// The objective's coefficient for each node. One that is not `kept` is fixed at 0.
pub(super) fn scaled(
    graph: &Graph,
    kept: &[bool],
    incumbent: &[NodeId],
    offset: f64,
) -> (Vec<f64>, Scale) {
    let mut costs = graph.costs.clone();
    let precision = Precision::of(graph);
    let mut scale = Scale {
        offset: 0.0,
        step: 1.0,
        shift: 0.0,
        slack: 0.0,
        negative: has_negative(&costs, kept),
        precision,
    };

    // The user's own numbers, at most with the decimal point moved.
    let size = sum(incumbent.iter().map(|&node| costs[node].abs()));
    if let Some(power) = precision.unit.and_then(power_of_ten)
        && largest(&costs).max(size).max(offset.abs()) * power <= MODERATE
    {
        let moved = offset * power;
        let whole = (moved - moved.round()).abs() <= moved.abs() * 1e-12;
        scale.offset = if whole { moved.round() } else { moved };
        scale.in_whole_steps(&mut costs, 1.0 / power, size);
        return (costs, scale);
    }

    scale.shift = shift_roots(graph, kept, &mut costs);
    scale.negative = has_negative(&costs, kept);
    let size = clamp(graph, kept, incumbent, &mut costs);
    match precision.unit {
        Some(unit) if largest(&costs).max(size) / unit <= MODERATE => {
            scale.in_whole_steps(&mut costs, unit, size);
        }
        _ => scale.by_power_of_two(&mut costs, size),
    }
    (costs, scale)
}

fn has_negative(costs: &[f64], kept: &[bool]) -> bool {
    std::iter::zip(costs, kept).any(|(&cost, &kept)| kept && cost < 0.0)
}

fn largest(costs: &[f64]) -> f64 {
    costs.iter().fold(0.0, |most, cost| cost.abs().max(most))
}

/// The least power of ten that makes `unit` whole.
fn power_of_ten(unit: f64) -> Option<f64> {
    let whole = |value: f64| value > 0.5 && (value - value.round()).abs() <= value * 1e-15;
    let mut powers = (0..=12).map(|digits| 10f64.powi(digits));
    powers.find(|power| whole(unit * power))
}

/// Every extraction pays each root's least cost, so it can come off all the root's nodes.
fn shift_roots(graph: &Graph, kept: &[bool], costs: &mut [f64]) -> f64 {
    sum(graph.roots.iter().map(|&root| {
        let nodes = graph.nodes_of(root).filter(|&node| kept[node]);
        let least = nodes.map(|node| costs[node]).fold(f64::MAX, f64::min);
        graph.nodes_of(root).for_each(|node| costs[node] -= least);
        least
    }))
}

/// Lowers the costs that no extraction as cheap as the incumbent can pay, to a level that it
/// still cannot. Returns the size of the objective.
fn clamp(graph: &Graph, kept: &[bool], incumbent: &[NodeId], costs: &mut [f64]) -> f64 {
    let refunds = graph.classes().map(|class| {
        let nodes = graph.nodes_of(class).filter(|&node| kept[node]);
        nodes.fold(0.0, |most: f64, node| most.max(-costs[node]))
    });
    let paid = incumbent.iter().map(|&node| costs[node].abs());
    let (paid, refund) = (sum(paid), refunds.clone().fold(0.0, f64::max));
    let mut size = paid.max(refund).min(f64::MAX);
    if size == 0.0 {
        let positive = costs.iter().copied().filter(|&cost| cost > 0.0);
        size = positive.reduce(f64::min).unwrap_or(1.0).min(f64::MAX);
    }
    let cap = (2.0 * (size + sum(refunds))).min(f64::MAX);
    costs
        .iter_mut()
        .for_each(|cost| *cost = cost.clamp(-cap, cap));
    size
}
