//! The optimum under a delay limit and budgets, by dynamic programming, where no term shares a class.
//!
//! From the leaves up, each class gets a *table* of its best subterms: those that no other beats in
//! time, cost and uses at once. Without sharing, a node's subterms are any choice of its children's.

mod staircase;
mod uses;

use std::collections::BTreeMap;

use self::staircase::{Point, Staircase, drop_dominated, lower_envelope, pairs};
use self::uses::Packing;
use super::fixed::FixedPoint;
use crate::constraints::ticks::{NEVER, Tick};
use crate::engine::sharing::top_roots;
use crate::engine::view::View;
use crate::graph::exact::Exact;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, NodeId, Selection};
use crate::meters::Stop;
use crate::tuning::bound::PARETO_POINTS;
use crate::tuning::work::STEPS_PER_LOOK;

/// A place among the [`Piece`]s.
type Made = u32;

/// A staircase for each use of the resources.
type Table<T = Made> = BTreeMap<u128, Staircase<T>>;

/// What a subterm is made of.
#[derive(Clone, Copy)]
enum Piece {
    Nothing,
    Node(NodeId),
    Both(Made, Made),
}

const NOTHING: Made = 0;

/// The steps of finding a staircase in a table.
const LOOKUP_WORK: usize = 16;

pub(crate) struct Pareto<'a> {
    view: View<'a>,
    fixed: FixedPoint,
    packing: Packing<'a>,
    /// The incumbent's cost. No dearer subterm is of use.
    dearest: i128,
    pieces: Vec<Piece>,
    /// For each class.
    tables: Vec<Table>,
    stop: Stop<'a>,
    pub work: usize,
    most_work: usize,
    next_look: usize,
}

impl<'a> Pareto<'a> {
    /// For a graph whose terms cannot [share](crate::engine::sharing). `None` if its numbers are too large.
    pub fn new(view: View<'a>, most_work: usize, stop: Stop<'a>) -> Option<Self> {
        let fixed = FixedPoint::new(view.graph, view.term)?;
        let budgets = view.constraints.budgets().into_iter();
        Some(Self {
            view,
            fixed,
            packing: Packing::new(budgets.filter(|budget| budget.can_bind(view.graph)))?,
            dearest: fixed.total(view.graph, view.term),
            pieces: vec![Piece::Nothing],
            tables: vec![Table::new(); view.graph.class_count()],
            stop,
            work: 0,
            most_work,
            next_look: 0,
        })
    }

    /// A lower bound, and the fastest of the cheapest terms unless that lacks a root. `None` if the
    /// steps or the memory run out.
    pub fn solve(&mut self) -> Option<(Exact, Option<Term>)> {
        let View { graph, term, .. } = self.view;
        for &class in self.view.components.order() {
            self.tables[class] = self.table_of(class)?;
        }
        let start = Point {
            time: 0,
            cost: 0,
            made: NOTHING,
        };
        let roots = top_roots(self.view).into_iter().map(|root| (root, 0));
        let mut whole = Table::new();
        self.add_subterms((0, start), roots, NEVER, &mut whole)?;
        let whole = self.finish(whole)?;
        let best = whole
            .values()
            .flatten()
            .min_by_key(|point| (point.cost, point.time))?;

        let found = verify(graph, &self.selection(best.made)).ok();
        let found = found.filter(|found| self.view.admits(found));
        // Costs that are equal as decimals may differ as floats.
        let known = found.iter().chain([term]);
        let proved = known.filter(|term| best.cost > self.fixed.limit(graph, term));
        let optimum = proved.map(|term| term.exact_cost(graph)).min();
        Some((
            optimum.unwrap_or(self.fixed.to_float(best.cost).into()),
            found,
        ))
    }

    fn table_of(&mut self, class: ClassId) -> Option<Table> {
        let (graph, timing) = (self.view.graph, self.view.constraints.timing());
        let due = timing.map_or(0, |timing| timing.due(class));
        let mut table = Table::new();
        for node in graph.nodes_of(class) {
            let time = timing.map_or(0, |timing| timing.earliest_arrival(node));
            let cost = self.fixed.cost(graph.costs[node]);
            let Some(uses) = self
                .packing
                .of(node)
                .filter(|_| time <= due && cost <= self.dearest)
            else {
                continue;
            };
            let made = self.store(Piece::Node(node))?;
            let delay = |place| timing.map_or(0, |timing| timing.delays.at(graph, node, place));
            let children = graph.children(node).iter().copied();
            let edges = children.zip((0..).map(delay));
            self.add_subterms((uses, Point { time, cost, made }), edges, due, &mut table)?;
        }
        self.finish(table)
    }

    /// Adds to `table` all ways to give `start` a subterm of each child, which comes with its delay.
    fn add_subterms(
        &mut self,
        (uses, start): (u128, Point<Made>),
        edges: impl Iterator<Item = (ClassId, Tick)>,
        due: Tick,
        table: &mut Table<(Made, Made)>,
    ) -> Option<()> {
        let (mut so_far, mut edges) = (Table::from([(uses, vec![start])]), edges.peekable());
        if edges.peek().is_none() {
            let (time, cost, made) = (start.time, start.cost, (start.made, NOTHING));
            insert(table, uses, &[Point { time, cost, made }], &mut Vec::new());
        }
        while let Some(edge) = edges.next() {
            if edges.peek().is_none() {
                return self.add_pairs(&so_far, edge, due, table);
            }
            let mut further = Table::new();
            self.add_pairs(&so_far, edge, due, &mut further)?;
            so_far = self.finish(further)?;
        }
        Some(())
    }

    fn add_pairs(
        &mut self,
        so_far: &Table,
        (child, delay): (ClassId, Tick),
        due: Tick,
        table: &mut Table<(Made, Made)>,
    ) -> Option<()> {
        let (mut found, mut spare, mut points) = (Vec::new(), Vec::new(), 0);
        for (&own_uses, own) in so_far {
            for (&child_uses, below) in &self.tables[child] {
                self.work += LOOKUP_WORK;
                if let Some(uses) = self.packing.add(own_uses, child_uses) {
                    pairs(own, (below, delay), (due, self.dearest), &mut found);
                    let (looked_at, added) = insert(table, uses, &found, &mut spare);
                    self.work += own.len() + below.len() + looked_at;
                    points += added;
                }
            }
            if self.must_stop() || points > PARETO_POINTS / 8 {
                return None;
            }
        }
        Some(())
    }

    /// Drops the points that lose to one with smaller uses, and stores the pieces of the others.
    fn finish(&mut self, table: Table<(Made, Made)>) -> Option<Table> {
        let mut finished = Table::new();
        // The best points of the last uses, and of those before them that are no larger.
        let (mut last, mut best, mut spare) = (0, Vec::new(), Vec::new());
        for (uses, mut stairs) in table {
            if !self.packing.is_within(last, uses) {
                best.clear();
            }
            self.work += stairs.len() + best.len();
            drop_dominated(&mut stairs, &best);
            lower_envelope(&best, &stairs, &mut spare);
            std::mem::swap(&mut best, &mut spare);
            last = uses;
            let store = |Point {
                             time,
                             cost,
                             made: (a, b),
                         }| {
                Some(Point {
                    time,
                    cost,
                    made: self.store(Piece::Both(a, b))?,
                })
            };
            let stairs: Staircase<Made> = stairs.into_iter().map(store).collect::<Option<_>>()?;
            if !stairs.is_empty() {
                finished.insert(uses, stairs);
            }
        }
        Some(finished)
    }

    fn store(&mut self, piece: Piece) -> Option<Made> {
        self.pieces.push(piece);
        (self.pieces.len() < PARETO_POINTS).then_some(self.pieces.len() as Made - 1)
    }

    fn must_stop(&mut self) -> bool {
        let is_due = self.work >= self.next_look;
        if is_due {
            self.next_look = self.work + STEPS_PER_LOOK;
        }
        self.work > self.most_work || is_due && (self.stop)()
    }

    fn selection(&self, made: Made) -> Selection {
        let graph = self.view.graph;
        let (mut chosen, mut stack) = (Selection::empty(graph), vec![made]);
        // Free classes may be shared.
        let mut is_seen = vec![false; self.pieces.len()];
        while let Some(made) = stack.pop() {
            match self.pieces[made as usize] {
                _ if std::mem::replace(&mut is_seen[made as usize], true) => {}
                Piece::Nothing => {}
                Piece::Node(node) => chosen.set(graph.class_of(node), node),
                Piece::Both(a, b) => stack.extend([a, b]),
            }
        }
        chosen
    }
}

/// Gives the points that it has looked at, and about how many the table has gained.
fn insert<T: Copy>(
    table: &mut Table<T>,
    uses: u128,
    found: &[Point<T>],
    spare: &mut Staircase<T>,
) -> (usize, usize) {
    if found.is_empty() {
        return (0, 0);
    }
    let stairs = table.entry(uses).or_default();
    lower_envelope(stairs, found, spare);
    std::mem::swap(stairs, spare);
    (
        spare.len() + found.len(),
        stairs.len().saturating_sub(spare.len()),
    )
}
