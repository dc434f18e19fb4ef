//! A problem as the engine holds it: choices that are settled, and parts that are still open.

use super::part::Part;
use super::reduce::Reduction;
use crate::constraints::Constraints;
use crate::graph::exact::Exact;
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
        }
    }

    /// Settles every class of a part as its incumbent has it.
    pub fn retired(part: Part) -> Self {
        Self {
            parts: Vec::new(),
            settled: part.lift(&part.term).collect(),
            offset: part.cost(),
            rewards: part.rewards(),
        }
    }

    /// Takes in what is left of a part that was taken out.
    pub fn absorb(&mut self, other: Self) {
        self.parts.extend(other.parts);
        self.settled.extend(other.settled);
        self.offset = other.offset.plus(&self.offset);
        self.rewards += other.rewards;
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
    pub fn bound(&self) -> Exact {
        let parts = self.parts.iter();
        parts.fold(self.offset.clone(), |sum, part| sum.plus(&part.bound()))
    }

    /// The size of the negative costs in the best extraction.
    pub fn rewards(&self) -> f64 {
        self.rewards + self.parts.iter().map(Part::rewards).sum::<f64>()
    }

    pub fn is_proved(&self) -> bool {
        self.parts.iter().all(Part::is_proved)
    }

    pub fn selection(&self, input: &Graph) -> Selection {
        let open = self.parts.iter().flat_map(|part| part.lift(&part.term));
        Selection::of(input, self.settled.iter().copied().chain(open))
    }
}
