//! Checks a result from any source against its e-graph.

mod scopes;

use std::collections::BTreeMap;
use std::io::Read;

use crate::constraints::Measures;
use crate::graph::Proof;
use crate::graph::distance::Distances;
use crate::graph::precision;
use crate::graph::verify::{self, Term};
use crate::graph::{Graph, NodeId, Selection};
use crate::input::problem::Problem;
use crate::input::read::{self, Claim};
use crate::message::{listed, message, quoted};
use crate::{
    EGraph, Error, Extraction, Front, Message, Name, Objective, Setting, Settings, Warning,
};

/// What [`check`] found in a valid result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The result's objective, or the DAG cost if it names none.
    pub objective: Objective,
    /// The cost, recomputed from the e-graph.
    pub cost: f64,
    /// The number of chosen nodes, in all scopes.
    pub nodes: usize,
    /// Under a [`max_delay`](Settings::max_delay), the result's delay, recomputed.
    pub delay: Option<f64>,
    /// The total of each resource that has one of the [`budgets`](Settings::budgets), recomputed.
    pub uses: BTreeMap<String, f64>,
    /// The number of alternatives, which are all valid too.
    pub alternatives: usize,
    /// The number of entries of its front, which are all valid too.
    pub front: usize,
    /// Whether the result says `optimal`. Its bound meets its cost, but the bound itself is not
    /// verified.
    pub claims_optimal: bool,
    /// Warnings, such as for a skipped root.
    pub warnings: Vec<Warning>,
}

/// Checks a result in JSON and recomputes its cost. `name` identifies it in messages.
///
/// The result needs only `choices`. Its `cost`, `lower_bound`, `status` and `roots` are checked
/// where present. The roots come from the first of these that has any: the settings, the e-graph,
/// the result. The result and its `alternatives` must meet the settings' delay limit and budgets.
/// The alternatives must also be in order of cost, and differ in [`Settings::differ`] nodes. The
/// entries of a `front` must be valid too, with rising delay or use and falling cost. A result that is readable but wrong gives [`Error::Invalid`].
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder.add_node("x", "X", "x", 3.0, &[]).add_root("X");
/// let (egraph, settings) = (builder.build()?, eboost::Settings::default());
/// let result = r#"{"choices": {"X": "x"}}"#;
/// assert_eq!(eboost::check(&egraph, result.as_bytes(), "result", &settings)?.cost, 3.0);
/// # Ok::<(), eboost::Error>(())
/// ```
pub fn check(
    egraph: &EGraph,
    result: impl Read,
    name: &str,
    settings: &Settings,
) -> Result<Checked, Error> {
    let claim = read::result(result, name, settings)?;
    let invalid = |message| Error::Invalid {
        file: name.to_owned(),
        message,
    };
    let mut settings = settings.clone();
    if settings.roots.is_empty() && egraph.declared_roots().len() == 0 {
        if let Some(root) = claim
            .roots
            .iter()
            .find(|root| egraph.find_class(root).is_none())
        {
            return Err(invalid(message!(
                "its root {} is not a class of the e-graph",
                Name::class(root)
            )));
        }
        settings.roots = claim.roots.iter().map(String::from).collect();
    }
    if let Some(entry) = claim.front.first() {
        let resources = entry.uses.keys().cloned().map(Front::Resource);
        let stated = resources.chain(entry.delay.map(|_| Front::Delay));
        stated.for_each(|measure| settings.measure(&measure));
    }
    let problem = Problem::without_constants(egraph, &settings)?;
    check_roots(&problem, &claim).map_err(invalid)?;
    let objective = claim.objective;
    let (cost, nodes, Measures { delay, uses }) =
        if problem.weights.is_empty() && claim.scopes.is_empty() {
            let (graph, term) = (
                &problem.graph,
                check_choices(&problem, &claim).map_err(invalid)?,
            );
            let cost = Extraction::new(egraph, graph, &term, objective, Proof::None)?.cost;
            check_numbers(graph, &term, &claim, cost).map_err(invalid)?;
            let measures = check_constraints(&problem, &term, &claim).map_err(invalid)?;
            check_alternatives(&problem, &term, &claim, &settings).map_err(invalid)?;
            check_front(&problem, &claim).map_err(invalid)?;
            (cost, term.nodes().len(), measures)
        } else {
            let (cost, nodes) = scopes::check(&problem, &claim).map_err(invalid)?;
            (cost, nodes, Measures::default())
        };
    if !cost.is_finite() {
        return Err(Error::Overflow { objective });
    }
    Ok(Checked {
        objective,
        cost,
        nodes,
        delay,
        uses,
        alternatives: claim.alternatives.len(),
        front: claim.front.len(),
        claims_optimal: claim.optimal,
        warnings: problem.warnings,
    })
}

fn check_roots(problem: &Problem, claim: &Claim) -> Result<(), Message> {
    let name = |&root| problem.egraph.class_name(root);
    let mut wanted: Vec<&str> = problem.graph.roots.iter().map(name).collect();
    let mut claimed: Vec<&str> = claim.roots.iter().collect();
    wanted.sort_unstable();
    claimed.sort_unstable();
    claimed.dedup();
    if claimed.is_empty() || claimed == wanted {
        return Ok(());
    }
    let [claimed, wanted] =
        [claimed, wanted].map(|ids| listed(ids.into_iter().map(Name::class), ", "));
    Err(message!(
        "its roots are {}, not {}; if it was made with {}, give the same roots here",
        claimed,
        wanted,
        Setting::ROOTS
    ))
}

/// The claim's nodes. `take` gets each, and says whether it is the first of its class.
fn find_choices(
    egraph: &EGraph,
    claim: &Claim,
    mut take: impl FnMut(NodeId) -> bool,
) -> Result<(), Message> {
    for (class_id, node_id) in claim.classes.iter().zip(claim.nodes.iter()) {
        let fault = |what: &str| {
            let (node, class) = (Name::node(node_id), Name::class(class_id));
            message!("it chooses node {} in class {}, {what}", node, class)
        };
        let class = egraph
            .find_class(class_id)
            .ok_or_else(|| fault("which the e-graph lacks"))?;
        let node = egraph
            .find_node(class, node_id)
            .ok_or_else(|| fault("which has no such node"))?;
        if !take(node) {
            return Err(fault("which has a choice already"));
        }
    }
    Ok(())
}

fn check_choices(problem: &Problem, claim: &Claim) -> Result<Term, Message> {
    let (egraph, graph) = (problem.egraph, &problem.graph);
    let mut selection = Selection::empty(graph);
    find_choices(egraph, claim, |node| {
        let is_first = selection.get(graph.class_of(node)).is_none();
        selection.set(graph.class_of(node), node);
        is_first
    })?;
    let class_name = |class| Name::class(egraph.class_name(class));
    let term =
        verify::verify(graph, &selection).map_err(|flaw| problem.describer().describe(&flaw))?;
    if term.nodes().len() == claim.classes.len() {
        return Ok(term);
    }
    let needed = term.selection(graph);
    let chosen = selection.nodes().map(|node| graph.class_of(node));
    let extra: Vec<_> = chosen
        .filter(|&class| needed.get(class).is_none())
        .collect();
    Err(message!(
        "it has choices for classes that no root needs: {}; without them its DAG cost is {}",
        listed(extra.into_iter().map(class_name), ", "),
        term.dag_cost(graph).to_string()
    ))
}

fn check_numbers(graph: &Graph, term: &Term, claim: &Claim, cost: f64) -> Result<(), Message> {
    check_figures(claim, cost, largest_cost(graph, term))
}

/// `magnitude` is the size of the largest term in the cost's sum.
fn check_figures(claim: &Claim, cost: f64, magnitude: f64) -> Result<(), Message> {
    let meets = |stated| precision::agrees(stated, cost, magnitude);
    match (claim.cost, claim.lower_bound) {
        (Some(stated), _) if !meets(stated) => Err(message!(
            "it states the {} cost {stated:?}, but its choices cost {cost:?}",
            claim.objective.to_string()
        )),
        (_, Some(bound)) if bound > cost && !meets(bound) => Err(message!(
            "its lower bound {bound:?} is above its cost {cost:?}"
        )),
        (_, None) if claim.optimal => Err("it says optimal, but has no lower bound".into()),
        (_, Some(bound)) if claim.optimal && !meets(bound) => Err(message!(
            "it says optimal, but its lower bound {bound:?} is below its cost {cost:?}"
        )),
        _ => Ok(()),
    }
}

fn check_constraints(problem: &Problem, term: &Term, claim: &Claim) -> Result<Measures, Message> {
    if !problem.constraints.is_empty() && claim.objective != Objective::Dag {
        return Err(message!(
            "its objective is {}, and a delay limit or a budget needs dag",
            claim.objective.to_string()
        ));
    }
    let measures = problem.constraints.measure(&problem.graph, term)?;
    for (resource, &total) in &measures.uses {
        if let Some(stated) = claim
            .uses
            .get(resource)
            .filter(|&&stated| !precision::agrees(stated, total, total))
        {
            return Err(message!(
                "it states that it uses {stated} of {}, but its choices use {total}; give the same \
                 {} that the result was made with",
                quoted(resource),
                Setting::USES
            ));
        }
    }
    match (claim.delay, measures.delay) {
        (Some(stated), Some(delay)) if !precision::agrees(stated, delay, delay) => Err(message!(
            "it states the delay {stated}, but its choices have {delay}; give the same {} that the \
             result was made with",
            Setting::DELAYS
        )),
        _ => Ok(measures),
    }
}

fn check_alternatives(
    problem: &Problem,
    result: &Term,
    claim: &Claim,
    settings: &Settings,
) -> Result<(), Message> {
    let (graph, count, differ) = (&problem.graph, claim.alternatives.len(), settings.differ);
    if count == 0 {
        return Ok(());
    } else if claim.objective != Objective::Dag {
        return Err(message!(
            "its objective is {}, and alternatives need dag",
            claim.objective.to_string()
        ));
    } else if (1..count).contains(&settings.alternatives) {
        return Err(message!(
            "it has {count} alternatives, not at most {}",
            settings.alternatives.to_string()
        ));
    }
    let name = |number| {
        if number == 0 {
            "the result".to_owned()
        } else {
            format!("alternative {number}")
        }
    };
    let (mut others, mut before) = (Distances::new(graph, result), result.dag_cost(graph));
    for (alternative, number) in claim.alternatives.iter().zip(1..) {
        let mut check = || {
            let term = check_choices(problem, alternative)?;
            let cost = term.dag_cost(graph);
            check_numbers(graph, &term, alternative, cost)?;
            check_constraints(problem, &term, alternative)?;
            if cost < before && !precision::agrees(before, cost, largest_cost(graph, &term)) {
                return Err(message!(
                    "it costs {cost:?}, less than {}; put the cheapest first",
                    name(number - 1)
                ));
            }
            if let Some((other, least)) = others.too_close(&term, differ) {
                return Err(message!(
                    "it differs from {} in {least} nodes, and not in {differ}",
                    name(other)
                ));
            }
            others.add(&term);
            Ok(cost)
        };
        before = check().map_err(|fault| message!("{}: {}", name(number), fault))?;
    }
    Ok(())
}

fn check_front(problem: &Problem, claim: &Claim) -> Result<(), Message> {
    let graph = &problem.graph;
    // The cost of the entry before, and each of its measures for as long as that has always risen.
    let mut before: Option<(f64, Vec<Option<f64>>)> = None;
    for (entry, number) in claim.front.iter().zip(1..) {
        let mut check = || -> Result<(), Message> {
            let term = check_choices(problem, entry)?;
            let cost = term.dag_cost(graph);
            check_numbers(graph, &term, entry, cost)?;
            let Measures { delay, uses } = check_constraints(problem, &term, entry)?;
            let mut rising = Vec::from_iter(delay.into_iter().chain(uses.into_values()).map(Some));
            if let Some((last_cost, last)) = &before {
                for (own, last) in rising.iter_mut().zip(last) {
                    own.take_if(|own| last.is_none_or(|last| *own <= last));
                }
                if cost >= *last_cost || rising.iter().all(Option::is_none) {
                    return Err("it must cost less than the entry before it, and have a larger delay or use".into());
                }
            }
            before = Some((cost, rising));
            Ok(())
        };
        check().map_err(|fault| message!("entry {number} of the front: {}", fault))?;
    }
    Ok(())
}

fn largest_cost(graph: &Graph, term: &Term) -> f64 {
    term.nodes()
        .iter()
        .fold(0.0, |most, &node| graph.costs[node].abs().max(most))
}
