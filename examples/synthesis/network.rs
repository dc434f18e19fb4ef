//! A view of the e-graph in which a class and its complement are one signal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egg::Id;
use hashbrown::HashMap;

use crate::logic::{EGraph, Logic};

/// A signal, and whether it is complemented.
pub type Literal = (usize, bool);

/// `output` is the AND of `inputs`.
#[derive(Clone, Copy)]
pub struct And {
    pub output: Literal,
    pub inputs: [Literal; 2],
}

#[derive(Default)]
pub struct Signal {
    /// The class of the signal, and that of its complement.
    classes: [Id; 2],
    pub constant: Option<bool>,
    /// For an input of the circuit, whether that is the complement of this signal.
    pub input: Option<bool>,
    /// Every AND that computes the signal or its complement.
    pub ands: Vec<And>,
    /// Every AND that reads it.
    pub users: Vec<And>,
    /// Its gate in the circuit that was loaded, and the number of gates there that read it.
    pub gate: Option<And>,
    pub fanout: usize,
    /// The most gates on a path to it in that circuit, or 0 if it has no gate there.
    pub depth: usize,
    /// How many pins and outputs of that circuit read the signal, and how many its complement.
    pub pins: [usize; 2],
}

impl Signal {
    pub fn is_in_circuit(&self) -> bool {
        self.fanout > 0 || self.pins != [0, 0]
    }
}

pub struct Network {
    pub signals: Vec<Signal>,
}

impl Network {
    /// `egraph` is simplified, and `gates` are the loaded circuit's nodes, children first.
    pub fn new(egraph: &EGraph, gates: &[Logic]) -> Self {
        let mut classes: Vec<Id> = egraph.classes().map(|class| class.id).collect();
        classes.sort();
        let mut literals: HashMap<Id, Literal> = HashMap::new();
        let mut signals = Vec::new();
        for &id in &classes {
            if let Some(complement) = egraph.lookup(Logic::Not(id)).filter(|&other| id < other) {
                literals.insert(id, (signals.len(), false));
                literals.insert(complement, (signals.len(), true));
                signals.push(Signal {
                    classes: [id, complement],
                    ..Signal::default()
                });
            }
        }
        let and = |output: Id, inputs: &[Id; 2]| And {
            output: literals[&output],
            inputs: inputs.map(|id| literals[&egraph.find(id)]),
        };
        for &id in &classes {
            for node in egraph[id].iter() {
                match node {
                    Logic::Input(_) => signals[literals[&id].0].input = Some(literals[&id].1),
                    Logic::Const(value) => {
                        let (signal, negated) = literals[&id];
                        signals[signal].constant = Some(*value != negated);
                    }
                    Logic::And(inputs) if inputs[0] < inputs[1] => {
                        let and = and(id, inputs);
                        let [(a, _), (b, _)] = and.inputs;
                        if a != and.output.0 && b != and.output.0 {
                            signals[and.output.0].ands.push(and);
                            signals[a].users.push(and);
                            signals[b].users.push(and);
                        }
                    }
                    _ => {}
                }
            }
        }
        for gate in gates {
            if let Logic::Cell(_, pins) | Logic::Outputs(pins) = gate {
                for &pin in pins {
                    let (signal, negated) = literals[&egraph.find(pin)];
                    signals[signal].pins[usize::from(negated)] += 1;
                }
            }
            if let (Logic::And(inputs), Some(id)) = (gate, egraph.lookup(gate.clone())) {
                let and = and(id, inputs);
                // The first gate of a signal cannot depend on it, so these form no cycle.
                let [a, b] = and.inputs.map(|input| signals[input.0].depth);
                let signal = &mut signals[and.output.0];
                if signal.gate.is_none() && signal.input.is_none() && signal.constant.is_none() {
                    signal.gate = Some(and);
                    signal.depth = a.max(b) + 1;
                    and.inputs.iter().for_each(|i| signals[i.0].fanout += 1);
                }
            }
        }
        Self { signals }
    }

    pub fn class(&self, (signal, negated): Literal) -> Id {
        self.signals[signal].classes[usize::from(negated)]
    }

    /// Each signal after the inputs of all its ANDs. Where cycles prevent that, the shallowest
    /// signal that has the inputs of one AND goes first.
    pub fn order(&self) -> Vec<usize> {
        let is_leaf = |signal: &Signal| signal.input.is_some() || signal.constant.is_some();
        let count = self.signals.len();
        let leaves = (0..count).filter(|&signal| is_leaf(&self.signals[signal]));
        let mut ready = BinaryHeap::from_iter(leaves.map(|signal| Reverse((false, 0, signal))));
        let mut missing = Vec::from_iter(self.signals.iter().map(|signal| signal.ands.len()));
        let mut depths = vec![None; count];
        let mut order = Vec::new();
        while let Some(Reverse((_, depth, signal))) = ready.pop() {
            if depths[signal].is_some() {
                continue;
            }
            depths[signal] = Some(depth);
            order.push(signal);
            for and in &self.signals[signal].users {
                if let [Some(a), Some(b)] = and.inputs.map(|input| depths[input.0]) {
                    let user = and.output.0;
                    missing[user] = missing[user].saturating_sub(1);
                    let depth = self.signals[user].depth.max(a.max(b) + 1);
                    ready.push(Reverse((missing[user] > 0, depth, user)));
                }
            }
        }
        order
    }
}
