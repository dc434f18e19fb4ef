//! One extraction under a limit on delay.

use anyhow::{Context, Result};
use eboost::{Error, MaxDelay, Settings};
use egg::{Id, Language};

use crate::choices::{Choices, loaded_cells};
use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::Logic;
use crate::saturate::Saturated;

/// A circuit of cells that needs no further buffers.
#[derive(Clone)]
pub struct Timed {
    pub circuit: Circuit,
    pub area: f64,
    pub delay: f64,
}

/// The smallest circuit within `limit`, or else the smallest of the fastest. If it `resumes`, the
/// search starts from the loaded circuit, which must be one of cells.
pub fn extract_timed(
    saturated: &Saturated,
    ports: &Circuit,
    library: &Library,
    limit: MaxDelay,
    seed: u64,
    resumes: bool,
) -> Result<Timed> {
    let choices = Choices::new(saturated, ports, library);
    let graph = choices.graph(library)?;
    let start = resumes.then(|| choices.start(&graph, &loaded_cells(saturated, library)));
    let extract = |limit| {
        let mut settings = Settings::default();
        settings.seed = seed;
        settings.starts.extend(start.clone());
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
