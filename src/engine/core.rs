//! A problem as the engine holds it: choices that are settled, and parts that are still open.

use super::optimise::Bound;
use super::part::Part;
use super::reduce::Reduction;
use crate::BoundSource;
use crate::constraints::Constraints;
use crate::graph::exact::Exact;
use crate::graph::precision::Precision;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId, Selection};

/// An optimal extraction of each part, with what is settled, is one of the problem.
#[derive(Default)]
pub(crate) struct Core {
    pub parts: Vec<Part>,
    /// Input nodes: the choices of the other classes. It may name more than are needed.
    pub settled: Vec<NodeId>,
    /// What those cost.
    pub offset: Exact,
    /// The size of the negative costs in the offset.
    rewards: f64,
    /// A part was settled by a solver's proof.
    rests_on_solver: bool,
}

impl From<Part> for Core {
    fn from(part: Part) -> Self {
        Self {
            parts: vec![part],
            ..Self::default()
        }
    }
}

impl Core {
    /// What the reductions left of a problem with no constraints, with a `term` of that.
    pub fn reduced(reduction: Reduction, term: Term) -> Self {
        Self {
            parts: vec![Part::new(
                reduction.core,
                reduction.origin,
                Constraints::NONE,
                term,
            )],
            settled: reduction.settled.nodes().collect(),
            offset: reduction.offset,
            rewards: reduction.rewards,
            rests_on_solver: false,
        }
    }

    /// Settles every class of a part as its incumbent has it.
    pub fn retired(part: Part) -> Self {
        Self {
            parts: Vec::new(),
            settled: part.lift(&part.term).collect(),
            offset: part.cost(),
            rewards: part.rewards(),
            rests_on_solver: part.bound().source == BoundSource::Solver,
        }
    }

    /// Takes in what is left of a part that was taken out.
    pub fn absorb(&mut self, other: Self) {
        self.parts.extend(other.parts);
        self.settled.extend(other.settled);
        self.offset = other.offset.plus(&self.offset);
        self.rewards += other.rewards;
        self.rests_on_solver |= other.rests_on_solver;
    }

    /// The nodes and edges of all parts.
    pub fn size(&self) -> usize {
        self.parts.iter().map(Part::size).sum()
    }

    pub fn cost(&self) -> Exact {
        let parts = self.parts.iter();
        parts.fold(self.offset.clone(), |sum, part| sum.plus(&part.cost()))
    }

    /// No extraction costs less. Narrowing and cooling can lower this for a while.
    pub fn bound(&self) -> Bound {
        let mut sum = Bound::own(self.offset.clone());
        let mut needs_solver = self.rests_on_solver;
        for bound in self.parts.iter().map(Part::bound) {
            sum.value = sum.value.plus(&bound.value);
            needs_solver |= bound.source == BoundSource::Solver;
        }
        if needs_solver {
            sum.source = BoundSource::Solver;
        }
        sum
    }

    /// What a solver can tell of a part that is a copy of some of these.
    pub fn precision(&self) -> impl Fn(&Part) -> Precision + use<> {
        let cost = self.cost();
        let rewards = self.rewards + self.parts.iter().map(Part::rewards).sum::<f64>();
        move |part| {
            let rest = cost.clone().minus(&part.cost()).nearest();
            Precision::beside(&part.graph, rest, (rewards - part.rewards()).max(0.0))
        }
    }

    pub fn is_proved(&self) -> bool {
        self.parts.iter().all(Part::is_proved)
    }

    pub fn selection(&self, input: &Graph) -> Selection {
        let open = self.parts.iter().flat_map(|part| part.lift(&part.term));
        Selection::of(input, self.settled.iter().copied().chain(open))
    }
}
