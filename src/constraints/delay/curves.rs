//! Covers from area-delay curves, as in technology mapping.
//!
//! From the leaves up, each class gets a *curve*: its least area flow at a few times of arrival. From
//! the roots down, each class then takes the best node for the time when it is due.

use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::timing::Timing;
use crate::constraints::ticks::{NEVER, Tick};
use crate::graph::{ClassId, Graph, Indexed, NodeId, Selection};
use crate::tuning::work::FEW_PASSES;

/// The most points of a curve.
const POINTS: usize = 8;

/// The most points that are tried for a node, before its fastest.
const MOST_STEPS: usize = 2 * POINTS;

/// What a child that is already needed costs, as a fraction of its share of its flow.
const SHARED: f32 = 0.3;

/// Added for a child that has chosen a node with this class as its own child.
const CYCLE_PRICE: f32 = 1e30;

#[derive(Clone, Copy)]
struct Point {
    time: u32,
    flow: f32,
    node: NodeId,
}

/// Times rise and flows fall.
#[derive(Clone, Default)]
struct Curve(SmallVec<[Point; 2]>);

/// A child of the node whose points are being made.
struct Pin<'c> {
    /// The child's curve, up to the point that is in use.
    points: &'c [Point],
    share: f32,
    delay: u32,
}

struct Curves<'a, C> {
    timing: &'a Timing,
    indexed: Indexed<'a>,
    cost: C,
    /// For each class, 1 over its expected users.
    shares: Vec<f32>,
    curves: Vec<Curve>,
}

/// Choices that are on time, but may have a cycle of nodes with no delay. `None` if it finds none.
pub(crate) fn cover(
    timing: &Timing,
    indexed: Indexed,
    cost: impl Fn(NodeId) -> f64,
    users: impl Fn(ClassId) -> f64,
) -> Option<Selection> {
    let graph = indexed.graph;
    let mut curves = Curves {
        timing,
        indexed,
        cost,
        shares: graph
            .classes()
            .map(|class| users(class).recip() as f32)
            .collect(),
        curves: vec![Curve::default(); graph.class_count()],
    };
    curves.draw();
    curves.choose()
}

impl<C: Fn(NodeId) -> f64> Curves<'_, C> {
    fn draw(&mut self) {
        let (graph, timing) = (self.indexed.graph, self.timing);
        let (mut order, mut waiting) = (Vec::new(), Vec::new());
        for members in self.indexed.components.iter() {
            order.clear();
            order.extend(members);
            // The children of a class's fastest node then come before it.
            order.sort_by_cached_key(|&class| timing.earliest_of(graph, class));
            for &class in &order {
                let mut curve = Curve::default();
                let usable = graph
                    .nodes_of(class)
                    .filter(|&node| timing.can_be_on_time(graph, node));
                waiting.extend(usable.filter(|&node| !self.add(&mut curve, node, false)));
                self.curves[class] = curve;
            }
            for node in waiting.drain(..) {
                let class = graph.class_of(node);
                let mut curve = std::mem::take(&mut self.curves[class]);
                self.add(&mut curve, node, true);
                self.curves[class] = curve;
            }
        }
    }

    /// Adds a node's points to its class's `curve`. False if a child has no curve yet.
    fn add(&self, curve: &mut Curve, node: NodeId, may_lead_back: bool) -> bool {
        let (graph, timing) = (self.indexed.graph, self.timing);
        let class = graph.class_of(node);
        let fastest = Point {
            time: timing.coarse(timing.earliest[node]),
            flow: (self.cost)(node) as f32,
            node,
        };
        let mut least_flow = fastest.flow;
        for &child in graph.children(node) {
            let Some(cheapest) = self.curves[child].0.last() else {
                return false;
            };
            least_flow += cheapest.flow * self.shares[child];
        }
        // In a wide class, most nodes end here.
        let to_beat = curve.at(fastest.time);
        if to_beat.is_some_and(|flow| flow <= least_flow) {
            return true;
        }

        // Each child starts at its cheapest point. The one that arrives last then moves to a faster one.
        let mut pins: SmallVec<[Pin; 8]> = SmallVec::new();
        for (child, delay) in timing.delays.edges(graph, node) {
            pins.push(Pin {
                points: &self.curves[child].0,
                share: self.shares[child],
                delay: timing.coarse(delay),
            });
        }
        let pins = pins.as_mut_slice();
        let due = timing.coarse(timing.due[class]);
        for step in 0..=MOST_STEPS {
            if step == MOST_STEPS {
                pins.iter_mut()
                    .for_each(|pin| pin.points = &pin.points[..1]);
            }
            let (point, last) = fastest.with_children(pins);
            // Such a point would share the class's flow with itself.
            let leads_back = |pin: &Pin| graph.children(pin.point().node).contains(&class);
            if point.time <= due && !(may_lead_back && pins.iter().any(leads_back)) {
                curve.insert(point);
            }
            let Some(last) = last.map(|at| &mut pins[at]) else {
                break;
            };
            if last.points.len() == 1 || to_beat.is_some_and(|flow| flow <= point.flow) {
                break;
            }
            last.points = &last.points[..last.points.len() - 1];
        }
        true
    }

    fn choose(&self) -> Option<Selection> {
        let (graph, timing) = (self.indexed.graph, self.timing);
        // Users come before their children, as far as an SCC allows.
        let entry = |class: ClassId, due: Tick| {
            let earliest = self.curves[class].0.first().map_or(0, |point| point.time);
            (self.indexed.components.number(class), earliest, class, due)
        };
        let mut due = vec![NEVER; graph.class_count()];
        let mut queue = BinaryHeap::new();
        for &root in &graph.roots {
            due[root] = timing.due[root];
            queue.push(entry(root, due[root]));
        }
        let mut chosen = Selection::empty(graph);
        let mut choices_left = FEW_PASSES * graph.class_count();
        while let Some((.., class, time)) = queue.pop() {
            if time != due[class] {
                continue;
            }
            choices_left = choices_left.checked_sub(1)?;
            let in_time = graph
                .nodes_of(class)
                .filter(|&node| timing.earliest[node] <= time);
            let priced =
                in_time.filter_map(|node| Some((self.price(graph, node, &due, &chosen)?, node)));
            let (_, node) = priced.min_by(|a, b| a.0.total_cmp(&b.0))?;
            chosen.set(class, node);
            for (child, delay) in timing.delays.edges(graph, node) {
                let start = (time - delay).min(timing.due[child]);
                if start < due[child] {
                    due[child] = start;
                    queue.push(entry(child, start));
                }
            }
        }
        Some(chosen)
    }

    /// About what a node adds to the cover so far. `None` if its children cannot be in time.
    fn price(&self, graph: &Graph, node: NodeId, due: &[Tick], chosen: &Selection) -> Option<f32> {
        let (class, timing) = (graph.class_of(node), self.timing);
        let mut price = (self.cost)(node) as f32;
        for (child, delay) in timing.delays.edges(graph, node) {
            let start = (due[class] - delay).min(due[child]);
            let flow = self.curves[child].at(timing.coarse(start))?;
            if due[child] == NEVER {
                price += flow * self.shares[child];
                continue;
            }
            let before = self.curves[child].at(timing.coarse(due[child]))?;
            price += (flow - before + SHARED * before) * self.shares[child];
            if chosen
                .get(child)
                .is_some_and(|own| graph.children(own).contains(&class))
            {
                price += CYCLE_PRICE;
            }
        }
        Some(price)
    }
}

impl Pin<'_> {
    #[inline]
    fn point(&self) -> Point {
        self.points[self.points.len() - 1]
    }
}

impl Point {
    /// Adds the points of a node's children to its own. Also gives the child that it waits for.
    #[inline]
    fn with_children(mut self, pins: &[Pin]) -> (Self, Option<usize>) {
        let mut last = None;
        for (at, pin) in pins.iter().enumerate() {
            let below = pin.point();
            self.flow += below.flow * pin.share;
            let time = below.time + pin.delay;
            if time > self.time {
                (self.time, last) = (time, Some(at));
            }
        }
        (self, last)
    }
}

impl Curve {
    /// The least flow by this time.
    #[inline]
    fn at(&self, time: u32) -> Option<f32> {
        Some(self.0.iter().rfind(|point| point.time <= time)?.flow)
    }

    #[inline]
    fn insert(&mut self, new: Point) {
        if self.at(new.time).is_some_and(|least| least <= new.flow) {
            return;
        }
        let points = &mut self.0;
        points.retain(|point| point.time < new.time || point.flow < new.flow);
        points.insert(points.partition_point(|point| point.time < new.time), new);
        if points.len() > POINTS {
            // The fastest and the cheapest stay.
            let loss = |at: usize| {
                (points[at - 1].flow - points[at].flow)
                    * (points[at + 1].time - points[at].time) as f32
            };
            let least = (1..points.len() - 1).min_by(|&a, &b| loss(a).total_cmp(&loss(b)));
            points.remove(least.expect("a full curve has inner points"));
        }
    }
}
