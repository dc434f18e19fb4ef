//! A verified result, with its evidence.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

use super::choices::Choices;
use crate::constraints::{Constraints, Measures};
use crate::graph::verify::Term;
use crate::graph::{Graph, Proof};
use crate::input::scopes::ScopeTable;
use crate::progress::{self, Log, Progress, Stage};
use crate::{EGraph, Error, Front, Objective, Scope, Start, Warning};

/// Whether an extraction is proved to be the cheapest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The lower bound meets the cost, for the input graph.
    Optimal,
    /// Valid, but a cheaper extraction may exist.
    Feasible,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
        })
    }
}

/// Where a lower bound came from, which determines how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoundSource {
    /// eboost's own reductions and exact arithmetic.
    Eboost,
    /// A solver that eboost ran, with eboost's parameters.
    Solver,
    /// A solver's bound that [`decode`](crate::decode) read from a file. Some solver parameters
    /// make a bound wrong, and the file does not record them.
    SolutionFile,
}

impl fmt::Display for BoundSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Eboost => "eboost",
            Self::Solver => "solver",
            Self::SolutionFile => "solution-file",
        })
    }
}

/// One node for each class that the roots need, checked against the input graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extraction {
    /// What `cost` measures.
    pub objective: Objective,
    /// Whether `cost` is proved to be the least.
    pub status: Status,
    /// The cost, recomputed from the input graph. Always finite.
    pub cost: f64,
    /// No extraction of the input graph costs less. Equal to `cost` when optimal.
    pub lower_bound: Option<f64>,
    /// Where `lower_bound` came from, if there is one.
    pub bound_source: Option<BoundSource>,
    /// A solver's bound on a pruned model. It says nothing about the input graph.
    pub model_bound: Option<f64>,
    /// Under a [`max_delay`](crate::Settings::max_delay), the largest sum of delays along a path
    /// from a root to a leaf.
    pub delay: Option<f64>,
    /// The total of each resource that has one of the [`budgets`](crate::Settings::budgets).
    pub uses: BTreeMap<String, f64>,
    /// The inner [scopes](crate::Settings::scopes), in the order of their root classes.
    pub scopes: Vec<Scope>,
    /// Up to [`Settings::alternatives`](crate::Settings::alternatives) further extractions, cheapest
    /// first. Each has this one's bound, and is `Optimal` only if it ties with an optimal result.
    pub alternatives: Vec<Extraction>,
    /// Whether all of these are proved: this extraction is optimal; each alternative is the
    /// cheapest that differs enough from all earlier ones; and, if there are fewer than requested,
    /// no other exists.
    pub alternatives_proved: bool,
    /// Under [`Settings::front`](crate::Settings::front), extractions by rising delay or use and
    /// strictly falling cost. The last is this one. The bound and the status of each are for all
    /// extractions with at most its delay or use.
    pub front: Vec<Extraction>,
    /// Whether all of these are proved: this extraction is optimal; no extraction beats an entry
    /// in cost or measure and matches it in the other; the first of several entries has the least
    /// measure; and, if there are fewer than requested, no other exists.
    pub front_proved: bool,
    /// Warnings, such as for a skipped root or a solver that failed.
    pub warnings: Vec<Warning>,
    /// Alternatives were asked for, though there may be none.
    pub(crate) lists_alternatives: bool,
    /// What the front trades against cost, if there is one.
    pub(crate) front_measure: Option<Front>,
    /// With the e-graph's own weights, it says which children start a scope.
    pub(crate) scope_table: ScopeTable,
    /// Those of the outermost scope.
    pub(crate) choices: Choices,
    pub(crate) log: Log,
}

impl Extraction {
    /// `graph` is the e-graph's own graph with its roots, on which `term` was verified.
    pub(crate) fn new(
        egraph: &EGraph,
        graph: &Graph,
        term: &Term,
        objective: Objective,
        proof: Proof,
    ) -> Result<Self, Error> {
        let cost = match objective {
            Objective::Dag => term.dag_cost(graph),
            Objective::Tree => term.tree_cost(graph).nearest(),
            Objective::Depth => term.depth_cost(graph).nearest(),
        };
        Self::of(
            Choices::new(egraph, &graph.roots, term.nodes()),
            cost,
            objective,
            proof,
        )
    }

    pub(super) fn of(
        choices: Choices,
        cost: f64,
        objective: Objective,
        proof: Proof,
    ) -> Result<Self, Error> {
        if !cost.is_finite() {
            return Err(Error::Overflow { objective });
        }
        let (status, lower_bound) = match proof {
            Proof::Optimal => (Status::Optimal, Some(cost)),
            // Adding a huge offset can round an open bound up to the cost.
            Proof::AtLeast(bound) if bound.is_finite() => {
                (Status::Feasible, Some(bound.min(cost.next_down())))
            }
            _ => (Status::Feasible, None),
        };
        Ok(Self {
            objective,
            status,
            cost,
            lower_bound,
            bound_source: lower_bound.map(|_| BoundSource::Eboost),
            model_bound: None,
            delay: None,
            uses: BTreeMap::new(),
            alternatives: Vec::new(),
            alternatives_proved: false,
            lists_alternatives: false,
            front: Vec::new(),
            front_proved: false,
            front_measure: None,
            warnings: Vec::new(),
            scopes: Vec::new(),
            scope_table: ScopeTable::new(),
            choices,
            log: Log::default(),
        })
    }

    /// Adds the measures of `term`, which this was made from. One that breaks a constraint is withheld.
    pub(crate) fn within(
        mut self,
        constraints: &Constraints,
        graph: &Graph,
        term: &Term,
    ) -> Result<Self, Error> {
        let invalid = |fault| Error::Internal(format!("the extraction is invalid: {fault}"));
        let Measures { delay, uses } = constraints.measure(graph, term).map_err(invalid)?;
        (self.delay, self.uses) = (delay, uses);
        Ok(self)
    }

    /// The delay or the use of an entry, whichever this extraction's front is about.
    pub(crate) fn measure_of(&self, entry: &Self) -> Option<f64> {
        match self.front_measure.as_ref()? {
            Front::Delay => entry.delay,
            Front::Resource(name) => entry.uses.get(name).copied(),
        }
    }

    /// The ids of the root classes, without repeats.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = &str> {
        self.choices.ids().roots.iter()
    }

    /// The class id and the chosen node's id, for exactly the classes that the roots need in the
    /// outermost scope.
    pub fn choices(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.choices.pairs()
    }

    /// The id of the node chosen in a class, or `None` if no root needs the class.
    pub fn choice(&self, class: &str) -> Option<&str> {
        let ids = self.choices.ids();
        Some(ids.nodes.get(ids.classes.find_sorted(class)?))
    }

    /// `(cost - lower_bound) / |cost|`: at most this fraction of the cost can still be saved.
    pub fn gap(&self) -> Option<f64> {
        progress::gap(self.cost, self.lower_bound?)
    }

    /// The time spent in each stage. Stages that ran in parallel each count in full.
    pub fn timings(&self) -> &[(Stage, Duration)] {
        &self.log.timings.0
    }

    /// Every improvement of the cost or the bound, in order, and then the end of the run.
    pub fn trace(&self) -> &[Progress] {
        &self.log.trace
    }

    /// Writes the result in the `eboost-result/1` format.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        let document = Document {
            format: "eboost-result/1",
            objective: self.objective.to_string(),
            status: self.status.to_string(),
            cost: self.cost,
            delay: self.delay,
            uses: &self.uses,
            lower_bound: self.lower_bound,
            bound_source: self.bound_source.map(|source| source.to_string()),
            model_bound: self.model_bound,
            warnings: &self.warnings,
            roots: self.roots().collect(),
            choices: &self.choices,
            scopes: &self.scopes,
            alternatives_proved: self.lists_alternatives.then_some(self.alternatives_proved),
            alternatives: self
                .lists_alternatives
                .then(|| self.alternatives.iter().map(Entry::from).collect()),
            front_proved: self.front_measure.as_ref().map(|_| self.front_proved),
            front: self.front.iter().map(Entry::with_bound).collect(),
        };
        serde_json::to_writer_pretty(&mut out, &document)?;
        out.write_all(b"\n")?;
        out.flush()
    }
}

impl From<&Extraction> for Start {
    fn from(extraction: &Extraction) -> Self {
        Self {
            front: extraction.front.iter().map(Self::from).collect(),
            ..Self::new("the starting term", extraction.choices())
        }
    }
}

#[derive(serde::Serialize)]
struct Document<'a> {
    format: &'a str,
    objective: String,
    status: String,
    cost: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    uses: &'a BTreeMap<String, f64>,
    lower_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound_source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model_bound: Option<f64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [Warning],
    roots: Vec<&'a str>,
    choices: &'a Choices,
    #[serde(serialize_with = "scopes", skip_serializing_if = "<[_]>::is_empty")]
    scopes: &'a [Scope],
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives_proved: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives: Option<Vec<Entry<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    front_proved: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    front: Vec<Entry<'a>>,
}

/// An alternative, or an entry of the front.
#[derive(serde::Serialize)]
struct Entry<'a> {
    cost: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    uses: &'a BTreeMap<String, f64>,
    /// An alternative has no such key.
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Option<f64>>,
    choices: &'a Choices,
}

impl<'a> Entry<'a> {
    fn with_bound(entry: &'a Extraction) -> Self {
        Self {
            lower_bound: Some(entry.lower_bound),
            ..entry.into()
        }
    }
}

impl<'a> From<&'a Extraction> for Entry<'a> {
    fn from(entry: &'a Extraction) -> Self {
        Self {
            cost: entry.cost,
            delay: entry.delay,
            uses: &entry.uses,
            lower_bound: None,
            choices: &entry.choices,
        }
    }
}

fn scopes<S: serde::Serializer>(scopes: &[Scope], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(scopes.iter().map(|scope| (scope.root(), scope)))
}
