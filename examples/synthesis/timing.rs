//! Extraction under a limit on delay, from a graph whose delay is that of the written netlist.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result};
use eboost::{Error, Keyed, KeyedBuilder, MaxDelay, Settings};
use egg::{Id, Language};

use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::{EGraph, Logic};

/// A circuit of cells that needs no further buffers.
#[derive(Clone)]
pub struct Timed {
    pub circuit: Circuit,
    pub area: f64,
    pub delay: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Signal(Id),
    /// The output at this place, if its signal has another port's name and so needs another cell.
    Output(usize),
}

/// The smallest circuit within `limit`, or else the smallest of the fastest.
pub fn extract_timed(
    egraph: &EGraph,
    root: Id,
    ports: &Circuit,
    library: &Library,
    limit: MaxDelay,
    seed: u64,
) -> Result<Timed> {
    let graph = timed_graph(egraph, root, ports, library)?;
    let extract = |limit| {
        let mut settings = Settings::default();
        settings.seed = seed;
        settings.max_delay = Some(limit);
        eboost::extract(graph.egraph(), &settings)
    };
    let extraction = match extract(limit) {
        // The next round restructures this circuit, and may then meet the limit.
        Err(Error::Late { .. }) => extract(MaxDelay::Min)?,
        other => other?,
    };
    let mut gates = Vec::new();
    let drivers = graph.fold(&extraction, |_, node, children: &[Id]| {
        let mut gate = node.clone();
        gate.children_mut().copy_from_slice(children);
        gates.push(gate);
        Id::from(gates.len() - 1)
    })?;
    gates.push(Logic::Outputs(drivers.into()));
    Ok(Timed {
        circuit: Circuit {
            gates: gates.into(),
            ..ports.clone()
        },
        area: extraction.cost,
        delay: extraction.delay.context("eboost gave no delay")?,
    })
}

/// Has a root for each output. A node is an input or a cell.
fn timed_graph(
    egraph: &EGraph,
    root: Id,
    ports: &Circuit,
    library: &Library,
) -> Result<Keyed<Class, Logic>> {
    let mut builder = KeyedBuilder::new();
    let mut inputs = HashMap::new();
    for signal in egraph.classes() {
        let class = Class::Signal(signal.id);
        for node in signal.iter() {
            add_cell(&mut builder, class, node, library);
            if let Logic::Input(index) = node {
                builder
                    .add_node(class, node.clone(), 0.0, [])
                    .with_delay(0.0);
                inputs.insert(signal.id, &ports.inputs[*index]);
            }
        }
    }
    let mut named = HashSet::new();
    let drivers = egraph[root].nodes[0].children();
    for (place, (&signal, name)) in drivers.iter().zip(&ports.outputs).enumerate() {
        let has_the_name = match inputs.get(&signal) {
            Some(&input) => input == name,
            None => named.insert(signal),
        };
        if has_the_name {
            builder.add_root(Class::Signal(signal));
            continue;
        }
        let buffer = Logic::Cell(library.buffer, [signal].into());
        for node in egraph[signal].iter().chain([&buffer]) {
            add_cell(&mut builder, Class::Output(place), node, library);
        }
        builder.add_root(Class::Output(place));
    }
    Ok(builder.build()?)
}

/// Skips a node that is no cell.
fn add_cell(
    builder: &mut KeyedBuilder<Class, Logic>,
    class: Class,
    node: &Logic,
    library: &Library,
) {
    let Logic::Cell(cell, pins) = node else {
        return;
    };
    let cell = &library[*cell];
    let children = pins.iter().map(|&signal| Class::Signal(signal));
    builder
        .add_node(class, node.clone(), cell.area, children)
        .with_child_delays(&cell.delays);
}
