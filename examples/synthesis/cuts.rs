//! Cuts: each signal as a function of at most six others.

use smallvec::{SmallVec, smallvec};

use crate::network::{And, Literal};
use crate::truth::{Truth, VARIABLES, depends_on, negate_if, rename};

type Leaves = SmallVec<[usize; 6]>;

/// A signal as a function of other signals.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cut {
    /// A bit for each leaf, modulo 64. It rules most merges out quickly.
    signature: u64,
    pub truth: Truth,
    /// Ascending, and the function depends on each.
    pub leaves: Leaves,
}

/// The distinct cuts that `ands` make from the `cuts` of their inputs.
pub fn merged_cuts(ands: &[And], cuts: &[Vec<Cut>]) -> Vec<Cut> {
    let mut found = Vec::new();
    for and in ands {
        let [left, right] = and.inputs.map(|input| &cuts[input.0]);
        for a in left {
            let merged = right.iter().filter_map(|b| a.merge(b, and));
            found.extend(merged.filter(|cut| !cut.leaves.contains(&and.output.0)));
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl Cut {
    fn new(leaves: Leaves, truth: Truth) -> Self {
        let signature = leaves.iter().fold(0, |bits, leaf| bits | 1 << (leaf % 64));
        Self {
            signature,
            truth,
            leaves,
        }
    }

    pub fn constant(value: bool) -> Self {
        Self::new(smallvec![], negate_if(0, value))
    }

    /// A signal as a function of itself.
    pub fn trivial(signal: usize) -> Self {
        Self::new(smallvec![signal], VARIABLES[0])
    }

    /// The literals whose AND is the function, or its complement if `negated`, if there are such.
    pub fn as_and(&self, negated: bool) -> Option<Vec<Literal>> {
        let truth = negate_if(self.truth, negated);
        let literal = |(variable, &leaf)| (leaf, truth.trailing_zeros() >> variable & 1 == 0);
        let has_one_row = truth.count_ones() == Truth::BITS >> self.leaves.len();
        has_one_row.then(|| self.leaves.iter().enumerate().map(literal).collect())
    }

    /// The cut of `and`, from one of each of its inputs.
    fn merge(&self, other: &Self, and: &And) -> Option<Self> {
        if (self.signature | other.signature).count_ones() as usize > VARIABLES.len() {
            return None;
        }
        let mut leaves = Leaves::from_slice(&self.leaves);
        for leaf in &other.leaves {
            if let Err(place) = leaves.binary_search(leaf) {
                if leaves.len() == VARIABLES.len() {
                    return None;
                }
                leaves.insert(place, *leaf);
            }
        }
        let a = negate_if(self.over(&leaves), and.inputs[0].1);
        let b = negate_if(other.over(&leaves), and.inputs[1].1);
        let mut truth = negate_if(a & b, and.output.1);
        let mut support = Leaves::new();
        for (variable, &leaf) in leaves.iter().enumerate() {
            if depends_on(truth, variable) {
                truth = rename(truth, variable, support.len());
                support.push(leaf);
            }
        }
        Some(Self::new(support, truth))
    }

    /// The same function, over a superset of the leaves.
    fn over(&self, leaves: &[usize]) -> Truth {
        let own = self.leaves.iter().enumerate().rev();
        own.fold(self.truth, |truth, (variable, leaf)| {
            rename(truth, variable, leaves.partition_point(|l| l < leaf))
        })
    }
}
