//! What egglog may extract for some roots, as a problem for eboost, and the way back to terms.

use eboost::{Extraction, Settings, Status};
use egglog::ast::FunctionSubtype;
use egglog::{ArcSort, Core, EGraph, ReadState, TermDag, TermId, Value};
use hashbrown::HashSet;

use crate::class::{Class, Node, first_nodes};
use crate::{Error, Extracted, walk};

/// An `f64` holds every integer below this, and egglog's costs are 64-bit integers.
const EXACT_COSTS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// All that egglog may extract for some roots, at egglog's costs.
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
    pub(crate) roots: Vec<usize>,
}

impl<'a> Graph<'a> {
    /// Each root is a sort and a value of `egraph`, as [`EGraph::eval_expr`] returns them.
    pub fn new(egraph: &'a EGraph, roots: &[(ArcSort, Value)]) -> Result<Self, Error> {
        let (classes, places) = walk::copy(egraph, roots)?;
        let with_term = |(root, place): (usize, Option<usize>)| {
            place.ok_or_else(|| Error::NoTerm {
                root,
                sort: roots[root].0.name().to_owned(),
            })
        };
        let roots = places.into_iter().enumerate().map(with_term);
        Ok(Self {
            egraph,
            classes,
            roots: roots.collect::<Result<_, _>>()?,
        })
    }

    /// Runs [`eboost::extract`]. The settings' own `roots` are ignored.
    pub fn extract(&self, settings: &Settings) -> Result<Extracted, Error> {
        self.run(eboost::extract, settings)
    }

    /// Runs [`eboost::solve`], which goes on to a solver for a proof.
    pub fn solve(&self, settings: &Settings) -> Result<Extracted, Error> {
        self.run(eboost::solve, settings)
    }

    fn run(
        &self,
        method: fn(&eboost::EGraph, &Settings) -> Result<Extraction, eboost::Error>,
        settings: &Settings,
    ) -> Result<Extracted, Error> {
        let ids: Vec<String> = self.classes.iter().map(Class::id).collect();
        let extraction = method(&self.build(&ids)?, &self.narrow(settings))?;
        Ok(self.convert(extraction, &ids, &first_nodes(&self.classes)))
    }

    fn convert(&self, mut extraction: Extraction, ids: &[String], first: &[usize]) -> Extracted {
        let alternatives = std::mem::take(&mut extraction.alternatives).into_iter();
        let chosen = |place: usize| {
            let id = extraction.choice(&ids[place]);
            let number = id.and_then(|id| id.rsplit('-').next()?.parse::<usize>().ok());
            let number = number.expect("a verified extraction has a node in each class it uses");
            &self.classes[place].nodes[number - first[place]]
        };
        let mut termdag = TermDag::default();
        let terms = (self.egraph).read(|state| self.terms(&state, chosen, &mut termdag));
        let of_eclasses = (self.classes.iter().zip(&terms))
            .filter_map(|(class, term)| term.filter(|_| class.sort.is_eq_sort()));
        let mut extracted = Extracted {
            constructors: of_eclasses.collect(),
            terms: self.roots.iter().filter_map(|&root| terms[root]).collect(),
            termdag,
            cost: extraction.cost,
            lower_bound: extraction.lower_bound,
            status: extraction.status,
            delay: extraction.delay,
            alternatives: alternatives
                .map(|other| self.convert(other, ids, first))
                .collect(),
            alternatives_proved: extraction.alternatives_proved,
            warnings: extraction.warnings,
        };
        extracted.alternatives_proved &=
            extracted.alternatives.last().unwrap_or(&extracted).cost < EXACT_COSTS;
        if extracted.cost >= EXACT_COSTS {
            (extracted.status, extracted.lower_bound) = (Status::Feasible, None);
            extracted.warnings.push(
                "the cost is over 2^53 and so rounded, which leaves nothing proved; scale the \
                 costs down"
                    .into(),
            );
        }
        extracted
    }

    fn build(&self, ids: &[String]) -> Result<eboost::EGraph, eboost::Error> {
        let mut builder = eboost::Builder::new();
        let (mut number, mut children) = (0, Vec::new());
        for (class, id) in self.classes.iter().zip(ids) {
            for node in &class.nodes {
                children.clear();
                children.extend(node.children.iter().map(|&child| ids[child].as_str()));
                let cost = node.cost as f64;
                builder.add_node(&class.node_id(number), id, &node.op, cost, &children);
                number += 1;
            }
        }
        for &root in &self.roots {
            builder.add_root(&ids[root]);
        }
        builder.build()
    }

    /// A constructor that these roots cannot use is no misspelling, so it should draw no warning.
    fn narrow(&self, settings: &Settings) -> Settings {
        let nodes = self.classes.iter().flat_map(|class| &class.nodes);
        let used = std::cell::LazyCell::new(|| nodes.map(|node| &*node.op).collect::<HashSet<_>>());
        let applies = |op: &str| {
            let declared = self.egraph.get_function(op);
            let subtype = declared.map(|function| function.func_type().subtype);
            subtype != Some(FunctionSubtype::Constructor) || used.contains(op)
        };
        let mut settings = settings.clone();
        settings.roots.clear();
        settings.exclude_ops.retain(|op| applies(op));
        let costs = settings.costs.iter().filter(|(op, _)| applies(op));
        settings.costs = costs.collect();
        let delays = settings.delays.iter().filter(|(op, _)| applies(op));
        settings.delays = delays.collect();
        settings
    }

    /// The term of each class that the roots need. Terms can be deeper than the call stack.
    fn terms<'n>(
        &self,
        state: &ReadState,
        chosen: impl Fn(usize) -> &'n Node,
        termdag: &mut TermDag,
    ) -> Vec<Option<TermId>> {
        let mut terms = vec![None; self.classes.len()];
        let mut stack: Vec<usize> = self.roots.iter().rev().copied().collect();
        while let Some(place) = stack.pop() {
            if terms[place].is_some() {
                continue;
            }
            let node = chosen(place);
            let children = node.children.iter().map(|&child| terms[child]);
            let Some(children) = children.collect::<Option<Vec<TermId>>>() else {
                stack.push(place);
                stack.extend(node.children.iter().rev());
                continue;
            };
            let Class { sort, value, .. } = &self.classes[place];
            terms[place] = Some(if sort.is_container_sort() {
                let containers = state.container_values();
                sort.reconstruct_termdag_container(containers, *value, termdag, children)
            } else if sort.is_eq_sort() {
                termdag.app(node.op.to_string(), children)
            } else {
                sort.reconstruct_termdag_base(state.base_values(), *value, termdag)
            });
        }
        terms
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
