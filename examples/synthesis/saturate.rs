//! The steps that grow one round's e-graph from a circuit.

use egg::Id;

use crate::balance::balance;
use crate::cells::add_cells;
use crate::circuit::Circuit;
use crate::library::Library;
use crate::logic::{EGraph, Logic};
use crate::network::Network;
use crate::resubstitute::resubstitute;
use crate::rewrites::{load, restructure, simplify};

pub struct Saturated {
    pub egraph: EGraph,
    pub root: Id,
    /// The nodes of the circuit itself, children first.
    pub gates: Vec<Logic>,
}

pub fn saturate(circuit: &Circuit, library: &Library, timed: bool) -> Saturated {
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
    Saturated {
        egraph,
        root,
        gates,
    }
}
