//! Extraction with no solver.

use super::context::{Run, time_for_result};
use super::driver::{Goal, drive};
use super::{alternatives, front, scopes};
use crate::engine::tree;
use crate::graph::verify::verify;
use crate::{EGraph, Error, Extraction, Objective, Settings, Stage};

/// Finds a low-cost extraction and a lower bound, without a solver.
///
/// The result is verified against `egraph`. When the time limit passes or the run is cancelled,
/// it is the best found so far. Ties are broken by ids and the seed, never by the input's order.
///
/// ```
/// let json = r#"{"root_eclasses": ["R"], "nodes": {
///     "mul": {"op": "*", "eclass": "R", "cost": 4, "children": ["x", "x"]},
///     "square": {"op": "square", "eclass": "R", "cost": 2, "children": ["x"]},
///     "x": {"op": "x", "eclass": "X", "cost": 1}}}"#;
/// let egraph = eboost::EGraph::from_reader(json.as_bytes())?;
/// let best = eboost::extract(&egraph, &eboost::Settings::default())?;
/// assert_eq!((best.cost, best.status), (3.0, eboost::Status::Optimal));
/// assert_eq!(best.choice("R"), Some("square"));
/// # Ok::<(), eboost::Error>(())
/// ```
pub fn extract(egraph: &EGraph, settings: &Settings) -> Result<Extraction, Error> {
    let mut run = Run::new(egraph, settings, time_for_result(settings))?;
    if !run.problem.weights.is_empty() {
        let goes_on = settings.time_limit.is_some() && !settings.greedy;
        return scopes::extract(&run, goes_on.then_some(extract));
    } else if settings.objective != Objective::Dag {
        return Ok(run.deliver(extract_tree(&run)?));
    }
    let best = drive(&run, &mut Goal::Term)?.best;
    if settings.front.is_some() {
        return front::find(&mut run, &mut Goal::Term, best);
    }
    let found = alternatives::find(&mut run, &best);
    Ok(run.deliver(alternatives::conclude(&run, &best, found)?))
}

/// Under the tree or the depth objective.
fn extract_tree(run: &Run) -> Result<Extraction, Error> {
    let (graph, monitor) = (&run.problem.graph, &run.monitor);
    let cheapest = || tree::cheapest(graph, run.settings.objective, &monitor.clock);
    let found = monitor.stage(Stage::Order, cheapest);
    let (selection, proof) = found.map_err(|root| run.problem.no_term(root))?;
    let term = verify(graph, &selection).map_err(|flaw| flaw.internal_error("the extraction"))?;
    let mut result = run.conclude(|| run.extraction(&term, proof))?;
    result.warnings.clone_from(&run.problem.warnings);
    Ok(result)
}

#[cfg(feature = "egg")]
impl<L: egg::Language + std::fmt::Display> crate::FromEgg<L> {
    /// Replaces `egg::Extractor::new(egraph, function).find_best(root)`, with the default settings.
    /// See [`from_cost_function`](Self::from_cost_function) for the functions that it takes.
    ///
    /// ```
    /// let mut egraph = egg::EGraph::<egg::SymbolLang, ()>::default();
    /// let root = egraph.add_expr(&"(* (f x) (f x))".parse()?);
    /// egraph.rebuild();
    /// let (cost, term) = eboost::FromEgg::find_best(&egraph, egg::AstSize, root)?;
    /// assert_eq!((cost, term.to_string()), (3.0, "(* (f x) (f x))".into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_best<N: egg::Analysis<L>>(
        egraph: &egg::EGraph<L, N>,
        function: impl egg::CostFunction<L, Cost: num_traits::FromPrimitive + num_traits::ToPrimitive>,
        root: egg::Id,
    ) -> Result<(f64, egg::RecExpr<L>), Error> {
        let graph = Self::from_cost_function(egraph, &[root], function)?;
        let best = extract(graph.egraph(), &Settings::default())?;
        Ok((best.cost, graph.term(&best)?.0))
    }
}
