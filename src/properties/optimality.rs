//! Reductions keep the optimum, bounds stay below it, and `optimal` is never wrong.

use super::oracle::{PALETTES, at_most, cost, egraph, extractions, optimum, same, small};
use crate::engine::bound::bound;
use crate::engine::reduce::Reduction;
use crate::graph::precision::Precision;
use crate::graph::verify::verify;
use crate::graph::{Parents, Threads};
use crate::{Error, Extraction, Objective, Settings, Status, extract};

#[test]
fn reductions_keep_the_optimum_and_restore_every_extraction() {
    let mut left_open = 0;
    for seed in 0..12_000 {
        let graph = small(seed);
        let (reduction, least) = (
            Reduction::new(&graph, Threads::ONE),
            optimum(&graph, Objective::Dag),
        );
        assert_eq!(reduction.is_ok(), least.is_some(), "seed {seed}");
        let (Ok(reduction), Some(least)) = (reduction, least) else {
            continue;
        };
        let mut found = f64::INFINITY;
        for chosen in extractions(&reduction.core) {
            let restored = reduction.restore(&graph, chosen.iter().copied());
            let real = verify(&graph, &restored).unwrap().dag_cost(&graph);
            let claimed =
                cost(&reduction.core, &chosen, Objective::Dag) + reduction.offset.nearest();
            let noise = Precision::beside(
                &reduction.core,
                reduction.offset.nearest(),
                reduction.rewards,
            )
            .noise;
            assert!(
                same(real, claimed) || (real - claimed).abs() < noise,
                "seed {seed}: {real} against {claimed}"
            );
            found = found.min(real);
        }
        assert!(same(found, least), "seed {seed}: {found} against {least}");
        left_open += usize::from(reduction.core.node_count() > 0);
    }
    assert!(left_open > 1000, "only {left_open} graphs have a core");
}

#[test]
fn landmarks_are_hit_and_bounds_hold_for_every_extraction() {
    let mut landmarks = 0;
    for seed in 0..12_000 {
        let Ok(Reduction { core, .. }) = Reduction::new(&small(seed), Threads::ONE) else {
            continue;
        };
        let all = extractions(&core);
        let upper = cost(&core, &all[0], Objective::Dag);
        let budget = [0, 60, usize::MAX][seed as usize % 3];
        let found = bound(&core, &Parents::new(&core), upper, budget, seed % 5, || {
            false
        })
        .unwrap();
        for chosen in &all {
            let cost = cost(&core, chosen, Objective::Dag) + Precision::of(&core).noise;
            assert!(at_most(found.value, cost), "seed {seed}");
            assert!(
                chosen
                    .iter()
                    .all(|&node| at_most(found.with_node[node], cost)),
                "seed {seed}"
            );
            let is_hit = |landmark: &Vec<_>| landmark.iter().any(|node| chosen.contains(node));
            assert!(found.landmarks.iter().all(is_hit), "seed {seed}");
        }
        landmarks += found.landmarks.len();
    }
    assert!(landmarks > 500, "only {landmarks} landmarks");
}

/// Checks each result against enumeration. Returns the share that was proved optimal.
fn proved_share(
    seeds: u64,
    settings: &Settings,
    run: fn(&crate::EGraph, &Settings) -> Result<Extraction, Error>,
) -> f64 {
    let (mut solved, mut proved) = (0.0, 0.0);
    for seed in 0..seeds {
        let graph = small(seed);
        // A tree's value is summed in f64 as it goes, which cannot hold 1e30 - 1e30 + 4.
        if settings.objective != Objective::Dag && graph.costs.contains(&-1e30) {
            continue;
        }
        let result = run(&egraph(&graph), settings);
        let Some(least) = optimum(&graph, settings.objective) else {
            assert!(matches!(result, Err(Error::NoTerm { .. })), "seed {seed}");
            continue;
        };
        let result = result.unwrap();
        assert!(
            result
                .warnings
                .iter()
                .all(|warning| warning.contains("more digits")),
            "seed {seed}"
        );
        assert!(at_most(least, result.cost), "seed {seed}");
        assert!(
            result.lower_bound.is_none_or(|bound| at_most(bound, least)),
            "seed {seed}"
        );
        // The other palettes have more digits than a proof in floating point can hold.
        let counts = f64::from(seed as usize % PALETTES.len() < 6 && least < 1e30);
        solved += counts;
        if result.status == Status::Optimal {
            assert!(
                same(result.cost, least),
                "seed {seed}: {} against {least}",
                result.cost
            );
            proved += counts;
        }
    }
    proved / solved
}

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings {
        threads: Some(1),
        ..Settings::default()
    };
    change(&mut settings);
    settings
}

#[test]
fn extract_is_never_wrong() {
    assert!(proved_share(4000, &settings(|s| s.greedy = true), extract) > 0.3);
    assert!(proved_share(4000, &settings(|_| ()), extract) > 0.9);
}

#[test]
fn tree_and_depth_are_exact() {
    for objective in [Objective::Tree, Objective::Depth] {
        assert_eq!(
            proved_share(4000, &settings(|s| s.objective = objective), extract),
            1.0
        );
    }
}

#[cfg(feature = "scip")]
#[test]
fn solve_is_never_wrong_with_or_without_pruning() {
    use crate::{Formulation, Theta, solve};
    for (theta, formulation, greedy, share) in [
        (Theta::Off, Formulation::Tight, true, 1.0),
        (Theta::Off, Formulation::Classic, true, 1.0),
        (Theta::Fixed(1.0), Formulation::Tight, true, 0.3),
        (Theta::Fixed(1.25), Formulation::Classic, false, 0.9),
        (Theta::Auto, Formulation::Tight, true, 1.0),
    ] {
        let settings =
            settings(|s| (s.theta, s.formulation, s.greedy) = (theta, formulation, greedy));
        let proved = proved_share(800, &settings, solve);
        assert!(proved >= share, "{theta:?}, {formulation}: {proved}");
    }
}
