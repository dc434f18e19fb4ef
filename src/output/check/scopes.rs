//! Checks a result that has scopes.

use hashbrown::HashMap;

use super::{check_figures, find_choices};
use crate::graph::scopes::{ScopeId, Unfolded};
use crate::input::problem::Problem;
use crate::input::read::Claim;
use crate::message::message;
use crate::{Message, Name, Objective, Setting};

/// Gives the cost, and the number of chosen nodes in all scopes.
pub(super) fn check(problem: &Problem, claim: &Claim) -> Result<(f64, usize), Message> {
    let Problem {
        egraph,
        graph,
        weights,
        ..
    } = problem;
    if weights.is_empty() {
        return Err(message!(
            "it has scopes, but no child has a weight; give the same {} that it was made with",
            Setting::SCOPES
        ));
    } else if claim.objective != Objective::Dag || claim.alternatives.len() + claim.front.len() > 0
    {
        return Err(
            "with scopes it needs the dag objective, and can have no alternatives and no front"
                .into(),
        );
    }
    let within = |scope: ScopeId, fault: Message| match scope {
        Some(root) => message!(
            "in the scope {}, {}",
            Name::class(egraph.class_name(root)),
            fault
        ),
        None => fault,
    };
    let (mut claims, mut choices) = (vec![(None, claim)], HashMap::new());
    for (root, inner) in &claim.scopes {
        let missing = || {
            message!(
                "its scope {} is not a class of the e-graph",
                Name::class(root)
            )
        };
        claims.push((Some(egraph.find_class(root).ok_or_else(missing)?), inner));
    }
    for &(scope, claim) in &claims {
        let take = |node| {
            choices
                .insert((scope, graph.class_of(node)), node)
                .is_none()
        };
        find_choices(egraph, claim, take).map_err(|fault| within(scope, fault))?;
    }

    let choice = |scope, class| choices.get(&(scope, class)).copied();
    let term = Unfolded::new((graph, weights), &graph.roots, choice)
        .map_err(|(scope, flaw)| within(scope, problem.describer().describe(&flaw)))?;
    let (costs, mut magnitudes) = (term.costs(graph, weights), HashMap::new());
    for &(scope, node) in &term.origin {
        choices.remove(&(scope, graph.class_of(node)));
        let size = weights
            .price(graph, node, |child| costs[&Some(child)])
            .abs();
        let largest = magnitudes.entry(scope).or_insert(size);
        *largest = size.max(*largest);
    }
    if let Some(&(scope, class)) = choices.keys().min() {
        let class = Name::class(egraph.class_name(class));
        return Err(within(
            scope,
            message!("it has a choice for class {}, which is not needed", class),
        ));
    }
    // From the inside, as a wrong cost there makes all that pay for it wrong.
    for &(scope, claim) in claims.iter().rev() {
        let cost = costs
            .get(&scope)
            .ok_or_else(|| within(scope, "it has no choices".into()))?;
        check_figures(claim, *cost, magnitudes[&scope]).map_err(|fault| within(scope, fault))?;
    }
    Ok((costs[&None], term.origin.len()))
}
