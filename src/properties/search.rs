//! The search on graphs too large to enumerate.

use super::oracle::{deep, egraph};
use crate::{Settings, Stage, Status, extract};

#[test]
fn the_search_beats_greedy_and_gives_one_result_on_any_number_of_threads() {
    for (seed, lowest) in [(1, 1), (2, 0), (3, -2)] {
        let egraph = egraph(&deep(seed, 400, 30, lowest));
        let run = |greedy, threads| {
            let settings = Settings {
                greedy,
                threads: Some(threads),
                seed,
                ..Settings::default()
            };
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
        time_limit: Some(std::time::Duration::MAX),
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
fn a_landmark_over_a_deep_shared_region_takes_linear_work() {
    use crate::graph::{ClassId, Graph, Parents};
    // Each of the root's nodes enters a ladder, two classes wide, at another rung.
    let work = |rungs: u32| {
        let mut graph = Graph::with_capacity(0, 0, 0);
        graph.push_node(5.0, []);
        (0..rungs).for_each(|rung| graph.push_node(f64::from(2 + rung), [ClassId(1 + 2 * rung)]));
        graph.close_class();
        for class in 0..2 * rungs {
            (0..2).for_each(|side| graph.push_node(1.0, [ClassId(3 + class / 2 * 2 + side)]));
            graph.close_class();
        }
        for _ in 0..2 {
            graph.push_node(100.0, []);
            graph.close_class();
        }
        graph.roots.push(ClassId(0));
        let budget = graph.edge_count() * 4;
        crate::engine::bound::bound(&graph, &Parents::new(&graph), 5.0, budget, 0, || false)
            .unwrap()
            .work
    };
    assert!(work(2000) < 15 * work(200));
}
