//! The `.eboost` map: all that is needed to decode a model's solutions without the e-graph.

mod constraints;
mod excerpt;
mod file;
mod limit;

use std::fmt;
use std::io::Read;
use std::path::Path;

use eboost_formats::Fingerprint;

pub(crate) use constraints::Stored;
pub(crate) use excerpt::Excerpt;
pub(crate) use file::{Body, Record, peek};

use crate::constraints::Constraints;
use crate::graph::verify::{Term, verify};
use crate::graph::{Graph, NodeId, Proof, Selection};
use crate::input::problem::Problem;
use crate::input::read::open;
use crate::{EGraph, Error, Extraction, Objective};

/// The data that [`decode`](crate::decode) needs to turn a model's solutions into extractions.
/// [`compile`](crate::compile) writes it.
///
/// It holds the part of the e-graph that the model's solutions can use, the best extraction that
/// was found before the solver, and the lower bound.
pub struct Map {
    pub(crate) fingerprint: Fingerprint,
    pub(crate) record: Record,
    pub(crate) egraph: EGraph,
    /// The e-graph's own graph with its roots.
    pub(crate) graph: Graph,
    /// The choices that the reductions made, which the model does not have.
    pub(crate) settled: Selection,
    pub(crate) incumbent: Term,
    constraints: Constraints,
    /// Whether a solver can be wrong about the model at its default tolerances.
    pub(crate) is_model_unsound: bool,
    /// Whether CBC can, with the parameters that the model's release gave it.
    pub(crate) misleads_cbc: bool,
}

impl Map {
    /// Reads a map from a file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (file, name) = open(path.as_ref())?;
        Self::read(file, &name)
    }

    /// Reads a map. `name` identifies it in messages. The reader does not need to be buffered.
    pub fn read(reader: impl Read, name: &str) -> Result<Self, Error> {
        let (fingerprint, body) = file::read(reader, name)?;
        Self::from_body(fingerprint, &body, name).ok_or_else(|| file::damaged(name))
    }

    /// The part of the e-graph that solutions can use, with its ids, ops, children and costs.
    pub fn egraph(&self) -> &EGraph {
        &self.egraph
    }

    /// Why a term of the map's graph breaks a constraint, if it does.
    pub(crate) fn violation(&self, term: &Term) -> Option<String> {
        let fault = self.constraints.measure(&self.graph, term).err()?;
        Some(format!(
            "{fault}; compile again, and run the solver with its default tolerances"
        ))
    }

    /// The result for a term of the map's graph that breaks no constraint.
    pub(crate) fn extraction(&self, term: &Term, proof: Proof) -> Result<Extraction, Error> {
        let extraction = Extraction::new(&self.egraph, &self.graph, term, Objective::Dag, proof)?;
        extraction.within(&self.constraints, &self.graph, term)
    }

    /// A checksum does not make the content consistent, so nothing here is trusted.
    fn from_body(fingerprint: Fingerprint, body: &Body, name: &str) -> Option<Self> {
        let (excerpt, record, stored) = body.parse()?;
        let (egraph, graph) = excerpt.egraph(name)?;
        let node = |node: u32| Some(NodeId(node)).filter(|_| (node as usize) < graph.node_count());
        let selection = |nodes: &[u32]| {
            let nodes: Option<Vec<_>> = nodes.iter().copied().map(node).collect();
            Some(Selection::of(&graph, nodes?))
        };
        if record
            .columns
            .iter()
            .flatten()
            .any(|&column| node(column).is_none())
        {
            return None;
        }
        let incumbent = verify(&graph, &selection(&excerpt.incumbent)?).ok()?;
        let is_model_unsound = body.version == file::WITH_UNSOUND_MODEL
            && matches!(&stored[..], [Stored::Delay(limit, _)] if limit.is_too_fine_for_version_2());
        let constraints = constraints::restore(&stored, &graph)?;
        constraints.measure(&graph, &incumbent).ok()?;
        Some(Self {
            fingerprint,
            record,
            settled: selection(&excerpt.settled)?,
            incumbent,
            misleads_cbc: body.version < file::WITH_EXACT_BUDGETS
                && !constraints.budgets().is_empty(),
            constraints,
            is_model_unsound,
            egraph,
            graph,
        })
    }
}

/// A hash of the problem, which all its maps share.
pub(crate) fn identity(problem: &Problem) -> u64 {
    excerpt::identity(problem, &constraints::identity_bytes(problem))
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map")
            .field("fingerprint", &format_args!("{}", self.fingerprint))
            .field("egraph", &self.egraph)
            .finish_non_exhaustive()
    }
}
