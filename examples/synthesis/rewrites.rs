//! Loads a circuit into an e-graph, and grows it under the laws of Boolean algebra.

use std::time::Duration;

use egg::{Id, Rewrite, Runner, SimpleScheduler, rewrite};

use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::{EGraph, Logic, instantiate};

/// Rules that saturate: they add next to no classes.
pub fn simplifying() -> Vec<Rewrite<Logic, ()>> {
    vec![
        rewrite!("commute"; "(* ?a ?b)" => "(* ?b ?a)"),
        rewrite!("double-negation"; "(! (! ?a))" => "?a"),
        rewrite!("identity"; "(* ?a true)" => "?a"),
        rewrite!("annihilate"; "(* ?a false)" => "false"),
        rewrite!("idempotence"; "(* ?a ?a)" => "?a"),
        rewrite!("contradiction"; "(* ?a (! ?a))" => "false"),
    ]
}

/// Rules that offer another structure. OR is `(! (* (! a) (! b)))`, so each covers its dual.
pub fn restructuring() -> Vec<Rewrite<Logic, ()>> {
    vec![
        rewrite!("associate"; "(* ?a (* ?b ?c))" => "(* (* ?a ?b) ?c)"),
        rewrite!("absorb"; "(* ?a (! (* ?a ?b)))" => "(* ?a (! ?b))"),
        rewrite!("factor";
            "(* (! (* ?a ?b)) (! (* ?a ?c)))" => "(! (* ?a (! (* (! ?b) (! ?c)))))"),
        rewrite!("distribute";
            "(* ?a (! (* ?b ?c)))" => "(! (* (! (* ?a (! ?b))) (! (* ?a (! ?c)))))"),
        rewrite!("invert-mux";
            "(* (! (* ?s ?a)) (! (* (! ?s) ?b)))"
            => "(! (* (! (* ?s (! ?a))) (! (* (! ?s) (! ?b)))))"),
    ]
}

/// The e-graph, its root, and the nodes of the circuit itself, children first.
pub fn load(circuit: &Circuit, library: &Library) -> (EGraph, Id, Vec<Logic>) {
    let mut egraph = EGraph::default();
    let [zero, one] = [false, true].map(|value| egraph.add(Logic::Const(value)));
    let not_zero = egraph.add(Logic::Not(zero));
    egraph.union(not_zero, one);
    let inputs = (0..circuit.inputs.len()).map(|index| egraph.add(Logic::Input(index)));
    let inputs: Vec<Id> = inputs.collect();
    let mut gates = Vec::new();
    let mut add = |egraph: &mut EGraph, node: Logic| {
        gates.push(node.clone());
        egraph.add(node)
    };
    let root = instantiate(&circuit.gates, &inputs, |node| {
        let id = add(&mut egraph, node.clone());
        // A cell stays beside its formula, so that no round loses the last round's circuit.
        if let Logic::Cell(cell, pins) = node {
            let plain = instantiate(&library[cell].formula, &pins, |n| add(&mut egraph, n));
            egraph.union(id, plain);
        }
        id
    });
    simplify(&mut egraph);
    (egraph, root, gates)
}

/// One step only: these rules never saturate, and the next round goes on from the best result.
pub fn restructure(egraph: &mut EGraph) {
    apply(egraph, &restructuring(), 1);
}

/// Afterwards every signal's class holds the NOT of its complement's class.
pub fn simplify(egraph: &mut EGraph) {
    egraph.rebuild();
    let signals = egraph.classes().filter(|class| {
        let mut nodes = class.iter();
        !nodes.any(|node| matches!(node, Logic::Outputs(_)))
    });
    for id in signals.map(|class| class.id).collect::<Vec<_>>() {
        let complement = egraph.add(Logic::Not(id));
        let again = egraph.add(Logic::Not(complement));
        egraph.union(id, again);
    }
    apply(egraph, &simplifying(), usize::MAX);
}

/// With no limit on time, so that a run is the same on every machine.
fn apply(egraph: &mut EGraph, rules: &[Rewrite<Logic, ()>], iterations: usize) {
    let runner = Runner::default()
        .with_egraph(std::mem::take(egraph))
        .with_scheduler(SimpleScheduler)
        .with_iter_limit(iterations)
        .with_node_limit(usize::MAX)
        .with_time_limit(Duration::MAX);
    *egraph = runner.run(rules).egraph;
}
