//! Reductions keep the optimum, bounds stay below it, and `optimal` is never wrong.

use eboost_testkit::exact::{READINGS, Reading, is_below, is_near};

use super::oracle::{Costs, PALETTES, chosen, deep, egraph, extractions, knotted, small, wide};
use super::setup::{Method, Seeds, assert_no_other_warning, settings};
use crate::engine::reduce::Reduction;
use crate::engine::tiny;
use crate::graph::verify::verify;
use crate::graph::wires::Wires;
use crate::graph::{NodeId, Threads};
use crate::tuning::SMALL;
use crate::{Error, Extraction, Objective, Settings, Status, extract};

#[test]
fn reductions_keep_the_optimum_and_restore_every_extraction() {
    let mut left_open = 0;
    for seed in Seeds(0..8000) {
        let graph = small(seed);
        let (reduction, all) = (
            Reduction::new(&graph, &SMALL, Threads::ONE),
            extractions(&graph),
        );
        assert_eq!(reduction.is_err(), all.is_empty());
        let Ok(reduction) = reduction else { continue };
        let (core, origin) = (reduction.core, reduction.origin);
        let restore = |chosen: &Vec<NodeId>| {
            let mut selection = reduction.settled.clone();
            for &node in chosen {
                selection.set(graph.class_of(origin[node]), origin[node]);
            }
            verify(&graph, &selection).unwrap().nodes().to_vec()
        };
        let reduced = extractions(&core);
        let restored = Vec::from_iter(reduced.iter().map(restore));
        let holds = |reading| {
            let (outer, inner) = (Costs::new(&graph, reading), Costs::new(&core, reading));
            let offset = |at: usize| {
                outer.of(&restored[at], Objective::Dag) - inner.of(&reduced[at], Objective::Dag)
            };
            outer.least(&restored, Objective::Dag) == outer.least(&all, Objective::Dag)
                && (1..reduced.len()).all(|at| offset(at) == offset(0))
        };
        assert!(READINGS.into_iter().any(holds));
        left_open += usize::from(core.node_count() > 0);
    }
    assert!(left_open > 700, "only {left_open} graphs have a core");
}

/// Checks each result against enumeration. Returns the share that was proved optimal.
fn proved_share(seeds: u64, settings: &Settings, run: Method) -> f64 {
    let (mut solved, mut proved) = (0.0, 0.0);
    for seed in Seeds(0..seeds) {
        let graph = small(seed);
        let (result, all) = (run(&egraph(&graph), settings), extractions(&graph));
        if all.is_empty() {
            assert!(matches!(result, Err(Error::NoTerm { .. })));
            continue;
        }
        let result = result.unwrap();
        assert_no_other_warning(&result);
        let (chosen, is_optimal) = (chosen(&result), result.status == Status::Optimal);
        assert!(all.contains(&chosen));
        let cost = Costs::new(&graph, Reading::Float).of(&chosen, settings.objective);
        assert!(is_near(result.cost, &cost));
        let holds = |reading| {
            let costs = Costs::new(&graph, reading);
            let least = costs.least(&all, settings.objective);
            if is_optimal {
                return costs.of(&chosen, settings.objective) == least;
            }
            result
                .lower_bound
                .is_none_or(|bound| is_below(bound, &least))
        };
        assert!(READINGS.into_iter().any(holds), "{result:?}");
        // The other palettes have more digits than a solver can tell apart.
        let counts = f64::from(seed as usize % PALETTES.len() < 6 && result.cost < 1e30);
        solved += counts;
        proved += counts * f64::from(is_optimal);
    }
    proved / solved
}

/// What `extract` gives when it takes no shortcut.
fn extract_in_stages(egraph: &crate::EGraph, settings: &Settings) -> Result<Extraction, Error> {
    Ok(crate::compile(egraph, settings)?.incumbent().clone())
}

#[test]
fn extract_is_never_wrong() {
    assert!(proved_share(4000, &settings(|s| s.greedy = true), extract) > 0.3);
    assert!(proved_share(4000, &settings(|_| ()), extract) > 0.9);
    assert!(proved_share(4000, &settings(|_| ()), extract_in_stages) > 0.9);
}

#[test]
fn no_bound_passes_the_optimum_with_wires_and_restricted_graphs() {
    // By whether the graph has a negative cost.
    let (mut restricted, mut with_wires) = ([0, 0], 0);
    for seed in Seeds(0..600) {
        let graph = wide(seed);
        let result = extract_in_stages(&egraph(&graph), &settings(|s| s.seed = seed)).unwrap();
        let all = extractions(&graph);
        let cost = |term: &Vec<NodeId>| term.iter().map(|&node| graph.costs[node]).sum();
        let least = all.iter().map(cost).fold(f64::INFINITY, f64::min);
        let chosen = chosen(&result);
        assert!(all.contains(&chosen) && result.cost == cost(&chosen));
        assert!(result.lower_bound.unwrap() <= least);
        assert!(
            result
                .trace()
                .iter()
                .filter_map(|point| point.lower_bound)
                .all(|bound| bound <= least)
        );

        let is_restricted = result
            .timings()
            .iter()
            .any(|&(stage, _)| stage == crate::Stage::Neighbourhoods);
        restricted[usize::from(graph.has_negative_cost())] += usize::from(is_restricted);
        let wires = Wires::find(&graph, |_| true).unwrap().nodes;
        with_wires += usize::from(wires.iter().any(|wire| chosen.contains(wire)));
    }
    assert!(
        restricted.iter().all(|&count| count >= 10) && with_wires >= 100,
        "{restricted:?}, {with_wires}"
    );
}

#[test]
fn a_run_that_ends_with_greedy_gives_what_the_stages_start_from() {
    let settings = settings(|s| s.greedy = true);
    let tiny = (0..1500).map(small).chain((0..300).map(knotted));
    for graph in tiny.chain((0..30).map(|seed| deep(seed, 400, 9, seed as i32 % 3 - 1))) {
        let egraph = egraph(&graph);
        let [short, staged] = [extract, extract_in_stages].map(|run| {
            let best = run(&egraph, &settings).map_err(|error| error.to_string())?;
            let mut stages = Vec::from_iter(best.timings().iter().map(|&(stage, _)| stage));
            stages.retain(|&stage| stage != crate::Stage::Encode);
            let mut steps = Vec::from_iter(best.trace().iter().map(|point| point.stage));
            // Two sums of one term can round apart, which adds a point.
            steps.dedup();
            let proof = (best.status, best.lower_bound, best.bound_source);
            Ok::<_, String>((chosen(&best), best.cost, proof, stages, steps))
        });
        assert_eq!(short, staged, "{graph:?}");
    }
}

#[test]
fn branch_and_bound_finds_the_optimum_of_a_tiny_graph_or_gives_up() {
    let mut finished = 0;
    for seed in Seeds(0..3000) {
        let graph = [small, knotted][seed as usize % 2](seed / 2);
        let Some(selection) = tiny::cheapest(&graph) else {
            continue;
        };
        let (term, all) = (verify(&graph, &selection).unwrap(), extractions(&graph));
        let is_least = |reading| {
            let costs = Costs::new(&graph, reading);
            costs.of(term.nodes(), Objective::Dag) == costs.least(&all, Objective::Dag)
        };
        assert!(READINGS.into_iter().any(is_least));
        finished += 1;
    }
    assert!(finished > 700, "only {finished} finished");
}

#[test]
fn branch_and_bound_agrees_with_the_stages_up_to_its_largest_graphs() {
    let (mut finished, mut hard) = (0, 0);
    for seed in Seeds(0..600) {
        let graph = deep(seed, 10 + seed as u32 % 56, 2 + seed as u32 % 5, 0);
        let Some(selection) = tiny::cheapest(&graph) else {
            hard += usize::from(tiny::fits(&graph));
            continue;
        };
        let cost = verify(&graph, &selection).unwrap().dag_cost(&graph);
        let staged = extract_in_stages(&egraph(&graph), &settings(|_| ())).unwrap();
        assert!(staged.lower_bound.unwrap() <= cost && cost <= staged.cost);
        finished += 1;
    }
    assert!(finished > 100 && hard > 0, "{finished}, {hard}");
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
