//! Adds library cells to the e-graph, where one computes the function of a cut.

use hashbrown::{HashMap, HashSet};

use crate::cuts::{Cut, merged_cuts};
use crate::estimates::Estimates;
use crate::factor::TwoLevel;
use crate::library::{Library, Pins};
use crate::logic::{CellId, EGraph, Logic};
use crate::network::{Literal, Network, Signal};
use crate::truth::negate_if;

/// How much a signal keeps.
struct Quota {
    /// The number of cuts of least area flow.
    cuts: usize,
    /// A cell is dropped if this many others are no worse in both area flow and arrival.
    rivals: usize,
}

impl Quota {
    /// Most signals are new, and few of those are ever chosen, so they keep less. Under a limit
    /// fewer rivals suffice, as each also has to be as fast.
    fn of(signal: &Signal, timed: bool) -> Self {
        let (cuts, rivals) = match (signal.is_in_circuit(), timed) {
            (true, false) => (10, 20),
            (true, true) => (10, 4),
            (false, false) => (5, 6),
            (false, true) => (5, 1),
        };
        Self { cuts, rivals }
    }
}

/// Under a limit on delay, the cuts of this many of a literal's fastest cells stay too.
const FAST_CUTS: usize = 3;

/// A cell that computes a literal.
#[derive(Clone)]
struct Candidate {
    cell: CellId,
    pins: Pins,
    flow: f64,
    /// Zero without a limit on delay.
    arrival: f64,
    /// The place of the cut that it covers.
    cut: usize,
}

struct Matcher<'a> {
    network: &'a Network,
    library: &'a Library,
    timed: bool,
    estimates: Estimates<'a>,
    /// For each signal, the cuts on which its users build.
    cuts: Vec<Vec<Cut>>,
    /// For each signal and its complement, the cells that are worth adding.
    kept: Vec<[Vec<Candidate>; 2]>,
}

/// If `timed`, also adds what only a limit on delay can make worth its area.
pub fn add_cells(egraph: &mut EGraph, network: &Network, library: &Library, timed: bool) {
    let count = network.signals.len();
    let mut matcher = Matcher {
        network,
        library,
        timed,
        estimates: Estimates::new(network, library),
        cuts: vec![Vec::new(); count],
        kept: vec![Default::default(); count],
    };
    for signal in network.order() {
        matcher.visit(signal);
    }
    matcher.add_needed(egraph);
    matcher.merge_equal(egraph);
    egraph.rebuild();
}

impl Matcher<'_> {
    /// Chooses the cuts and the cells of one signal.
    fn visit(&mut self, index: usize) {
        let signal = &self.network.signals[index];
        let cuts = match (signal.constant, signal.input) {
            (Some(value), _) => vec![Cut::constant(value)],
            (None, Some(_)) => Vec::new(),
            (None, None) => self.by_flow(merged_cuts(&signal.ands, &self.cuts)),
        };
        let quota = Quota::of(signal, self.timed);
        let mut is_kept = Vec::from_iter((0..cuts.len()).map(|place| place < quota.cuts));
        for negated in [false, true] {
            let kept = self.best_cells(&cuts, negated, quota.rivals);
            for (rank, candidate) in kept.iter().enumerate() {
                self.estimates
                    .lower((index, negated), candidate.flow, candidate.arrival);
                is_kept[candidate.cut] |= self.timed && rank < FAST_CUTS;
            }
            self.kept[index][usize::from(negated)] = kept;
        }
        // Two-leaf cuts always stay: they keep every signal buildable.
        let cuts = cuts.into_iter().zip(is_kept);
        let cuts = cuts.filter(|(cut, is_kept)| *is_kept || cut.leaves.len() <= 2);
        self.cuts[index] = cuts.map(|(cut, _)| cut).collect();
        if signal.constant.is_none() {
            self.cuts[index].push(Cut::trivial(index));
        }
    }

    /// The useful cuts, by the least area flow that they can have in any phase.
    fn by_flow(&self, cuts: Vec<Cut>) -> Vec<Cut> {
        let with_flow = |cut: Cut| {
            let smallest = [cut.truth, !cut.truth].map(|truth| self.library.matches(truth).first());
            let areas = smallest
                .into_iter()
                .flatten()
                .map(|way| self.library[way.cell].area);
            let shares = cut
                .leaves
                .iter()
                .map(|&leaf| self.estimates.least_share(leaf));
            (
                areas.fold(f64::INFINITY, f64::min) + shares.sum::<f64>(),
                cut,
            )
        };
        let mut cuts = Vec::from_iter(cuts.into_iter().map(with_flow));
        // A small cut that is no cell may still be part of one.
        cuts.retain(|(flow, cut)| flow.is_finite() || cut.leaves.len() <= 3);
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.into_iter().map(|(_, cut)| cut).collect()
    }

    /// The cells that compute one of `cuts`, or its complement if `negated`, the fastest first.
    fn best_cells(&self, cuts: &[Cut], negated: bool, rivals: usize) -> Vec<Candidate> {
        let is_beaten = |kept: &[Candidate], flow: f64, arrival: f64| {
            let mut better = kept
                .iter()
                .filter(|rival| rival.flow <= flow && rival.arrival <= arrival);
            better.nth(rivals - 1).is_some()
        };
        let mut found = Vec::new();
        for (place, cut) in cuts.iter().enumerate() {
            let mut offer = |id: CellId, mut pins: Pins| {
                let cell = &self.library[id];
                let flow = self.estimates.flow(cell, &pins);
                let mut arrival = 0.0;
                if self.timed {
                    // The bound saves most of the work of ordering pins.
                    if is_beaten(&found, flow, self.estimates.arrival_bound(cell, &pins)) {
                        return;
                    }
                    (pins, arrival) = self.estimates.fastest_order(cell, &pins);
                }
                if !is_beaten(&found, flow, arrival) {
                    found.push(Candidate {
                        cell: id,
                        pins,
                        flow,
                        arrival,
                        cut: place,
                    });
                }
            };
            for way in self.library.matches(negate_if(cut.truth, negated)) {
                if way.is_smallest || self.timed {
                    offer(way.cell, way.pins(&cut.leaves));
                }
            }
            for (cell, shape) in &self.library.wide {
                if let Some(pins) = self.connect(shape, cut, negated) {
                    offer(*cell, pins);
                }
            }
        }
        found.sort_by(|a, b| {
            a.arrival
                .total_cmp(&b.arrival)
                .then(a.flow.total_cmp(&b.flow))
        });
        let mut kept = Vec::new();
        for candidate in found {
            if !is_beaten(&kept, candidate.flow, candidate.arrival) {
                kept.push(candidate);
            }
        }
        kept
    }

    /// Connects a two-level cell so that its NANDs compute the leaves of `cut`, if it can.
    fn connect(&self, shape: &TwoLevel, cut: &Cut, negated: bool) -> Option<Pins> {
        if shape.terms.len() != cut.leaves.len() {
            return None;
        }
        let factors = cut.as_and(negated != shape.negated)?;
        let mut pins = Pins::from_elem((0, false), shape.terms.iter().map(Vec::len).sum());
        for (term, (signal, negated)) in shape.terms.iter().zip(factors) {
            let cuts = self.cuts[signal].iter();
            let mut fitting = cuts.filter(|cut| cut.leaves.len() == term.len());
            let mut literals = fitting.find_map(|cut| cut.as_and(!negated))?;
            literals.sort_by_key(|&(_, negated)| negated);
            for (&(pin, inverted), (leaf, negated)) in term.iter().zip(literals) {
                pins[pin] = (leaf, negated != inverted);
            }
        }
        Some(pins)
    }

    /// Adds the cells of the circuit's signals, and of each literal that an added cell reads.
    fn add_needed(&self, egraph: &mut EGraph) {
        let network = self.network;
        let mut add = |output, cell, pins: &[Literal]| {
            let pins = pins.iter().map(|&pin| network.class(pin)).collect();
            let id = egraph.add(Logic::Cell(cell, pins));
            egraph.union(network.class(output), id);
        };
        let signals = (0..network.signals.len()).filter(|&s| network.signals[s].is_in_circuit());
        let mut open = Vec::from_iter(signals.flat_map(|signal| [(signal, false), (signal, true)]));
        let mut seen = HashSet::new();
        while let Some(literal @ (signal, negated)) = open.pop() {
            if !seen.insert(literal) {
                continue;
            }
            let complement = (signal, !negated);
            add(complement, self.library.inverter, &[literal]);
            let kept = &self.kept[signal][usize::from(negated)];
            if kept.is_empty() {
                open.push(complement);
            }
            for candidate in kept {
                add(literal, candidate.cell, &candidate.pins);
                open.extend(&candidate.pins);
            }
        }
    }

    /// Merges signals that are the same function of the same leaves, so that they share a cell.
    fn merge_equal(&self, egraph: &mut EGraph) {
        let mut first = HashMap::new();
        for (signal, cuts) in self.cuts.iter().enumerate() {
            for cut in cuts {
                // Of a function and its complement, the key is the one that is 0 in its first row.
                let negated = cut.truth & 1 == 1;
                let key = (&cut.leaves, negate_if(cut.truth, negated));
                let classes = [negated, !negated].map(|phase| self.network.class((signal, phase)));
                let known = first.entry(key).or_insert(classes);
                egraph.union(known[0], classes[0]);
                egraph.union(known[1], classes[1]);
            }
        }
    }
}
