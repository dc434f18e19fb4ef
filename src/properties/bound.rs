//! The parts of the bound, against every extraction of small graphs.

use eboost_testkit::exact::{READINGS, is_below};

use super::oracle::deep;
use super::oracle::{Costs, extractions, knotted, small};
use super::setup::{Seeds, whole_part};
use crate::Objective;
use crate::engine::narrow::narrow;
use crate::engine::needed::needed_sccs;
use crate::engine::part::Part;
use crate::engine::reduce::Reduction;
use crate::engine::required::required;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::{NodeId, Threads};
use crate::tuning::SMALL;

/// Reduced graphs, each with a poor incumbent and with all its extractions.
fn parts() -> impl Iterator<Item = (u64, Part, Vec<Vec<NodeId>>)> {
    Seeds(0..3000).filter_map(|seed| {
        let graph = if seed % 4 == 0 {
            knotted(seed)
        } else {
            small(seed)
        };
        let core = Reduction::new(&graph, &SMALL, Threads::ONE).ok()?.core;
        let all = extractions(&core);
        let any = all[seed as usize % all.len()].iter().copied();
        let part = whole_part(&core, any);
        (all.len() > 1).then_some((seed, part, all))
    })
}

/// Returns the number of rows that are no landmarks.
fn assert_rows_hold(part: &Part, all: &[Vec<NodeId>]) -> usize {
    let mut others = 0;
    for (row, _) in part.dual.rows.iter() {
        others += usize::from(!row.is_landmark());
        for chosen in all {
            let count =
                |nodes: &[NodeId]| nodes.iter().filter(|node| chosen.contains(node)).count() as i32;
            assert!(count(row.plus) - count(row.minus) >= row.least, "{row:?}");
        }
    }
    others
}

#[test]
fn rows_and_bounds_hold_and_no_cheaper_extraction_is_ruled_out() {
    let (mut implied, mut ruled_out) = (0, 0);
    for (seed, mut part, all) in parts() {
        let work = [50, 2000, 50_000][seed as usize % 3];
        part.with_dual(|dual, view| dual.complete(view, work, &SMALL, &|| false));
        implied += assert_rows_hold(&part, &all);
        let keep = part.survivors();
        let holds = |reading| {
            let costs = Costs::new(&part.graph, reading);
            let own = costs.of(part.term.nodes(), Objective::Dag);
            all.iter().all(|chosen| {
                let cost = costs.of(chosen, Objective::Dag);
                part.dual.value().is_none_or(|bound| is_below(bound, &cost))
                    && (cost >= own || !part.is_proved() && chosen.iter().all(|&node| keep[node]))
            })
        };
        assert!(READINGS.into_iter().any(holds));
        ruled_out += keep.iter().filter(|&&kept| !kept).count();
    }
    assert!(implied > 100 && ruled_out > 500, "{implied}, {ruled_out}");
}

#[test]
fn rows_still_hold_in_the_parts_that_narrowing_leaves() {
    let mut carried = 0;
    for (seed, mut part, _) in parts() {
        part.with_dual(|dual, view| dual.complete(view, 5000, &SMALL, &|| false));
        for left in narrow(part, |node| (u64::from(node.0) + seed) % 7 > 0, &SMALL).parts {
            assert_rows_hold(&left, &extractions(&left.graph));
            carried += left.dual.rows.len();
        }
    }
    assert!(carried > 1000, "{carried}");
}

#[test]
fn every_extraction_passes_through_each_needed_scc() {
    let mut beyond_roots = 0;
    for (seed, part, all) in parts() {
        let view = part.view();
        for members in needed_sccs(view.graph, view.components) {
            let is_inside = |&node: &NodeId| members.contains(&view.graph.class_of(node));
            assert!(
                all.iter().all(|chosen| chosen.iter().any(is_inside)),
                "seed {seed}"
            );
        }
    }
    // The reductions make roots of most that small graphs have, so these are not reduced.
    for seed in 0..300 {
        let graph = deep(seed, 14, 3, seed as i32 % 3 - 1);
        let (components, all) = (Components::new(&graph, |_| true), extractions(&graph));
        for members in needed_sccs(&graph, &components) {
            let is_inside = |&node: &NodeId| members.contains(&graph.class_of(node));
            assert!(
                all.iter().all(|chosen| chosen.iter().any(is_inside)),
                "seed {seed}"
            );
            beyond_roots += usize::from(!members.iter().any(|class| graph.roots.contains(class)));
        }
    }
    assert!(beyond_roots > 100, "{beyond_roots}");
}

#[test]
fn a_required_class_is_in_every_extraction() {
    let mut found = 0;
    for seed in Seeds(0..3000) {
        let graph = small(seed);
        let all = extractions(&graph);
        // Unreduced, which leaves more to find, and with only the nodes that can be chosen.
        let sub = Subgraph::new(&graph, |node| all.iter().any(|term| term.contains(&node)));
        if all.is_empty() {
            continue;
        }
        let all = extractions(&sub.graph);
        let part = whole_part(&sub.graph, all[0].iter().copied());
        for class in required(part.view(), &SMALL) {
            let has = |chosen: &Vec<NodeId>| {
                chosen
                    .iter()
                    .any(|&node| part.graph.class_of(node) == class)
            };
            assert!(all.iter().all(has));
            found += 1;
        }
    }
    assert!(found > 500, "{found}");
}
