//! The search on graphs too large to enumerate.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::oracle::{chosen, deep, egraph};
use super::setup::settings;
use crate::graph::Selection;
use crate::graph::verify::verify;
use crate::{Progress, Settings, Stage, Start, Status, extract};

#[test]
fn the_search_beats_greedy_and_gives_one_result_on_any_number_of_threads() {
    for (seed, lowest) in [(1, 1), (2, 0), (3, -2)] {
        let egraph = egraph(&deep(seed, 400, 30, lowest));
        let run = |greedy, threads| {
            let settings =
                settings(|s| (s.greedy, s.threads, s.seed) = (greedy, Some(threads), seed));
            extract(&egraph, &settings).unwrap()
        };
        let first = run(false, 1);
        assert!(first.cost < run(true, 1).cost);
        for threads in [2, 8] {
            let other = run(false, threads);
            assert!(other.choices().eq(first.choices()));
            assert_eq!(other.lower_bound, first.lower_bound);
        }
        for pair in first.trace().windows(2) {
            assert!(pair[1].cost <= pair[0].cost && pair[1].lower_bound >= pair[0].lower_bound);
        }
    }
}

#[test]
fn a_run_without_a_time_limit_is_the_beginning_of_one_with_a_limit() {
    for seed in 0..3 {
        let egraph = egraph(&deep(seed, 400, 30, 1));
        // How the run stood after each round. It is cancelled after so many.
        let rounds = |time_limit, most: usize| {
            let mut settings = settings(|s| s.time_limit = time_limit);
            let (cancel, seen) = (settings.cancel.clone(), Arc::new(Mutex::new(Vec::new())));
            let own = Arc::clone(&seen);
            settings.on_progress(move |progress| {
                let mut seen = own.lock();
                if progress.stage == Stage::Bound {
                    seen.push((progress.cost, progress.lower_bound));
                }
                if seen.len() >= most {
                    cancel.cancel();
                }
            });
            extract(&egraph, &settings).unwrap();
            seen.lock().clone()
        };
        let usual = rounds(None, usize::MAX);
        let longer = rounds(Some(Duration::from_secs(36_000)), usual.len() + 4);
        assert!(longer.starts_with(&usual) && longer.len() > usual.len());
    }
}

#[test]
fn a_start_with_one_forbidden_node_is_repaired_in_that_place() {
    let mut near = 0;
    let graph = deep(0, 1000, 30, 1);
    let old = extract(&egraph(&graph), &settings(|_| ())).unwrap();
    let (greedy, close) = (settings(|s| s.greedy = true), 1.02 * old.cost);
    assert!(extract(&egraph(&graph), &greedy).unwrap().cost > close);
    let (nodes, starts) = (chosen(&old), vec![Start::from(&old)]);
    let resumed = Settings { starts, ..greedy };
    for &node in &nodes {
        let mut changed = graph.clone();
        changed.costs[node] = f64::INFINITY;
        // A term is near if one other choice makes it.
        let switch = |other| {
            let choices = Selection::of(&graph, nodes.iter().copied().chain([other]));
            Some(verify(&changed, &choices).ok()?.dag_cost(&graph))
        };
        let mut switched = graph.nodes_of(graph.class_of(node)).filter_map(switch);
        if near < 12 && switched.any(|cost| cost <= close) {
            assert!(extract(&egraph(&changed), &resumed).unwrap().cost <= close);
            near += 1;
        }
    }
    assert!(near >= 5, "{near}");
}

#[test]
fn a_checkpoint_catches_up_while_a_stage_reports_nothing() {
    let (folder, egraph) = (tempfile::tempdir().unwrap(), egraph(&deep(1, 100, 10, 1)));
    let path = folder.path().join("best.json");
    let mut settings = settings(|s| s.checkpoint = Some(path.clone()));
    let saved_cost = move || {
        let saved: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        saved["cost"].as_f64()
    };
    // At the first gain, the callback holds the run up until the file has it.
    let costs = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&costs);
    settings.on_progress(move |progress| {
        let mut seen = seen.lock();
        if seen.len() < 2 && progress.cost.is_some() && !seen.contains(&progress.cost) {
            seen.push(progress.cost);
            let has_caught_up = (0..6000).any(|_| {
                std::thread::sleep(Duration::from_millis(10));
                saved_cost() == progress.cost
            });
            assert!(has_caught_up);
        }
    });
    extract(&egraph, &settings).unwrap();
    assert_eq!(costs.lock().len(), 2);
}

#[test]
fn a_cancelled_run_returns_its_best_so_far() {
    let egraph = egraph(&deep(4, 2000, 30, 1));
    let mut settings = Settings {
        time_limit: Some(Duration::MAX),
        ..settings(|s| s.threads = None)
    };
    let cancel = settings.cancel.clone();
    settings.on_progress(move |progress| {
        if progress.stage == Stage::Bound {
            cancel.cancel();
        }
    });
    let result = extract(&egraph, &settings).unwrap();
    assert_eq!(result.status, Status::Feasible);
    assert!(Some(result.cost) <= result.trace()[0].cost);
}

#[test]
fn a_gap_ends_the_run_as_soon_as_it_is_proved() {
    let egraph = egraph(&deep(4, 2000, 30, 1));
    let run = |gap| extract(&egraph, &settings(|s| s.gap = gap)).unwrap();
    let whole = run(None);
    let gaps = Vec::from_iter(whole.trace().iter().filter_map(Progress::gap));
    let halfway = (gaps[0] + whole.gap().unwrap()) / 2.0;
    let early = run(Some(100.0 * halfway)).gap().unwrap();
    assert!(whole.gap().unwrap() < early && early <= halfway, "{gaps:?}");
}

#[cfg(feature = "scip")]
#[test]
fn a_callback_that_panics_ends_a_solve_with_all_its_threads() {
    let egraph = egraph(&deep(4, 2000, 30, 1));
    // No time would end it.
    let mut settings = Settings {
        greedy: true,
        threads: Some(2),
        time_limit: Some(Duration::MAX),
        ..settings(|s| s.threads = None)
    };
    settings.on_progress(|progress| assert_ne!(progress.stage, Stage::Proof));
    let run = std::panic::AssertUnwindSafe(|| crate::solve(&egraph, &settings));
    assert!(std::panic::catch_unwind(run).is_err());
}

#[test]
fn calls_from_a_rayon_pool_never_run_inside_each_other() {
    use rayon::prelude::*;
    thread_local!(static IS_INSIDE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    let egraph = egraph(&deep(4, 3000, 30, 1));
    let settings = Settings {
        threads: Some(2),
        time_limit: Some(Duration::from_millis(100)),
        ..settings(|s| s.threads = None)
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    pool.install(|| {
        (0..12).into_par_iter().with_max_len(1).for_each(|_| {
            assert!(!IS_INSIDE.replace(true));
            extract(&egraph, &settings).unwrap();
            IS_INSIDE.set(false);
        });
    });
}
