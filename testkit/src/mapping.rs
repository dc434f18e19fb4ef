//! Technology mapping as an e-graph, with wide classes: a node for each cell that matches a cut.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use indexmap::IndexSet;

use crate::aig::{Aig, Literal};
use crate::dialect::{Graph, Node};

/// The truth table of each input of a cell. No cell has more inputs.
const VARIABLES: [u16; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/// A set of positive literals that every path from a gate to the circuit's inputs passes through.
type Cut = BTreeSet<Literal>;

#[derive(PartialEq, Eq, Hash)]
enum Class {
    Signal(Literal),
    /// A signal as it arrives through a cell's slow pin. Its one node is a free wire with a delay.
    SlowPin(Literal),
}

use Class::{Signal, SlowPin};

struct Cell {
    area: usize,
    delay: usize,
    /// The other pins are slow.
    fast_pin: usize,
}

pub fn egraph(aig: &Aig) -> Graph {
    let mut classes = IndexSet::new();
    let mut graph = Graph::default();
    let mut add = |class, op: &str, children: Vec<Class>, area: usize, delay| {
        let mut number = |class| classes.insert_full(class).0;
        graph.nodes.push(Node {
            op: op.to_owned(),
            class: number(class),
            children: children.into_iter().map(number).collect(),
            cost: area as f64,
            delay: Some(delay),
        });
    };
    for &input in &aig.inputs {
        add(Signal(input), "input", vec![], 0, 0);
    }
    let signals = aig.inputs.iter().chain(aig.gates.keys());
    for signal in signals.flat_map(|&signal| [signal, !signal]) {
        add(Signal(signal), "inverter", vec![Signal(!signal)], 6, 2);
        add(SlowPin(signal), "pin", vec![Signal(signal)], 0, 2);
    }
    let cuts = cuts(aig);
    for &gate in aig.gates.keys() {
        for inputs in cuts[&gate].iter().flat_map(polarities) {
            for output in [gate, !gate] {
                for cell in cells(truth_table(aig, output, &inputs), inputs.len()) {
                    let mut pins: Vec<Class> = inputs.iter().copied().map(SlowPin).collect();
                    pins[cell.fast_pin] = Signal(inputs[cell.fast_pin]);
                    add(Signal(output), "cell", pins, cell.area, cell.delay);
                }
            }
        }
    }
    let root = |&output| classes.get_index_of(&Signal(output)).unwrap();
    graph.roots = aig.outputs.iter().map(root).collect();
    graph
}

/// The cuts of each gate that are small enough for a cell, without the gate itself.
fn cuts(aig: &Aig) -> HashMap<Literal, BTreeSet<Cut>> {
    let mut cuts = HashMap::<Literal, BTreeSet<Cut>>::new();
    for (&gate, operands) in &aig.gates {
        let [left, right] = operands.map(|operand| {
            let mut below = cuts.get(&operand.positive()).cloned().unwrap_or_default();
            below.insert(Cut::from([operand.positive()]));
            below
        });
        let unions = left.iter().flat_map(|a| right.iter().map(move |b| a | b));
        let small = unions.filter(|cut| cut.len() <= VARIABLES.len());
        cuts.insert(gate, small.collect());
    }
    cuts
}

/// Every way to negate some literals of a cut.
fn polarities(cut: &Cut) -> impl Iterator<Item = Vec<Literal>> {
    (0..1 << cut.len()).map(|mask| {
        let negate = |(bit, literal): (usize, &Literal)| literal.negated_if(mask >> bit & 1 == 1);
        cut.iter().enumerate().map(negate).collect()
    })
}

fn truth_table(aig: &Aig, output: Literal, inputs: &[Literal]) -> u16 {
    if let Some(pin) = inputs.iter().position(|&input| input == output) {
        return VARIABLES[pin];
    }
    if output.is_negated() || inputs.contains(&!output) {
        return !truth_table(aig, !output, inputs);
    }
    let [a, b] = aig.gates[&output];
    truth_table(aig, a, inputs) & truth_table(aig, b, inputs)
}

/// A random library. It has every function of two inputs, half of those of three and a quarter of
/// those of four, each in a small, slow variant and a large, fast one.
fn cells(truth_table: u16, pins: usize) -> Vec<Cell> {
    let mut random = Rng::with_seed(truth_table.into());
    if random.u32(..1 << (pins - 2)) != 0 {
        return Vec::new();
    }
    let area = 5 * pins + random.u8(..16) as usize;
    let variants = [(area, pins + 4), (area + area / 2, pins + 1)];
    let cell = |(area, delay)| Cell {
        area,
        delay,
        fast_pin: random.u8(..) as usize % pins,
    };
    variants.map(cell).into()
}
