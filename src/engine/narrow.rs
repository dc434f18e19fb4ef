//! Makes a part smaller, and keeps an optimum in it.

use super::bound::{Fate, Rows, carry};
use super::core::Core;
use super::part::Part;
use super::reduce::Reduction;
use super::required::{pin_users, required};
use super::split::split;
use super::view::View;
use crate::constraints::Constraints;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::verify;
use crate::graph::{Graph, NodeId, Parents, Selection, Threads};
use crate::tuning::Tuning;
use crate::tuning::work::LONG_LIST;

/// Makes roots of the classes that every extraction needs, and parts of what they separate.
pub(crate) fn separate(mut part: Part, tuning: &Tuning, threads: Threads) -> Vec<Part> {
    part.view_with(threads);
    root_required(&mut part, tuning);
    split(part)
}

/// Keeps only the nodes that `keep` accepts and the incumbent's, and reduces what is left.
pub(crate) fn narrow(mut part: Part, keep: impl Fn(NodeId) -> bool, tuning: &Tuning) -> Core {
    root_required(&mut part, tuning);
    let mut core = if part.constraints.permit_shortcuts() {
        let (reduction, term) = Reduction::around(&part.graph, keep, &part.term, tuning);
        Core::reduced(reduction, term)
    } else {
        drop_nodes(part.view(), keep).into()
    };
    // So far the core names the nodes of `part`, and not those of the input.
    let mut fates = vec![Fate::Dropped; part.graph.node_count()];
    for node in &mut core.settled {
        fates[*node] = Fate::Settled;
        *node = part.origin[*node];
    }
    let mut rest = core.parts.pop().expect("it has not been split yet");
    for (node, origin) in rest.graph.nodes().zip(&mut rest.origin) {
        fates[*origin] = Fate::Kept(node);
        *origin = part.origin[*origin];
    }
    let rows = carry(&part.dual.rows, &part.graph, part.view().parents, |node| {
        fates[node]
    });
    rest.dual = part.dual.resumed(rows);
    core.parts = split(rest);
    core
}

/// What is safe under any constraints: dropping the nodes that they rule out, or that are dominated.
fn drop_nodes(view: View, keep: impl Fn(NodeId) -> bool) -> Part {
    let graph = view.graph;
    let (chosen, dominated) = (view.term.selection(graph), dominated(view));
    let is_chosen = |node| chosen.get(graph.class_of(node)) == Some(node);
    let kept = Vec::from_iter(
        graph
            .nodes()
            .map(|node| is_chosen(node) || keep(node) && !dominated[node]),
    );
    let mut constraints = view.constraints.clone();
    constraints.tighten(view.indexed(), |node| kept[node]);
    Part::of_nodes(graph, &constraints, &chosen, |node| {
        kept[node] && constraints.allow(graph, node)
    })
}

/// For each node, whether another of its class can always take its place: one that is no dearer, no
/// worse for the constraints, and needs no other children. Those must be sorted.
fn dominated(
    View {
        graph, constraints, ..
    }: View,
) -> Vec<bool> {
    // A child may be wanted for its reward.
    let has_rewards = graph.has_negative_cost();
    let covers = |a: NodeId, b: NodeId| {
        let (own, other) = (graph.children(a), graph.children(b));
        graph.costs[a] <= graph.costs[b]
            && (own.len() == other.len() || own.len() < other.len() && !has_rewards)
            && own.iter().all(|child| other.binary_search(child).is_ok())
            && constraints.is_no_worse(graph, a, b)
    };
    let is_dominated = |node: NodeId| {
        let mut rivals = graph.nodes_of(graph.class_of(node));
        let beats =
            |rival| rival != node && covers(rival, node) && (rival < node || !covers(node, rival));
        rivals.len() <= LONG_LIST && rivals.any(beats)
    };
    graph.nodes().map(is_dominated).collect()
}

fn root_required(part: &mut Part, tuning: &Tuning) {
    let mut rows = std::mem::take(&mut part.dual.rows);
    let found = required(part.view(), tuning);
    pin_users(part.view(), &found, &mut rows);
    part.graph.roots.extend(found);
    part.dual.rows = rows;
}

/// Adds the users of required classes that the first reductions have cut off from them. The
/// part must be all that those left, and `settled` the rest.
pub(crate) fn pin_input_users(part: &mut Part, input: &Graph, settled: &[NodeId], tuning: &Tuning) {
    let mut alive = vec![false; input.node_count()];
    part.origin
        .iter()
        .copied()
        .chain(settled.iter().copied())
        .for_each(|node| alive[node] = true);
    let sub = Subgraph::new(input, |node| alive[node]);
    let mut numbers = vec![None; input.node_count()];
    sub.graph
        .nodes()
        .for_each(|node| numbers[sub.origin[node]] = Some(node));
    let chosen = settled
        .iter()
        .copied()
        .chain(part.term.nodes().iter().map(|&node| part.origin[node]));
    let chosen = Selection::of(&sub.graph, chosen.filter_map(|node| numbers[node]));
    let Ok(term) = verify(&sub.graph, &chosen) else {
        return;
    };
    let parents = Parents::new(&sub.graph);
    let none = Constraints::NONE;
    let view = View {
        graph: &sub.graph,
        parents: &parents,
        components: &sub.components,
        term: &term,
        constraints: &none,
    };
    let mut rows = Rows::default();
    pin_users(view, &required(view, tuning), &mut rows);
    numbers.fill(None);
    part.graph
        .nodes()
        .for_each(|node| numbers[part.origin[node]] = Some(node));
    // Every other node that is left was settled.
    let fate = |node: NodeId| numbers[sub.origin[node]].map_or(Fate::Settled, Fate::Kept);
    part.dual
        .rows
        .append(carry(&rows, &sub.graph, &parents, fate));
}
