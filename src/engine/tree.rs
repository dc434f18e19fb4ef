//! The tree and depth objectives.

use crate::Objective;
use crate::graph::Proof;
use crate::graph::enumerate::for_each_term;
use crate::graph::exact::Exact;
use crate::graph::precision::EXACT_UNITS;
use crate::graph::rank::{Ranking, Value, depth_value, tree_value};
use crate::graph::scc::Components;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents, Selection};
use crate::meters::Clock;

/// Steps allowed for repairs, and again for enumeration. Only negative costs on a cycle need any.
const WORK: usize = 50_000_000;

/// The cheapest selection, or a root that has no finite term.
///
/// With a cycle of negative cost the problem is NP-hard, as it contains the longest path. Small
/// graphs of that kind are enumerated; large ones get a valid selection and no proof.
pub(crate) fn cheapest(
    graph: &Graph,
    objective: Objective,
    clock: &Clock,
) -> Result<(Selection, Proof), ClassId> {
    let components = &Components::new(graph, |node| graph.costs[node].is_finite());
    let parents = &Parents::new(graph);
    let indexed = Indexed {
        graph,
        parents,
        components,
    };
    let monotone = !graph.has_negative_cost();
    if monotone && graph.costs.iter().all(|&cost| cost == cost.trunc()) {
        let ranking = rank::<f64>(indexed, objective)?;
        // What was rounded is larger still, and lost either way.
        if graph
            .roots
            .iter()
            .all(|&root| ranking.values[root] < EXACT_UNITS)
        {
            return Ok((ranking.choice, Proof::Optimal));
        }
    }
    let mut ranking = rank::<Exact>(indexed, objective)?;
    let value = |node, values: &[Exact]| value(graph, objective, node, values);
    // Rewards could bring a sum back that has overflowed.
    let in_range = |ranking: &Ranking<Exact>| {
        let usable = ranking
            .order
            .iter()
            .flat_map(|&class| graph.nodes_of(class));
        let is_built = |&child: &ClassId| ranking.choice.get(child).is_some();
        usable
            .filter(|&node| {
                graph.costs[node].is_finite() && graph.children(node).iter().all(is_built)
            })
            .all(|node| value(node, &ranking.values).nearest().is_finite())
    };
    let proved = monotone
        || (repair(graph, components, &mut ranking, value, clock)
            || enumerate(indexed, objective, &mut ranking.choice, clock))
            && in_range(&ranking);
    Ok((
        ranking.choice,
        if proved { Proof::Optimal } else { Proof::None },
    ))
}

fn value<V: Value>(graph: &Graph, objective: Objective, node: NodeId, values: &[V]) -> V {
    match objective {
        Objective::Depth => depth_value(graph, node, values),
        _ => tree_value(graph, node, values),
    }
}

fn rank<V: Value>(indexed: Indexed, objective: Objective) -> Result<Ranking<V>, ClassId> {
    let graph = indexed.graph;
    let value = |node, values: &[V]| value(graph, objective, node, values);
    let ranking = Ranking::new(indexed, value);
    match graph
        .roots
        .iter()
        .find(|&&root| ranking.choice.get(root).is_none())
    {
        Some(&root) => Err(root),
        None => Ok(ranking),
    }
}

/// Bellman-Ford sweeps that refuse to close a cycle. True if no node can improve on its class,
/// which proves every value the least.
fn repair(
    graph: &Graph,
    components: &Components,
    ranking: &mut Ranking<Exact>,
    value: impl Fn(NodeId, &[Exact]) -> Exact,
    clock: &Clock,
) -> bool {
    let Ranking {
        order,
        choice,
        values,
    } = ranking;
    let mut seen = vec![0; graph.class_count()];
    let mut work = 0;
    loop {
        let (mut changed, mut refused) = (false, false);
        for &class in order.iter() {
            for node in graph
                .nodes_of(class)
                .filter(|&node| graph.costs[node].is_finite())
            {
                work += 1 + graph.children(node).len();
                let grounded = graph
                    .children(node)
                    .iter()
                    .all(|&c| choice.get(c).is_some());
                let offered = value(node, values);
                if !(grounded && offered < values[class]) {
                    continue;
                }
                let (stamp, mut stack) = (work, vec![node]);
                let mut cyclic = work > WORK;
                while !cyclic && let Some(next) = stack.pop() {
                    for &child in graph.children(next) {
                        work += 1;
                        cyclic |= child == class;
                        if components.together(child, class) && seen[child] != stamp {
                            seen[child] = stamp;
                            stack.extend(choice.get(child));
                        }
                    }
                }
                refused |= cyclic;
                if !cyclic {
                    choice.set(class, node);
                    values[class] = offered;
                    changed = true;
                }
            }
        }
        if !changed || clock.should_stop() {
            return !changed && !refused;
        }
    }
}

/// Tries every extraction, and keeps the best. True if the budget sufficed.
fn enumerate(indexed: Indexed, objective: Objective, best: &mut Selection, clock: &Clock) -> bool {
    let graph = indexed.graph;
    let cost = |term: &Term| match objective {
        Objective::Depth => term.depth_cost(graph),
        _ => term.tree_cost(graph),
    };
    let mut least = verify(graph, best).map_or(f64::INFINITY.into(), |term| cost(&term));
    for_each_term(
        graph,
        indexed.components,
        WORK,
        &|| clock.should_stop(),
        |term| {
            if cost(&term) < least {
                (least, *best) = (cost(&term), term.selection(graph));
            }
        },
    )
}
