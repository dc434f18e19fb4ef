//! Extraction under a limit on delay, from a graph whose delay is that of the written netlist.
//!
//! A cell has a delay for each pin, and eboost has one for each node. So a cell's node takes the
//! delay of its fastest pin, and each slower pin reads its signal through a free node that adds
//! the rest.

use std::collections::HashSet;

use anyhow::{Context, Result};
use eboost::{Error, Keyed, KeyedBuilder, MaxDelay, Settings};
use egg::{Id, Language};

use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::{EGraph, Logic};

/// A difference of two delays is rounded to such steps, to be a key and a short decimal.
const STEPS_PER_UNIT: f64 = 1e6;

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
    /// A signal, some steps later.
    Delayed(Id, u64),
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
        let Some(mut gate) = node.clone() else {
            return children[0];
        };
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

/// Has a root for each output. A node is an input or a cell, or `None` for a slow pin.
fn timed_graph(
    egraph: &EGraph,
    root: Id,
    ports: &Circuit,
    library: &Library,
) -> Result<Keyed<Class, Option<Logic>>> {
    let mut graph = TimedGraph {
        builder: KeyedBuilder::new(),
        library,
        seen: HashSet::new(),
        open: Vec::new(),
    };
    let input_of = |signal: Id| {
        egraph[signal].iter().find_map(|node| match node {
            Logic::Input(index) => Some(*index),
            _ => None,
        })
    };
    let mut named = HashSet::new();
    let drivers = egraph[root].nodes[0].children();
    for (place, (&signal, name)) in drivers.iter().zip(&ports.outputs).enumerate() {
        let has_the_name = match input_of(signal) {
            Some(index) => ports.inputs[index] == *name,
            None => named.insert(signal),
        };
        let class = if has_the_name {
            graph.need(Class::Signal(signal))
        } else {
            let class = Class::Output(place);
            graph.add_cell(class, &Logic::Cell(library.buffer, [signal].into()));
            (egraph[signal].iter()).for_each(|node| graph.add_cell(class, node));
            class
        };
        graph.builder.add_root(class);
    }
    while let Some(class) = graph.open.pop() {
        match class {
            Class::Signal(signal) => match input_of(signal) {
                Some(index) => graph.add(class, Some(Logic::Input(index)), 0.0, []),
                None => (egraph[signal].iter()).for_each(|node| graph.add_cell(class, node)),
            },
            Class::Delayed(signal, steps) => {
                let delay = steps as f64 / STEPS_PER_UNIT;
                graph.add(class, None, delay, [Class::Signal(signal)]);
            }
            Class::Output(_) => unreachable!("no cell reads an output"),
        }
    }
    Ok(graph.builder.build()?)
}

struct TimedGraph<'a> {
    builder: KeyedBuilder<Class, Option<Logic>>,
    library: &'a Library,
    seen: HashSet<Class>,
    /// Classes that are needed, and have no nodes yet.
    open: Vec<Class>,
}

impl TimedGraph<'_> {
    fn need(&mut self, class: Class) -> Class {
        if self.seen.insert(class) {
            self.open.push(class);
        }
        class
    }

    fn add(
        &mut self,
        class: Class,
        node: Option<Logic>,
        delay: f64,
        children: impl IntoIterator<Item = Class>,
    ) {
        let area = node.as_ref().map_or(0.0, |node| self.library.cost(node));
        let children = Vec::from_iter(children.into_iter().map(|child| self.need(child)));
        self.builder
            .add_node(class, node, area, children)
            .with_delay(delay);
    }

    /// Skips a node that is no cell.
    fn add_cell(&mut self, class: Class, node: &Logic) {
        let Logic::Cell(cell, pins) = node else {
            return;
        };
        let delays = &self.library[*cell].delays;
        let fastest = delays.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let pin = |(&signal, delay): (&Id, &f64)| match ((delay - fastest) * STEPS_PER_UNIT).round()
            as u64
        {
            0 => Class::Signal(signal),
            steps => Class::Delayed(signal, steps),
        };
        self.add(
            class,
            Some(node.clone()),
            fastest,
            pins.iter().zip(delays).map(pin),
        );
    }
}
