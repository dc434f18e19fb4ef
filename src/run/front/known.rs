//! What is known of a front. Every term and every bound serves all limits that it can.
//!
//! A term's *measure* is its delay, or what it uses of the resource. A *limit* is one on the measure.

use std::collections::BTreeMap;

use crate::BoundSource;
use crate::constraints::Axis;
use crate::constraints::ticks::Tick;
use crate::engine::optimise::Bound;
use crate::engine::view::Instance;
use crate::graph::exact::Exact;
use crate::graph::precision::{Decimals, EXACT_UNITS};
use crate::graph::verify::Term;

pub(super) struct Point {
    pub measure: Tick,
    pub cost: Exact,
    pub term: Term,
}

pub(super) struct Known<'a> {
    instance: Instance<'a>,
    axis: Axis,
    decimals: Option<Decimals>,
    /// The size of all negative costs.
    rewards: f64,
    /// Measures rise and costs fall.
    points: Vec<Point>,
    /// Each holds for all terms within its limit. Their values fall.
    bounds: BTreeMap<Tick, Bound>,
    /// No term has a smaller measure.
    pub least: Tick,
}

impl<'a> Known<'a> {
    /// `first` must meet the constraints.
    pub fn new(instance: Instance<'a>, axis: Axis, first: Term) -> Self {
        let graph = instance.graph;
        let mut known = Self {
            instance,
            axis,
            decimals: Decimals::of(&graph.costs),
            rewards: graph.classes().map(|class| -graph.reward(class)).sum(),
            points: Vec::new(),
            bounds: BTreeMap::new(),
            least: 0,
        };
        known.offer_term(first);
        known
    }

    /// The nearest sum that the costs can have as decimals, so that 0.1 + 0.2 ties with 0.3.
    fn as_decimal(&self, sum: Exact) -> Exact {
        let span = sum.nearest().abs() + 2.0 * self.rewards;
        match self.decimals {
            Some(decimals) if span * decimals.scale < EXACT_UNITS / 8.0 => {
                (decimals.whole(sum.nearest()) / decimals.scale).into()
            }
            _ => sum,
        }
    }

    pub fn measure(&self, term: &Term) -> Tick {
        let Instance { graph, constraints } = self.instance;
        constraints.measure_on(self.axis, graph, term)
    }

    /// Takes a term that meets the constraints, unless another is as good in both cost and measure.
    pub fn offer_term(&mut self, term: Term) {
        let Instance { graph, constraints } = self.instance;
        let (measure, cost) = (self.measure(&term), self.as_decimal(term.exact_cost(graph)));
        let is_beaten = self.within(measure).is_some_and(|best| best.cost <= cost);
        if is_beaten || !constraints.admit(graph, &term) {
            return;
        }
        // A solver can be wrong, and this term shows that it was.
        self.bounds.retain(|&limit, bound| {
            limit < measure || bound.source != BoundSource::Solver || bound.value <= cost
        });
        (self.points).retain(|other| other.measure < measure || other.cost < cost);
        let at = self.points.partition_point(|other| other.measure < measure);
        self.points.insert(
            at,
            Point {
                measure,
                cost,
                term,
            },
        );
    }

    pub fn offer_bound(&mut self, limit: Tick, mut bound: Bound) {
        bound.value = self.as_decimal(bound.value);
        if self.bound(limit).is_none_or(|old| bound.beats(old)) {
            (self.bounds).retain(|&own, old| own > limit || !bound.beats(old));
            self.bounds.insert(limit, bound);
        }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn cheapest(&self) -> &Point {
        self.points.last().expect("there is a first term")
    }

    /// The cheapest point within a limit.
    pub fn within(&self, limit: Tick) -> Option<&Point> {
        self.points[..self.count_within(limit)].last()
    }

    /// The point that is nearest to a limit, among those beyond it.
    pub fn beyond(&self, limit: Tick) -> Option<&Point> {
        self.points.get(self.count_within(limit))
    }

    /// By how much the next point beyond a limit is cheaper than the best within it.
    pub fn fall(&self, limit: Tick) -> f64 {
        let both = self.within(limit).zip(self.beyond(limit));
        both.map_or(0.0, |(within, beyond)| {
            within.cost.nearest() - beyond.cost.nearest()
        })
    }

    fn count_within(&self, limit: Tick) -> usize {
        self.points.partition_point(|point| point.measure <= limit)
    }

    pub fn bound(&self, limit: Tick) -> Option<&Bound> {
        Some(self.bounds.range(limit..).next()?.1)
    }

    /// Whether no term within the limit is cheaper than those that are known.
    pub fn is_settled(&self, limit: Tick) -> bool {
        let both = self.bound(limit).zip(self.within(limit));
        limit < self.least || both.is_some_and(|(bound, best)| bound.value >= best.cost)
    }

    /// Whether every term with a smaller measure costs more.
    pub fn has_no_tie(&self, point: &Point) -> bool {
        let costs_more = |bound: &Bound| bound.value > point.cost;
        point.measure <= self.least || self.bound(point.measure - 1).is_some_and(costs_more)
    }

    /// At most `count` limits at even distances, from the first point's measure to the last's. Each is
    /// rounded down, which allows the same terms.
    pub fn grid(&self, count: usize) -> Vec<Tick> {
        let (first, last) = (self.points[0].measure, self.cheapest().measure);
        let (span, gaps) = (last - first, (count as Tick - 1).max(1));
        let limit = |at: Tick| last - (span / gaps * at + (span % gaps * at).div_ceil(gaps));
        let mut limits = Vec::from_iter((0..count as Tick).rev().map(limit));
        limits.dedup();
        limits
    }

    /// At most `count` points: the best within each limit of the grid, and then those that are
    /// furthest from the others.
    pub fn spread(&self, count: usize) -> Vec<&Point> {
        if self.points.len() <= count {
            return self.points.iter().collect();
        }
        let grid = self.grid(count).into_iter();
        let mut places = Vec::from_iter(grid.map(|limit| self.count_within(limit) - 1));
        places.dedup();
        while places.len() < count {
            let measure = |at: usize| self.points[at].measure;
            let between = places.windows(2).flat_map(|ends| {
                let (low, high) = (measure(ends[0]), measure(ends[1]));
                (ends[0] + 1..ends[1])
                    .map(move |at| ((measure(at) - low).min(high - measure(at)), at))
            });
            let (_, furthest) = between.max().expect("there are more points than places");
            places.insert(places.partition_point(|&at| at < furthest), furthest);
        }
        places.into_iter().map(|at| &self.points[at]).collect()
    }
}
