//! Cuts: each signal as a function of at most six others.

use smallvec::{SmallVec, smallvec};

use crate::arrivals::Arrivals;
use crate::library::Library;
use crate::network::{And, Literal, Network};
use crate::truth::{Truth, VARIABLES, depends_on, negate_if, rename};

const CUTS_PER_SIGNAL: usize = 12;
/// Under a limit on delay, the fastest cuts stay too.
const FAST_CUTS_PER_SIGNAL: usize = 4;

/// A signal as a function of other signals.
#[derive(Clone)]
pub struct Cut {
    /// Ascending, and the function depends on each.
    pub leaves: SmallVec<[usize; 6]>,
    pub truth: Truth,
    /// The area of a cell on these leaves, plus each leaf's share of the area below it.
    flow: f64,
}

/// The cuts of each signal, the most promising first. Lowers `arrivals` to what they allow.
pub fn best_cuts(
    network: &Network,
    library: &Library,
    mut arrivals: Option<&mut Arrivals>,
) -> Vec<Vec<Cut>> {
    let count = network.signals.len();
    let mut cuts: Vec<Vec<Cut>> = vec![Vec::new(); count];
    let mut shares = vec![f64::INFINITY; count];
    let order = network.order();
    // The e-graph has cycles, so one pass sees only some of a signal's ANDs.
    for &index in order.iter().chain(&order) {
        let signal = &network.signals[index];
        let mut found = Vec::new();
        if let Some(value) = signal.constant {
            found.push(Cut::new(smallvec![], negate_if(0, value)));
        } else if signal.input.is_none() {
            for and in &signal.ands {
                let [left, right] = and.inputs.map(|input| &cuts[input.0]);
                for a in left {
                    found.extend(right.iter().filter_map(|b| a.merge(b, and)));
                }
            }
        }
        found.retain_mut(|cut| {
            let ways = [cut.truth, !cut.truth].map(|truth| library.matches(truth).first());
            let areas = ways.into_iter().flatten().map(|way| library[way.cell].area);
            let below: f64 = cut.leaves.iter().map(|&leaf| shares[leaf]).sum();
            cut.flow = below + areas.fold(f64::INFINITY, f64::min);
            // A small cut that is no cell may still be part of one.
            (cut.flow.is_finite() || cut.leaves.len() <= 3) && !cut.leaves.contains(&index)
        });
        found.sort_by(|a, b| a.flow.total_cmp(&b.flow).then(a.leaves.cmp(&b.leaves)));
        found.dedup_by(|a, b| a.leaves == b.leaves && a.truth == b.truth);
        let fastest = match &mut arrivals {
            Some(arrivals) => fastest_cuts(index, &found, arrivals),
            None => Vec::new(),
        };
        // Two-leaf cuts always stay: they keep every signal buildable.
        let mut ranks = 0..;
        found.retain(|cut| {
            let is_good = |rank| rank < CUTS_PER_SIGNAL || fastest.contains(&rank);
            ranks.next().is_some_and(is_good) || cut.leaves.len() <= 2
        });
        let flow = found.first().map_or(0.0, |cut| cut.flow);
        shares[index] = flow / signal.fanout.max(1) as f64;
        if signal.constant.is_none() {
            found.push(Cut::new(smallvec![index], VARIABLES[0]));
        }
        cuts[index] = found;
    }
    cuts
}

/// The places of the cuts that give `signal`, or its complement, the soonest.
fn fastest_cuts(signal: usize, cuts: &[Cut], arrivals: &mut Arrivals) -> Vec<usize> {
    let mut fastest = Vec::new();
    for negated in [false, true] {
        let arrival = |cut: &Cut| arrivals.of_function(negate_if(cut.truth, negated), &cut.leaves);
        let mut times: Vec<(f64, usize)> = cuts.iter().map(arrival).zip(0..).collect();
        times.retain(|(time, _)| time.is_finite());
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        for &(time, place) in times.iter().take(FAST_CUTS_PER_SIGNAL / 2) {
            arrivals.lower((signal, negated), time);
            fastest.push(place);
        }
    }
    fastest
}

impl Cut {
    fn new(leaves: SmallVec<[usize; 6]>, truth: Truth) -> Self {
        let flow = 0.0;
        Self {
            leaves,
            truth,
            flow,
        }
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
        let mut leaves = self.leaves.clone();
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
        let mut cut = Self::new(smallvec![], negate_if(a & b, and.output.1));
        for (variable, &leaf) in leaves.iter().enumerate() {
            if depends_on(cut.truth, variable) {
                cut.truth = rename(cut.truth, variable, cut.leaves.len());
                cut.leaves.push(leaf);
            }
        }
        Some(cut)
    }

    /// The same function, over a superset of the leaves.
    fn over(&self, leaves: &[usize]) -> Truth {
        let own = self.leaves.iter().enumerate().rev();
        own.fold(self.truth, |truth, (variable, leaf)| {
            rename(truth, variable, leaves.partition_point(|l| l < leaf))
        })
    }
}
