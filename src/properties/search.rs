//! The search on graphs too large to enumerate.

use std::time::Duration;

use super::oracle::{deep, egraph};
use super::setup::settings;
use crate::{Progress, Settings, Stage, Status, extract};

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
fn a_cancelled_run_returns_its_best_so_far() {
    let egraph = egraph(&deep(4, 2000, 30, 1));
    let mut settings = Settings {
        time_limit: Some(Duration::MAX),
        ..Settings::default()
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
        ..Settings::default()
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
        ..Settings::default()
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
