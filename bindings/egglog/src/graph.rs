//! The extractable part of an e-graph, and the conversion of eboost's choices to egglog terms.

use eboost::{Extraction, Settings};
use egglog::{ArcSort, Core, EGraph, ReadState, TermDag, TermId, Value};
use hashbrown::HashMap;

use crate::class::{Class, NodeId, VALUE_COST};
use crate::problem::{Choices, Method, Problem, Root, Solved};
use crate::{Error, Extracted, walk};

/// A copy of the nodes that egglog could extract for some roots, with egglog's costs.
///
/// ```
/// use egglog::prelude::*;
///
/// let mut egraph = EGraph::default();
/// egraph.parse_and_run_program(None, "(datatype M (Num i64) (Add M M))")?;
/// let root = egraph.eval_expr(&expr!((Add (Num 1) (Num 1))))?;
///
/// let graph = eboost_egglog::Graph::new(&egraph, &[root])?;
/// let best = graph.solve(&Default::default())?;
/// assert_eq!(best.to_egglog(|| "$one".into()), "(let $one (Num 1))\n(Add $one $one)\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Graph<'a> {
    egraph: &'a EGraph,
    pub(crate) classes: Vec<Class>,
    /// `None` for one that has no term.
    pub(crate) roots: Vec<Option<usize>>,
    value_cost: f64,
}

impl<'a> Graph<'a> {
    /// Each root is a sort and a value of `egraph`, as [`EGraph::eval_expr`] returns them.
    pub fn new(egraph: &'a EGraph, roots: &[(ArcSort, Value)]) -> Result<Self, Error> {
        let graph = Self::skipping_empty_roots(egraph, roots)?;
        match graph.roots.iter().position(Option::is_none) {
            Some(root) => Err(Error::NoTerm {
                root,
                sort: roots[root].0.name().to_owned(),
            }),
            None => Ok(graph),
        }
    }

    /// Like [`new`](Self::new), but accepts a root that has no term. Its list of variants is empty,
    /// and the other methods skip it.
    pub fn skipping_empty_roots(
        egraph: &'a EGraph,
        roots: &[(ArcSort, Value)],
    ) -> Result<Self, Error> {
        let (classes, roots) = walk::copy(egraph, roots)?;
        Ok(Self {
            egraph,
            classes,
            roots,
            value_cost: VALUE_COST as f64,
        })
    }

    /// Sets the cost of every number, string or other base value, which is 1 in egglog.
    #[must_use]
    pub fn with_value_cost(self, value_cost: f64) -> Self {
        Self { value_cost, ..self }
    }

    /// Runs [`eboost::extract`]. The settings' own `roots` are ignored.
    pub fn extract(&self, settings: &Settings) -> Result<Extracted, Error> {
        let solved = self.run(eboost::extract, settings)?;
        self.convert(&solved, &solved.extraction)
    }

    /// Runs [`eboost::solve`], which uses a MILP solver to improve the terms or prove them optimal.
    pub fn solve(&self, settings: &Settings) -> Result<Extracted, Error> {
        let solved = self.run(eboost::solve, settings)?;
        self.convert(&solved, &solved.extraction)
    }

    pub(crate) fn problem<'p>(&'p self, settings: &'p Settings) -> Result<Problem<'p>, Error> {
        Ok(Problem::new(
            self.egraph,
            &self.classes,
            self.value_cost,
            settings,
        )?)
    }

    pub(crate) fn run(&self, method: Method, settings: &Settings) -> Result<Solved, Error> {
        let roots: Vec<Root> = self
            .roots
            .iter()
            .flatten()
            .map(|&at| Root::Class(at))
            .collect();
        Ok(self.problem(settings)?.run(method, &roots, settings)?)
    }

    /// The terms of `extraction` and of its alternatives.
    pub(crate) fn convert(
        &self,
        solved: &Solved,
        extraction: &Extraction,
    ) -> Result<Extracted, Error> {
        let choices = solved.choices(extraction)?;
        let mut extracted = self.terms(&choices.roots, &choices, extraction);
        for alternative in &extraction.alternatives {
            extracted
                .alternatives
                .push(self.convert(solved, alternative)?);
        }
        Ok(extracted.without_rounded_proof())
    }

    /// The terms at these places of `choices`, with the figures of `extraction`. They can be deeper than the call stack.
    pub(crate) fn terms(
        &self,
        roots: &[usize],
        choices: &Choices,
        extraction: &Extraction,
    ) -> Extracted {
        let mut extracted = Extracted::without_terms(extraction);
        let mut terms: HashMap<usize, TermId> = HashMap::new();
        let mut stack: Vec<usize> = roots.iter().rev().copied().collect();
        self.egraph.read(|state| {
            while let Some(place) = stack.pop() {
                if terms.contains_key(&place) {
                    continue;
                }
                let (node, ref children) = choices.nodes[place];
                let made = children.iter().map(|child| terms.get(child).copied());
                let Some(made) = made.collect::<Option<Vec<TermId>>>() else {
                    stack.push(place);
                    stack.extend(children.iter().rev());
                    continue;
                };
                let term = self.term(&state, node, made, &mut extracted.termdag);
                if self.classes[node.class].sort.is_eq_sort() {
                    extracted.constructors.insert(term);
                }
                terms.insert(place, term);
            }
        });
        extracted.terms = roots.iter().map(|root| terms[root]).collect();
        extracted
    }

    fn term(
        &self,
        state: &ReadState,
        node: NodeId,
        children: Vec<TermId>,
        termdag: &mut TermDag,
    ) -> TermId {
        let Class { sort, value, nodes } = &self.classes[node.class];
        if sort.is_container_sort() {
            sort.reconstruct_termdag_container(state.container_values(), *value, termdag, children)
        } else if sort.is_eq_sort() {
            termdag.app(nodes[node.index].op.to_string(), children)
        } else {
            sort.reconstruct_termdag_base(state.base_values(), *value, termdag)
        }
    }
}

impl std::fmt::Debug for Graph<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph")
            .field("classes", &self.classes.len())
            .field("roots", &self.roots.len())
            .finish_non_exhaustive()
    }
}
