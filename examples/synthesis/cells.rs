//! Adds library cells to the e-graph, wherever one computes the function of a cut.

use egg::Id;

use crate::arrivals::Arrivals;
use crate::cuts::{Cut, best_cuts};
use crate::factor::TwoLevel;
use crate::library::{Library, permutations};
use crate::logic::{EGraph, Logic};
use crate::network::{Literal, Network};
use crate::truth::negate_if;

/// If `timed`, also adds what only a limit on delay can make worth its area.
pub fn add_cells(egraph: &mut EGraph, network: &Network, library: &Library, timed: bool) {
    let mut arrivals = timed.then(|| Arrivals::new(network, library));
    let cuts = best_cuts(network, library, arrivals.as_mut());
    let mut add = |output, cell, pins: &[Literal]| {
        let pins: Box<[Id]> = pins.iter().map(|&pin| network.class(pin)).collect();
        let id = egraph.add(Logic::Cell(cell, pins));
        egraph.union(network.class(output), id);
    };
    for (signal, negated) in (0..cuts.len()).flat_map(|s| [(s, false), (s, true)]) {
        add((signal, negated), library.inverter, &[(signal, !negated)]);
        for cut in cuts[signal].iter().filter(|cut| cut.leaves.len() != 1) {
            for way in library.matches(negate_if(cut.truth, negated)) {
                let order = match &arrivals {
                    Some(arrivals) => arrivals.fastest_order(way, &cut.leaves),
                    None if way.is_smallest => &way.orders[0],
                    None => continue,
                };
                let pins: Vec<Literal> = way.pins(order, &cut.leaves).collect();
                add((signal, negated), way.cell, &pins);
            }
            let Some(factors) = cut.as_and(negated) else {
                continue;
            };
            for (cell, shape) in &library.wide {
                for pins in wide_matches(shape, &factors, &cuts) {
                    add((signal, negated != shape.negated), *cell, &pins);
                }
            }
        }
    }
    egraph.rebuild();
}

/// The ways to connect a two-level cell so that its NANDs compute `factors`.
fn wide_matches(shape: &TwoLevel, factors: &[Literal], cuts: &[Vec<Cut>]) -> Vec<Vec<Literal>> {
    if shape.terms.len() != factors.len() {
        return Vec::new();
    }
    let mut orders = permutations(factors.len());
    // Terms with the same polarities are interchangeable, so one of their orders is enough.
    let polarities = |&term: &usize| Vec::from_iter(shape.terms[term].iter().map(|pin| pin.1));
    let kind = |order: &[usize]| Vec::from_iter(order.iter().map(polarities));
    orders.sort_by_cached_key(|order| kind(order));
    orders.dedup_by_key(|order| kind(order));
    let connect = |order: &Vec<usize>| {
        let mut pins = vec![(0, false); shape.terms.iter().map(Vec::len).sum()];
        for (&term, &(signal, negated)) in order.iter().zip(factors) {
            let term = &shape.terms[term];
            let mut fitting = cuts[signal].iter().filter(|c| c.leaves.len() == term.len());
            let mut literals = fitting.find_map(|cut| cut.as_and(!negated))?;
            literals.sort_by_key(|&(_, negated)| negated);
            for (&(pin, inverted), (leaf, negated)) in term.iter().zip(literals) {
                pins[pin] = (leaf, negated != inverted);
            }
        }
        Some(pins)
    };
    orders.iter().filter_map(connect).collect()
}
