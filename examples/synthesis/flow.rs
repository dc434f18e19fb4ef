//! Rounds of saturation and extraction, with either extractor.

use anyhow::Result;
use eboost::{FromEgg, MaxDelay, Settings};
use egg::{CostFunction, Extractor, Id, Language, RecExpr};

use crate::balance::balance;
use crate::cells::add_cells;
use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::{EGraph, Logic};
use crate::network::Network;
use crate::resubstitute::resubstitute;
use crate::rewrites::{load, restructure, simplify};
use crate::timing::{Timed, extract_timed};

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
        let (egraph, root) = saturate(&circuit, library, false);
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
    let round = |circuit: &Circuit, seed| {
        let (egraph, root) = saturate(circuit, library, true);
        extract_timed(&egraph, root, circuit, library, limit, seed)
    };
    let rank = |timed: &Timed| match limit {
        MaxDelay::AtMost(limit) => (timed.delay.max(limit), timed.area),
        _ => (timed.delay, timed.area),
    };
    let mut last = round(circuit, 0)?;
    let mut best = last.clone();
    for seed in 1..rounds {
        last = round(&last.circuit, seed)?;
        if rank(&last) < rank(&best) {
            best = last.clone();
        }
    }
    Ok(best)
}

fn saturate(circuit: &Circuit, library: &Library, timed: bool) -> (EGraph, Id) {
    let (mut egraph, root, gates) = load(circuit, library);
    let loaded = Network::new(&egraph, &gates);
    restructure(&mut egraph);
    if timed {
        balance(&mut egraph, &loaded);
    }
    simplify(&mut egraph);
    let network = Network::new(&egraph, &gates);
    resubstitute(&mut egraph, &network);
    simplify(&mut egraph);
    let network = Network::new(&egraph, &gates);
    add_cells(&mut egraph, &network, library, timed);
    (egraph, root)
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
