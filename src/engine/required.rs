//! Classes that every extraction contains, beyond the near ones that the reductions see.

use super::bound::{Row, Rows};
use super::view::View;
use crate::graph::ClassId;
use crate::graph::ground::Grounding;

/// The steps for dominators: so many, and so many more for each edge.
const DOMINATOR_WORK: (usize, usize) = (10_000, 24);

/// The steps for bit sets, on a graph of any size.
const BIT_SET_WORK: usize = if cfg!(test) { 100_000 } else { 1_500_000 };

/// Required classes that are not roots yet. Every class must have a finite term.
pub(crate) fn required(view: View) -> Vec<ClassId> {
    let mut found = vec![false; view.graph.class_count()];
    by_dominators(view, &mut found);
    by_bit_sets(view, &mut found);
    view.graph
        .roots
        .iter()
        .for_each(|&root| found[root] = false);
    view.graph.classes().filter(|&class| found[class]).collect()
}

/// A required class that is no root needs a user, so its users are a landmark.
pub(crate) fn pin_users(view: View, required: &[ClassId], rows: &mut Rows) {
    for &class in required {
        rows.push(Row::landmark(view.parents.of(class)), 0.0);
        let head = rows.last_mut();
        (head.pinned, head.upward) = (true, true);
    }
}

/// Follows each node to its deepest child only, and finds the classes on every path from a root
/// to a leaf, by the method of Cooper, Harvey and Kennedy. It sees far, in about linear time.
fn by_dominators(View { graph, parents, .. }: View, found: &mut [bool]) {
    const UNKNOWN: u32 = u32::MAX;
    let order = Grounding::new(graph, parents, |_| true).order;
    // Places count from 1, and 0 stands for the leaves.
    let mut places = vec![UNKNOWN; graph.class_count()];
    order
        .iter()
        .zip(1..)
        .for_each(|(&class, place)| places[class] = place);
    let deepest = |node| {
        graph
            .children(node)
            .iter()
            .map(|&child| places[child])
            .max()
            .unwrap_or(0)
    };
    let deepest: Vec<u32> = graph.nodes().map(deepest).collect();
    let mut dominators = vec![UNKNOWN; order.len() + 1];
    dominators[0] = 0;
    let mut work = DOMINATOR_WORK.0 + DOMINATOR_WORK.1 * graph.edge_count();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (&class, place) in order.iter().zip(1..) {
            let mut common = dominators[place];
            if common == 0 {
                continue;
            }
            for mut other in graph.nodes_of(class).map(|node| deepest[node]) {
                if dominators
                    .get(other as usize)
                    .is_none_or(|&next| next == UNKNOWN)
                {
                    continue;
                }
                common = if common == UNKNOWN { other } else { common };
                while common != other && work > 0 {
                    let later = if common > other {
                        &mut common
                    } else {
                        &mut other
                    };
                    *later = dominators[*later as usize];
                    work -= 1;
                }
            }
            work = work.saturating_sub(graph.nodes_of(class).len());
            if work == 0 {
                return;
            }
            changed |= std::mem::replace(&mut dominators[place], common) != common;
        }
    }
    for &root in &graph.roots {
        let mut place = places[root] as usize;
        while place > 0 && !std::mem::replace(&mut found[order[place - 1]], true) {
            place = dominators[place] as usize;
        }
    }
}

/// Tests the incumbent's classes exactly, 128 at a time, while the budget lasts.
fn by_bit_sets(
    View {
        graph,
        components,
        term,
        ..
    }: View,
    found: &mut [bool],
) {
    let size = graph.size();
    let mut work = BIT_SET_WORK;
    let classes = term.nodes().iter().map(|&node| graph.class_of(node));
    let candidates: Vec<ClassId> = classes.filter(|&class| !found[class]).collect();
    for batch in candidates.chunks(u128::BITS as usize) {
        if work < size {
            return;
        }
        let mut own = vec![0u128; graph.class_count()];
        batch
            .iter()
            .enumerate()
            .for_each(|(bit, &class)| own[class] = 1 << bit);
        // The greatest fixed point, as every term is finite.
        let mut needs = vec![u128::MAX; graph.class_count()];
        for members in components.iter() {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &class in members {
                    let below = |node| {
                        graph
                            .children(node)
                            .iter()
                            .fold(0, |all, &child| all | needs[child])
                    };
                    let common = graph
                        .nodes_of(class)
                        .map(below)
                        .fold(u128::MAX, |a, b| a & b)
                        | own[class];
                    changed |=
                        std::mem::replace(&mut needs[class], common) != common && members.len() > 1;
                    match work.checked_sub(graph.width(class) + 1) {
                        Some(left) => work = left,
                        None => return,
                    }
                }
            }
        }
        let needed = graph.roots.iter().fold(0, |all, &root| all | needs[root]);
        batch
            .iter()
            .for_each(|&class| found[class] = needed & own[class] != 0);
    }
}
