//! Rounds of saturation and extraction, with either extractor.

use anyhow::Result;
use eboost::{FromEgg, MaxDelay, Settings};
use egg::{CostFunction, Extractor, Id, Language, RecExpr};

use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::{EGraph, Logic};
use crate::saturate::{Saturated, saturate};
use crate::timing::{Timed, extract_timed};

/// Under a limit, a round starts from the last one's circuit. If it saves less than this fraction,
/// the next starts afresh, and so may reach a different structure.
const LEAST_GAIN: f64 = 0.003;

#[derive(Clone, Copy)]
pub enum Extraction {
    /// egg's extractor, which pays for a cell once per path to it.
    Tree,
    /// eboost, which pays for it once.
    Dag,
}

/// The circuit of cells from each of `rounds` rounds. Each starts from the one before.
pub fn optimize(
    circuit: &Circuit,
    library: &Library,
    extraction: Extraction,
    rounds: u64,
) -> Result<Vec<Circuit>> {
    let mut circuit = circuit.clone();
    let mut results = Vec::new();
    for round in 0..rounds {
        let Saturated { egraph, root, .. } = saturate(&circuit, library, false);
        circuit.gates = match extraction {
            Extraction::Tree => Extractor::new(&egraph, TreeArea(library)).find_best(root).1,
            Extraction::Dag => extract_dag(&egraph, root, library, round)?,
        };
        results.push(circuit.clone());
    }
    Ok(results)
}

/// The smallest circuit of cells within `limit`, or the fastest if no round meets it.
pub fn optimize_within(
    circuit: &Circuit,
    library: &Library,
    limit: MaxDelay,
    rounds: u64,
) -> Result<Timed> {
    let round = |circuit: &Circuit, seed, resumes| {
        let saturated = saturate(circuit, library, true);
        extract_timed(&saturated, circuit, library, limit, seed, resumes)
    };
    let rank = |timed: &Timed| match limit {
        MaxDelay::AtMost(limit) => (timed.delay.max(limit), timed.area),
        _ => (timed.delay, timed.area),
    };
    let mut last = round(circuit, 0, false)?;
    let mut best = last.clone();
    let mut resumes = true;
    for seed in 1..rounds {
        let (delay, area) = rank(&last);
        last = round(&last.circuit, seed, resumes)?;
        let has_gained = rank(&last) < (delay, area * (1.0 - LEAST_GAIN));
        resumes = has_gained || !resumes;
        if rank(&last) < rank(&best) {
            best = last.clone();
        }
    }
    Ok(best)
}

fn extract_dag(egraph: &EGraph, root: Id, library: &Library, seed: u64) -> Result<RecExpr<Logic>> {
    let graph = FromEgg::new(egraph, &[root], |_, node| library.cost(node))?;
    let mut settings = Settings::default();
    settings.seed = seed;
    let extraction = eboost::extract(graph.egraph(), &settings)?;
    Ok(graph.term(&extraction)?.0)
}

struct TreeArea<'a>(&'a Library);

impl CostFunction<Logic> for TreeArea<'_> {
    type Cost = f64;

    fn cost<C: FnMut(Id) -> f64>(&mut self, node: &Logic, mut costs: C) -> f64 {
        node.fold(self.0.cost(node), |sum, child| sum + costs(child))
    }
}
