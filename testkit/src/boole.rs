//! The e-graph of a circuit with its full adders recognised, as BoolE (arXiv 2504.05577) leaves it.
//!
//! For ABC's multipliers, these are the graphs `mulN` of the e-boost paper.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;

use super::aig::{Aig, Literal};
use super::dialect::{Graph, Node};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Signal(Literal),
    /// The carry of the full adder whose negated carry is this gate.
    Carry(Literal),
    /// That adder's pair of sum and carry.
    Adder(Literal),
    Root,
}

use Class::{Adder, Carry, Root, Signal};

/// The gate that is the XOR of each set of three literals.
type Sums = HashMap<BTreeSet<Literal>, Literal>;

/// Every node costs 1.
pub fn egraph(aig: &Aig) -> Graph {
    let classes = IndexMap::new();
    let mut builder = Builder { aig, classes };
    for (index, &input) in aig.inputs.iter().enumerate() {
        builder.add(Signal(input), &format!("in{index}"), []);
    }
    for (&gate, operands) in &aig.gates {
        builder.add(Signal(gate), "and", operands.map(Signal));
    }
    builder.add_negations();
    let sums = builder.add_sums();
    builder.add_adders(&sums);
    builder.add(Root, "out", aig.outputs.iter().copied().map(Signal));
    builder.finish()
}

struct Builder<'a> {
    aig: &'a Aig,
    /// The op and children of each node of a class.
    classes: IndexMap<Class, Vec<(String, Vec<Class>)>>,
}

impl Builder<'_> {
    fn add(&mut self, class: Class, op: &str, children: impl IntoIterator<Item = Class>) {
        let node = (op.to_owned(), children.into_iter().collect());
        self.classes.entry(class).or_default().push(node);
    }

    fn has_classes(&self, literals: &[Literal]) -> bool {
        let has_class = |&literal| self.classes.contains_key(&Signal(literal));
        literals.iter().all(has_class)
    }

    /// Makes a class for each negation in use, and applies De Morgan's law and double negation.
    fn add_negations(&mut self) {
        let aig = self.aig;
        let used = aig.outputs.iter().chain(aig.gates.values().flatten());
        let mut pending: Vec<Literal> = used.copied().filter(|l| l.is_negated()).collect();
        let mut negated_twice = BTreeSet::new();
        while let Some(negation) = pending.pop() {
            if self.has_classes(&[negation]) {
                continue;
            }
            self.add(Signal(negation), "not", [Signal(!negation)]);
            let Some(&operands) = aig.gates.get(&!negation) else {
                continue;
            };
            self.add(Signal(negation), "or", operands.map(|l| Signal(!l)));
            for operand in operands {
                if operand.is_negated() {
                    negated_twice.insert(operand);
                } else {
                    pending.push(!operand);
                }
            }
        }
        for negation in negated_twice {
            self.add(Signal(!negation), "not", [Signal(negation)]);
        }
    }

    /// Gives each XOR of an XOR its `xor3` nodes: one for each way to negate their operands that
    /// keeps the value and needs no new class.
    fn add_sums(&mut self) -> Sums {
        let aig = self.aig;
        let mut sums = Sums::new();
        for &gate in aig.gates.keys() {
            for [inner, c] in xor_operands(aig, gate).into_iter().flat_map(both_orders) {
                let Some([a, b]) = xor_operands(aig, inner.positive()) else {
                    continue;
                };
                for (not_a, not_b) in [(false, false), (false, true), (true, false), (true, true)] {
                    let not_c = not_a ^ not_b ^ inner.is_negated();
                    let operands = [
                        a.negated_if(not_a),
                        b.negated_if(not_b),
                        c.negated_if(not_c),
                    ];
                    if self.has_classes(&operands) {
                        self.add(Signal(gate), "xor3", operands.map(Signal));
                        sums.insert(operands.into(), gate);
                    }
                }
            }
        }
        sums
    }

    /// Adds a full adder wherever a sum and a carry have the same three operands.
    fn add_adders(&mut self, sums: &Sums) {
        let aig = self.aig;
        for &gate in aig.gates.keys() {
            for operands in negated_carry_operands(aig, gate) {
                let Some(&sum) = sums.get(&operands.into()) else {
                    continue;
                };
                let negated = operands.map(|operand| !operand);
                if !self.has_classes(&negated) {
                    continue;
                }
                self.add(Signal(gate), "not", [Carry(gate)]);
                self.add(Signal(gate), "maj", negated.map(Signal));
                self.add(Carry(gate), "maj", operands.map(Signal));
                self.add(Carry(gate), "snd", [Adder(gate)]);
                self.add(Adder(gate), "fa", operands.map(Signal));
                self.add(Signal(sum), "fst", [Adder(gate)]);
            }
        }
    }

    fn finish(self) -> Graph {
        let number = |class: &Class| {
            self.classes
                .get_index_of(class)
                .expect("a class has a node")
        };
        let mut graph = Graph::default();
        for (class, nodes) in self.classes.values().enumerate() {
            graph.nodes.extend(nodes.iter().map(|(op, children)| Node {
                op: op.clone(),
                class,
                children: children.iter().map(number).collect(),
                cost: 1.0,
                delay: None,
            }));
        }
        graph.roots.push(number(&Root));
        graph
    }
}

fn both_orders([a, b]: [Literal; 2]) -> [[Literal; 2]; 2] {
    [[a, b], [b, a]]
}

/// `[a, b]`, if `gate` is `!(a & b) & !(!a & !b)`, which is their XOR.
fn xor_operands(aig: &Aig, gate: Literal) -> Option<[Literal; 2]> {
    let &[left, right] = aig.gates.get(&gate)?;
    let &[a, b] = aig.gates.get(&!left)?;
    let opposite = aig.gates.get(&!right)?;
    both_orders([!a, !b]).contains(opposite).then_some([a, b])
}

/// Each `[c, a, b]` for which `gate` is `!(a & b) & !((a ^ b) & c)`, their negated majority.
fn negated_carry_operands(aig: &Aig, gate: Literal) -> Vec<[Literal; 3]> {
    let mut found = Vec::new();
    for [left, right] in both_orders(aig.gates[&gate]) {
        let (Some(&[a, b]), Some(&passed)) = (aig.gates.get(&!left), aig.gates.get(&!right)) else {
            continue;
        };
        for [half_sum, c] in both_orders(passed) {
            if xor_operands(aig, half_sum).is_some() && aig.gates[&half_sum].contains(&left) {
                found.push([c, a, b]);
            }
        }
    }
    found
}
