//! A view of the e-graph in which a class and its complement are one signal.

use std::collections::HashMap;

use egg::Id;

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
}

pub struct Network {
    pub signals: Vec<Signal>,
}

impl Network {
    /// `egraph` is simplified, and `gates` are the loaded circuit's ANDs, children first.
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
            if let (Logic::And(inputs), Some(id)) = (gate, egraph.lookup(gate.clone())) {
                let and = and(id, inputs);
                // The first gate of a signal cannot depend on it, so these form no cycle.
                let signal = &mut signals[and.output.0];
                if signal.gate.is_none() && signal.input.is_none() && signal.constant.is_none() {
                    signal.gate = Some(and);
                    and.inputs.iter().for_each(|i| signals[i.0].fanout += 1);
                }
            }
        }
        Self { signals }
    }

    pub fn class(&self, (signal, negated): Literal) -> Id {
        self.signals[signal].classes[usize::from(negated)]
    }

    /// Each signal after the inputs of one of its ANDs, the shallowest first.
    pub fn order(&self) -> Vec<usize> {
        let is_leaf = |signal: &Signal| signal.input.is_some() || signal.constant.is_some();
        let mut placed: Vec<bool> = self.signals.iter().map(is_leaf).collect();
        let mut order: Vec<usize> = (0..placed.len()).filter(|&s| placed[s]).collect();
        let mut next = 0;
        while let Some(&signal) = order.get(next) {
            next += 1;
            for and in &self.signals[signal].users {
                if !placed[and.output.0] && and.inputs.iter().all(|input| placed[input.0]) {
                    placed[and.output.0] = true;
                    order.push(and.output.0);
                }
            }
        }
        order
    }
}
