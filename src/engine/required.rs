//! Classes that every extraction contains, beyond the near ones that the reductions see.

use super::bound::{Row, Rows};
use super::needed::needed_sccs;
use super::view::View;
use crate::graph::ClassId;
use crate::tuning::Tuning;

/// Required classes that are not roots yet. Every class must have a finite term.
pub(crate) fn required(view: View, tuning: &Tuning) -> Vec<ClassId> {
    let mut found = vec![false; view.graph.class_count()];
    for members in needed_sccs(view.graph, view.components) {
        if let [class] = members {
            found[*class] = true;
        }
    }
    by_bit_sets(view, tuning.bit_set_work, &mut found);
    view.graph
        .roots
        .iter()
        .for_each(|&root| found[root] = false);
    view.graph.classes().filter(|&class| found[class]).collect()
}

/// A required class that is no root needs a user, so its users are a landmark.
pub(crate) fn pin_users(view: View, required: &[ClassId], rows: &mut Rows) {
    for &class in required {
        let mut users = view.parents.of(class).to_vec();
        users.dedup();
        rows.pin(Row::landmark(&users), 0.0);
    }
}

/// Tests the incumbent's classes exactly, 128 at a time, while the steps last. It sees into SCCs.
fn by_bit_sets(
    View {
        graph,
        components,
        term,
        ..
    }: View,
    mut work: usize,
    found: &mut [bool],
) {
    let size = graph.size();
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
