//! Sum-of-products balancing: offers shallower structures for the circuit's gates.
//!
//! A cut of a gate is rebuilt as an OR of ANDs, in trees that take the deepest signals last.

use std::cmp::Reverse;

use egg::Id;
use hashbrown::HashMap;

use crate::cuts::{Cut, merged_cuts};
use crate::logic::{EGraph, Logic};
use crate::network::Network;
use crate::truth::{Cube, Truth, negate_if, sum_of_products};

const CUTS_PER_GATE: usize = 8;
/// A larger sum is seldom worth its area. A four-way multiplexer has this many.
const MAX_LITERALS: usize = 12;

/// A class, and the number of ANDs on the longest path to it.
type Operand = (Id, usize);

/// A cut, with the depth and size of its shallowest sum.
struct Sum {
    cut: Cut,
    /// The sum is that of the cut's complement.
    negated: bool,
    depth: usize,
    literals: usize,
}

struct Balancer<'a> {
    network: &'a Network,
    /// Each signal's depth once it is balanced.
    depths: Vec<usize>,
    /// The sums of products found so far.
    cubes: HashMap<Truth, Vec<Cube>>,
}

pub fn balance(egraph: &mut EGraph, network: &Network) {
    let count = network.signals.len();
    let mut balancer = Balancer {
        network,
        depths: vec![0; count],
        cubes: HashMap::new(),
    };
    let mut cuts = Vec::from_iter((0..count).map(|signal| vec![Cut::trivial(signal)]));
    let mut gates = Vec::from_iter(network.signals.iter().filter_map(|signal| signal.gate));
    gates.sort_by_key(|gate| network.signals[gate.output.0].depth);
    for gate in gates {
        let signal = gate.output.0;
        let merged = merged_cuts(&[gate], &cuts).into_iter();
        let mut sums = Vec::from_iter(merged.filter_map(|cut| balancer.shallowest_sum(cut)));
        sums.sort_by_key(|sum| (sum.depth, sum.literals));
        let best = sums.first().expect("a gate's own inputs are a small cut");
        balancer.depths[signal] = best.depth;
        let [a, b] = gate.inputs.map(|input| balancer.depths[input.0]);
        if best.depth <= a.max(b) {
            balancer.add(egraph, signal, &best.cut, best.negated);
        }

        // The cut that reaches back the furthest offers other polarities and other sharing.
        let shallowest = sums.iter().take_while(|sum| sum.depth == best.depth);
        let leaf_depth = |sum: &&Sum| sum.cut.leaves.iter().map(|&l| balancer.depths[l]).max();
        let widest = &shallowest.min_by_key(leaf_depth).unwrap_or(best).cut;
        if network.signals[signal].fanout != 1 {
            balancer.add(egraph, signal, widest, false);
            balancer.add(egraph, signal, widest, true);
        }
        let kept = sums.iter().take(CUTS_PER_GATE).map(|sum| &sum.cut);
        cuts[signal].extend(kept.chain([widest]).cloned());
    }
}

impl Balancer<'_> {
    fn shallowest_sum(&mut self, cut: Cut) -> Option<Sum> {
        let phases = [false, true].into_iter().filter_map(|negated| {
            let ((_, depth), literals) = self.build(&cut, negated, &mut |_| Id::default())?;
            Some((depth, literals, negated))
        });
        let (depth, literals, negated) = phases.min()?;
        Some(Sum {
            cut,
            negated,
            depth,
            literals,
        })
    }

    /// Adds the sum of a signal's cut, or that of its complement if `negated`.
    fn add(&mut self, egraph: &mut EGraph, signal: usize, cut: &Cut, negated: bool) {
        if let Some(((nor, _), _)) = self.build(cut, negated, &mut |node| egraph.add(node)) {
            egraph.union(nor, self.network.class((signal, !negated)));
        }
    }

    /// Builds the NOR of the products through `add`, and counts their literals, unless there are
    /// too many.
    fn build(
        &mut self,
        cut: &Cut,
        negated: bool,
        add: &mut impl FnMut(Logic) -> Id,
    ) -> Option<(Operand, usize)> {
        let truth = negate_if(cut.truth, negated);
        let cubes = (self.cubes.entry(truth)).or_insert_with(|| sum_of_products(truth));
        let literals = cubes.iter().map(Vec::len).sum();
        if literals > MAX_LITERALS {
            return None;
        }
        let mut nands = Vec::new();
        for cube in &*cubes {
            let factors = cube.iter().map(|&(variable, negated)| {
                let leaf = cut.leaves[variable];
                (self.network.class((leaf, negated)), self.depths[leaf])
            });
            let (product, depth) = and_tree(factors.collect(), add);
            nands.push((add(Logic::Not(product)), depth));
        }
        Some((and_tree(nands, add), literals))
    }
}

/// Pairs the two shallowest operands until one is left.
fn and_tree(mut operands: Vec<Operand>, add: &mut impl FnMut(Logic) -> Id) -> Operand {
    loop {
        operands.sort_by_key(|&(_, depth)| Reverse(depth));
        match (operands.pop(), operands.pop()) {
            (Some((a, _)), Some((b, depth))) => operands.push((add(Logic::And([a, b])), depth + 1)),
            (Some(last), None) => return last,
            (None, _) => return (add(Logic::Const(true)), 0),
        }
    }
}
