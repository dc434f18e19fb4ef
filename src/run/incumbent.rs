//! The best extraction so far and what is proved about it, part by part.

use super::improve::Steps;
use super::monitor::Monitor;
use super::watch::Watch;
use crate::engine::bound::Dual;
use crate::engine::part::{Part, Remains};
use crate::engine::reduce::Reduction;
use crate::graph::exact::Exact;
use crate::graph::precision::Precision;
use crate::graph::verify::Term;
use crate::graph::{Graph, Proof, Selection};
use crate::progress::gap;
use crate::{BoundSource, Stage};

/// An optimal extraction of each part, with what is settled, is one of the input graph.
pub(crate) struct Incumbent {
    pub parts: Vec<Part>,
    /// The choices of the input's other classes. It may name more than are needed.
    pub settled: Selection,
    /// What those cost.
    pub offset: Exact,
    /// The size of the negative costs in the offset.
    rewards: f64,
    /// The best bound so far on the input graph that needs no solver,
    own_bound: Option<f64>,
    /// and the best that does.
    pub solver_bound: Option<f64>,
    /// A part was settled on a solver's word.
    pub rests_on_solver: bool,
    pub warnings: Vec<String>,
    /// While the run leaves its limit on delay aside, and the parts' terms may be late.
    pub watch: Option<Watch>,
    /// The steps that it took.
    pub relaxed_steps: Option<Steps>,
    /// What that relaxed run has proved: no extraction costs less.
    floor: Option<Exact>,
}

impl Incumbent {
    pub fn new(reduction: Reduction, term: Term) -> Self {
        Self {
            parts: vec![Part::new(
                reduction.core,
                reduction.origin,
                term,
                Dual::default(),
            )],
            settled: reduction.settled,
            offset: reduction.offset,
            rewards: reduction.rewards,
            own_bound: None,
            solver_bound: None,
            rests_on_solver: false,
            warnings: Vec::new(),
            watch: None,
            relaxed_steps: None,
            floor: None,
        }
    }

    /// Goes on with `part`, which has only some of the extractions, and keeps the bounds. If it
    /// `is_as_cheap` as the incumbent, it keeps a proof too.
    pub fn restart(&mut self, input: &Graph, part: Part, is_as_cheap: bool) {
        self.add_up_bounds();
        self.floor = match self.is_proved() {
            true if is_as_cheap => Some(part.cost()),
            true => Some(self.cost()),
            false => self.bound().map(Exact::from),
        };
        (self.parts, self.settled) = (vec![part], Selection::empty(input));
        (self.offset, self.rewards) = (Exact::default(), 0.0);
    }

    /// Takes in what is left of a part that was taken out.
    pub fn absorb(&mut self, input: &Graph, remains: Remains) {
        for node in remains.settled {
            self.settled.set(input.class_of(node), node);
        }
        self.offset = remains.offset.plus(&self.offset);
        self.rewards += remains.rewards;
        self.parts.extend(remains.parts);
    }

    /// The nodes and edges of all parts.
    pub fn size(&self) -> usize {
        self.parts.iter().map(Part::size).sum()
    }

    pub fn cost(&self) -> Exact {
        self.parts
            .iter()
            .fold(self.offset.clone(), |sum, part| sum.plus(&part.cost()))
    }

    pub fn selection(&self, input: &Graph) -> Selection {
        let mut selection = self.settled.clone();
        for part in &self.parts {
            for node in part.term.nodes().iter().map(|&node| part.origin[node]) {
                selection.set(input.class_of(node), node);
            }
        }
        selection
    }

    pub fn totals(&self) -> Totals {
        let rewards = self.rewards + self.parts.iter().map(Part::rewards).sum::<f64>();
        Totals {
            cost: self.cost(),
            rewards,
        }
    }

    /// Adds the bounds of the parts up. Narrowing and cooling can lower that for a while.
    pub fn add_up_bounds(&mut self) {
        let sum = self
            .parts
            .iter()
            .fold(self.offset.clone(), |sum, part| sum.plus(&part.bound()));
        let best = if self.rests_on_solver {
            &mut self.solver_bound
        } else {
            &mut self.own_bound
        };
        raise(best, sum.floor());
    }

    pub fn is_proved(&self) -> bool {
        self.parts.iter().all(Part::is_proved)
            || self
                .floor
                .as_ref()
                .is_some_and(|floor| self.cost() <= *floor)
    }

    /// What is proved about the input graph.
    pub fn proof(&self) -> Proof {
        match self.bound() {
            _ if self.is_proved() => Proof::Optimal,
            bound => bound.map_or(Proof::None, Proof::AtLeast),
        }
    }

    pub fn source(&self) -> BoundSource {
        let is_solvers = match self.is_proved() {
            true => self.rests_on_solver,
            false => self.solver_bound > self.own_bound,
        };
        if is_solvers {
            BoundSource::Solver
        } else {
            BoundSource::Eboost
        }
    }

    pub fn bound(&self) -> Option<f64> {
        self.own_bound
            .into_iter()
            .chain(self.solver_bound)
            .reduce(f64::max)
    }

    /// Whether there is a proof, or a gap of at most `percent`, or a relaxed run has done its part.
    pub fn is_done(&self, percent: Option<f64>) -> bool {
        let is_close =
            |percent: f64| Some(gap(self.cost().nearest(), self.bound()?)? * 100.0 <= percent);
        // At 0 a bound that rounds to the cost is not enough.
        self.is_proved()
            || self
                .watch
                .as_ref()
                .is_some_and(|watch| watch.is_binding && !watch.is_patient)
            || percent.filter(|&percent| percent > 0.0).and_then(is_close) == Some(true)
    }

    pub fn publish(&mut self, stage: Stage, monitor: &Monitor) {
        let mut cost = self.cost();
        let bound = if self.is_proved() {
            Some(cost.nearest())
        } else {
            self.bound()
        };
        if let Some(mut watch) = self.watch.take() {
            if watch.seen.replace(cost.clone()) != Some(cost) {
                watch.look_at(&self.selection(&watch.input));
            }
            cost = watch.cost.clone();
            self.watch = Some(watch);
        }
        let cost = cost.nearest();
        monitor.publish(stage, Some(cost), bound.map(|bound| bound.min(cost)));
    }
}

/// The incumbent's cost, and the size of the negative costs in it.
pub(crate) struct Totals {
    cost: Exact,
    rewards: f64,
}

impl Totals {
    /// What a solver can tell of `part`, a copy of some of the parts.
    pub fn precision(&self, part: &Part) -> Precision {
        let rest = self.cost.clone().minus(&part.cost()).nearest();
        Precision::beside(&part.graph, rest, (self.rewards - part.rewards()).max(0.0))
    }
}

pub(super) fn raise(bound: &mut Option<f64>, to: f64) {
    if to.is_finite() && *bound < Some(to) {
        *bound = Some(to);
    }
}
