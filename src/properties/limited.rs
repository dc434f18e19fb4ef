//! Limits on delay and alternatives, apart and together, against enumeration.

use fastrand::Rng;

use super::case::{Asked, Case, proved_shares};
use super::oracle::{deep, extractions, random_delays, with_delays};
use super::setup::{Seeds, settings};
use crate::constraints::ticks::Tick;
use crate::engine::bound::Row;
use crate::engine::narrow::narrow;
use crate::engine::part::Part;
use crate::graph::verify::verify;
use crate::graph::{NodeId, Selection};
use crate::input::problem::Problem;
use crate::tuning::SMALL;
use crate::{MaxDelay, Settings, extract};

fn asked(limit: bool, alternatives: bool) -> Asked {
    Asked {
        limit,
        alternatives,
        ..Asked::default()
    }
}

#[test]
fn extract_meets_its_limit_and_no_bound_is_too_high() {
    assert!(proved_shares(600, asked(true, false), &settings(|_| ()), extract).0 > 0.8);
    assert!(
        proved_shares(
            600,
            asked(true, false),
            &settings(|s| s.greedy = true),
            extract
        )
        .0 > 0.1
    );
}

#[test]
fn extract_lists_the_next_best_of_a_small_graph() {
    for limit in [false, true] {
        assert_eq!(
            proved_shares(300, asked(limit, true), &settings(|_| ()), extract),
            (1.0, 1.0)
        );
        assert!(
            proved_shares(
                300,
                asked(limit, true),
                &settings(|s| s.greedy = true),
                extract
            )
            .1 < 1.0
        );
    }
}

/// With `greedy`, the solver has all the work.
#[cfg(feature = "scip")]
#[test]
fn solve_finds_the_limited_optimum_and_the_true_next_best() {
    use crate::{Formulation, Theta, solve};
    for formulation in [Formulation::Tight, Formulation::Classic] {
        let base = Settings {
            formulation,
            ..settings(|s| s.greedy = true)
        };
        assert_eq!(proved_shares(300, asked(true, false), &base, solve).0, 1.0);
        assert_eq!(
            proved_shares(120, asked(false, true), &base, solve),
            (1.0, 1.0)
        );
        assert_eq!(
            proved_shares(120, asked(true, true), &base, solve),
            (1.0, 1.0)
        );
        let pruned = Settings {
            theta: Theta::Fixed(1.0),
            ..base
        };
        assert!(proved_shares(120, asked(true, false), &pruned, solve).0 > 0.1);
    }
}

#[test]
fn regions_keep_the_limit_and_give_one_result_on_any_number_of_threads() {
    for (seed, lowest, differ) in [(1, 1, 1), (2, -2, 6)] {
        let graph = deep(seed, 300, 12, lowest);
        let mut rng = Rng::with_seed(seed);
        let delays = random_delays(&graph, &[0.0, 1.0, 2.0, 3.0], &mut rng);
        let egraph = with_delays(&graph, &delays);
        let base = Settings {
            max_delay: Some(MaxDelay::Min),
            ..settings(|s| s.greedy = true)
        };
        let greedy = extract(&egraph, &base).unwrap();
        let [one, two] = [1, 2].map(|threads| {
            let settings = Settings {
                greedy: false,
                threads: Some(threads),
                alternatives: 20,
                differ,
                ..base.clone()
            };
            let (result, mut json) = (extract(&egraph, &settings).unwrap(), Vec::new());
            assert!(result.cost < greedy.cost && result.delay == greedy.delay);
            // A late term of the relaxed run would show as a cost below the result's.
            for point in result.trace() {
                assert!(point.cost >= Some(result.cost));
            }
            result.write_json(&mut json).unwrap();
            let checked = crate::check(&egraph, &json[..], "result", &settings).unwrap();
            assert_eq!(checked.alternatives, 20);
            json
        });
        assert!(one == two);
    }
}

#[test]
fn landmarks_with_deadlines_hold_for_every_term_on_time() {
    let (mut cutting, mut carried) = (0, 0);
    for seed in Seeds(0..1500) {
        let case = Case::new(2 * seed + 2, asked(true, false), &settings(|_| ()));
        let egraph = case.egraph();
        let Ok(mut problem) = Problem::new(&egraph, &case.settings) else {
            continue;
        };
        problem.forbid_late_nodes();
        let first = problem.fastest.as_ref().unwrap();
        let mut part = Part::unreduced(&problem.graph, &problem.constraints, first);
        if part.graph.node_count() > 24 {
            continue;
        }
        part.with_dual(|dual, view| dual.complete(view, 30_000, &SMALL, &|| false));
        cutting += late_terms_cut_off(&part);
        for mut left in narrow(part, |node| (u64::from(node.0) + seed) % 9 > 0, &SMALL).parts {
            carried += left
                .dual
                .rows
                .iter()
                .filter(|(row, _)| !row.deadlines.is_empty())
                .count();
            left.with_dual(|dual, view| dual.complete(view, 10_000, &SMALL, &|| false));
            late_terms_cut_off(&left);
        }
    }
    assert!(cutting > 100 && carried > 100, "{cutting}, {carried}");
}

/// Asserts that each term on time has a node of each landmark, by that node's deadline. Counts the
/// late terms that miss a landmark.
fn late_terms_cut_off(part: &Part) -> usize {
    let graph = &part.graph;
    let timing = part.constraints.timing().unwrap();
    // Each edge of a path may lose up to 1 when its delay is made coarse.
    let is_exact = Tick::from(timing.coarse(timing.most)) == timing.most;
    let rounding = if is_exact {
        0
    } else {
        graph.class_count() as u32
    };
    let mut cut_off = 0;
    for chosen in extractions(graph) {
        let term = verify(graph, &Selection::of(graph, chosen.iter().copied())).unwrap();
        let arrivals = timing.arrivals(graph, term.nodes());
        let is_hit = |row: Row| {
            let deadlines = row
                .deadlines
                .iter()
                .copied()
                .chain(std::iter::repeat(u32::MAX));
            let is_in_time = |(node, deadline): (&NodeId, u32)| {
                chosen.contains(node)
                    && timing.coarse(arrivals[graph.class_of(*node)])
                        <= deadline.saturating_add(rounding)
            };
            row.plus.iter().zip(deadlines).any(is_in_time)
        };
        let mut landmarks = part.dual.rows.iter().filter(|(row, _)| row.is_landmark());
        let hits_all = landmarks.all(|(row, _)| is_hit(row));
        assert!(hits_all || !part.view().admits(&term));
        cut_off += usize::from(!hits_all);
    }
    cut_off
}
