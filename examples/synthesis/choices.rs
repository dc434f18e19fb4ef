//! The graph that is extracted under a limit on delay. A term's delay is that of the written netlist.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use eboost::{Keyed, KeyedBuilder, Start};
use egg::{Id, Language};

use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::Logic;
use crate::saturate::Saturated;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Class {
    Signal(Id),
    /// The output at this place, if its signal has another port's name and so needs another cell.
    Output(usize, Id),
}

/// Each class with its inputs and cells, and the class of each output.
pub struct Choices {
    classes: Vec<(Class, Vec<Logic>)>,
    roots: Vec<Class>,
}

impl Choices {
    pub fn new(
        Saturated { egraph, root, .. }: &Saturated,
        ports: &Circuit,
        library: &Library,
    ) -> Self {
        let is_cell = |node: &&Logic| matches!(node, Logic::Cell(..));
        let mut classes = Vec::new();
        let mut inputs = HashMap::new();
        for signal in egraph.classes() {
            let mut nodes = Vec::from_iter(signal.iter().filter(is_cell).cloned());
            for node in signal.iter() {
                if let Logic::Input(index) = node {
                    nodes.push(node.clone());
                    inputs.insert(signal.id, &ports.inputs[*index]);
                }
            }
            classes.push((Class::Signal(signal.id), nodes));
        }

        let mut roots = Vec::new();
        let mut named = HashSet::new();
        let drivers = egraph[*root].nodes[0].children();
        for (place, (&signal, name)) in drivers.iter().zip(&ports.outputs).enumerate() {
            let has_the_name = match inputs.get(&signal) {
                Some(&input) => input == name,
                None => named.insert(signal),
            };
            if has_the_name {
                roots.push(Class::Signal(signal));
                continue;
            }
            let mut nodes = Vec::from_iter(egraph[signal].iter().filter(is_cell).cloned());
            nodes.push(Logic::Cell(library.buffer, [signal].into()));
            classes.push((Class::Output(place, signal), nodes));
            roots.push(Class::Output(place, signal));
        }
        Self { classes, roots }
    }

    pub fn graph(&self, library: &Library) -> Result<Keyed<Class, Logic>> {
        let mut builder = KeyedBuilder::new();
        for (class, nodes) in &self.classes {
            for node in nodes {
                let children = node.children().iter().map(|&signal| Class::Signal(signal));
                builder.add_node(*class, node.clone(), library.cost(node), children);
                match node {
                    Logic::Cell(cell, _) => builder.with_child_delays(&library[*cell].delays),
                    _ => builder.with_delay(0.0),
                };
            }
        }
        for &root in &self.roots {
            builder.add_root(root);
        }
        Ok(builder.build()?)
    }

    /// The last round's circuit as a starting term, so that the search need not find it again.
    pub fn start(&self, graph: &Keyed<Class, Logic>, cells: &HashMap<Id, Logic>) -> Start {
        let choice = |(class, nodes): &(Class, Vec<Logic>)| {
            let (Class::Signal(signal) | Class::Output(_, signal)) = class;
            let own = nodes
                .iter()
                .position(|node| cells.get(signal) == Some(node));
            // An input, or the buffer of an output that repeats one, is its class's last node.
            let index = own.or(nodes.len().checked_sub(1))?;
            let id = graph.id(class)?;
            Some((id.clone(), format!("{id}.{index}")))
        };
        let choices = self.classes.iter().filter_map(choice);
        Start::new("the last round's circuit", choices)
    }
}

/// The cell that drives each signal in the loaded circuit. Where signals have merged, it is the one
/// that arrives first, so the cells have no cycle and are no later than before.
pub fn loaded_cells(saturated: &Saturated, library: &Library) -> HashMap<Id, Logic> {
    let egraph = &saturated.egraph;
    let is_input = |node: &Logic| matches!(node, Logic::Input(_));
    let inputs = egraph.classes().filter(|class| class.iter().any(is_input));
    let mut arrivals: HashMap<Id, f64> = inputs.map(|class| (class.id, 0.0)).collect();
    let mut cells = HashMap::new();
    for gate in &saturated.gates {
        let gate = gate.clone().map_children(|id| egraph.find(id));
        let (Logic::Cell(cell, pins), Some(signal)) = (&gate, egraph.lookup(gate.clone())) else {
            continue;
        };
        let paths = pins.iter().zip(&library[*cell].delays);
        let paths = paths.map(|(pin, delay)| arrivals[pin] + delay);
        let arrival = paths.fold(0.0, f64::max);
        if arrivals.get(&signal).is_none_or(|&known| arrival < known) {
            arrivals.insert(signal, arrival);
            cells.insert(signal, gate);
        }
    }
    cells
}
