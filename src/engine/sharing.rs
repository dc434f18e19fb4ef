//! Finds out whether a term can have a class twice. Where none can, DAG cost is tree cost.

use super::view::View;
use crate::graph::ClassId;
use crate::tuning::work::{FEW_PASSES, LONG_LIST, STEPS_PER_LOOK};

const WORD: usize = u64::BITS as usize;

/// The roots that are no node's child. Without the others, a term can only get cheaper.
pub(super) fn top_roots(View { graph, parents, .. }: View) -> Vec<ClassId> {
    let mut roots = Vec::from_iter(graph.roots.iter().copied());
    roots.retain(|&root| parents.count(root) == 0);
    roots
}

/// False only if the graph has no cycle and no negative cost, and no term reaches a class from the top roots in two ways,
/// unless that class is *free*: no node in it or below it costs or uses anything.
pub(super) fn may_share(view: View) -> bool {
    let View {
        graph,
        parents,
        components,
        constraints,
        ..
    } = view;
    if graph.has_negative_cost() || components.iter().any(|members| members.len() > 1) {
        return true;
    }
    // Two ways to a class meet first in one that has two users. Each of those gets a bit.
    let (mut is_paid, mut bits) = (
        vec![false; graph.class_count()],
        vec![None; graph.class_count()],
    );
    for budget in constraints.budgets() {
        (budget.amounts.users()).for_each(|(node, _)| is_paid[graph.class_of(node)] = true);
    }
    let mut count: usize = 0;
    for &class in components.order() {
        let children = graph.successors(class);
        if children.contains(&class) {
            return true;
        }
        is_paid[class] |= graph.nodes_of(class).any(|node| graph.costs[node] != 0.0)
            || children.iter().any(|&child| is_paid[child]);
        if is_paid[class] && parents.count(class) > 1 {
            (bits[class], count) = (Some(count), count + 1);
        }
    }
    let words = count.div_ceil(WORD);
    if words > LONG_LIST || words * graph.class_count() > FEW_PASSES * graph.size() + STEPS_PER_LOOK
    {
        return true;
    }

    // For each class, the bits of itself and of the classes below it.
    let mut below = vec![0u64; words * graph.class_count()];
    let mut union = vec![0; words];
    let overlap = |classes: &[ClassId], below: &[u64], union: &mut [u64]| {
        union.fill(0);
        classes.iter().any(|class| {
            let pairs = union.iter_mut().zip(&below[words * class.index()..]);
            pairs.fold(0, |common, (all, &own)| {
                common | (std::mem::replace(all, *all | own) & own)
            }) != 0
        })
    };
    for &class in components.order() {
        let start = words * class.index();
        for node in graph.nodes_of(class) {
            if overlap(graph.children(node), &below, &mut union) {
                return true;
            }
            (below[start..].iter_mut().zip(&union)).for_each(|(all, own)| *all |= own);
        }
        if let Some(bit) = bits[class] {
            below[start + bit / WORD] |= 1 << (bit % WORD);
        }
    }
    overlap(&top_roots(view), &below, &mut union)
}
