//! Budgets and starting terms, alone and with all else, against enumeration.

use fastrand::Rng;

use super::case::{Asked, proved_shares};
use super::oracle::{builder, deep, egraph};
use super::setup::settings;
use crate::tuning::{SMALL, Tuning};
use crate::{Builder, Settings, Start, extract};

/// One budget; three; two with a limit on delay; and one with all that a run can have.
fn with_budgets() -> [Asked; 4] {
    [(1, false, 0), (3, false, 0), (2, true, 0), (1, true, 2)].map(|(budgets, limit, starts)| {
        Asked {
            budgets,
            limit,
            starts,
            alternatives: starts > 0,
            ..Asked::default()
        }
    })
}

#[test]
fn extract_keeps_within_its_budgets_and_no_bound_is_too_high() {
    for asked in with_budgets() {
        let [searched, greedy] = [false, true]
            .map(|greedy| proved_shares(200, asked, &settings(|s| s.greedy = greedy), extract).0);
        assert!(searched > 0.6 && greedy > 0.1, "{searched}, {greedy}");
    }
}

#[test]
fn a_graph_that_shares_nothing_is_proved_under_several_budgets_and_a_delay_limit() {
    // That leaves dynamic programming as the only method with a bound.
    let tuning = Tuning {
        without: vec!["ascent".into(), "branching".into()],
        ..SMALL.clone()
    };
    let asked = Asked {
        budgets: 3,
        limit: true,
        is_unshared: true,
        ..Asked::default()
    };
    let base = settings(|s| s.tuning = Box::leak(Box::new(tuning)));
    assert_eq!(proved_shares(300, asked, &base, extract).0, 1.0);
}

/// With `greedy`, the solver has all the work.
#[cfg(feature = "scip")]
#[test]
fn solve_finds_the_optimum_within_budgets_or_proves_that_there_is_no_term() {
    for asked in with_budgets() {
        let (proved, _) = proved_shares(130, asked, &settings(|s| s.greedy = true), crate::solve);
        assert_eq!(proved, 1.0);
    }
}

#[test]
fn no_result_is_dearer_than_a_valid_start_and_no_bound_is_too_high() {
    for (starts, limit, greedy) in [
        (1, false, true),
        (3, false, true),
        (3, false, false),
        (2, true, true),
    ] {
        let asked = Asked {
            starts,
            limit,
            ..Asked::default()
        };
        assert!(proved_shares(250, asked, &settings(|s| s.greedy = greedy), extract).0 > 0.1);
    }
}

#[test]
fn prices_raise_the_bound_and_give_one_result_on_any_number_of_threads() {
    let (graph, mut rng) = (deep(3, 200, 12, 1), Rng::with_seed(3));
    let amounts = Vec::from_iter(graph.nodes().map(|_| f64::from(rng.u8(..3))));
    let add_use = |builder: &mut Builder, node| _ = builder.with_use("dsp", amounts[node]);
    let egraph = builder(&graph, &[], add_use).build().unwrap();
    let within = |most: f64, threads| {
        let mut settings = settings(|s| s.threads = Some(threads));
        settings.budgets.insert("dsp".into(), most);
        extract(&egraph, &settings).unwrap()
    };
    let (free, loose) = (extract(&egraph, &settings(|_| ())).unwrap(), within(1e9, 1));
    assert_eq!(
        (free.cost, free.lower_bound),
        (loose.cost, loose.lower_bound)
    );

    let most = (0.8 * loose.uses["dsp"]).floor();
    let [one, two] = [1, 2].map(|threads| within(most, threads));
    assert!(one.choices().eq(two.choices()) && one.uses["dsp"] <= most);
    assert!(one.lower_bound > Some(free.cost), "{one:?}");
    // A term of the relaxed or a priced run would show as a cost below the result's.
    assert!(one.trace().iter().all(|point| point.cost >= Some(one.cost)));
}

#[test]
fn a_start_is_kept_with_no_time_and_no_search() {
    let egraph = egraph(&deep(5, 300, 12, 1));
    let good = extract(&egraph, &settings(|_| ())).unwrap();
    for base in [
        settings(|s| s.greedy = true),
        settings(|s| s.time_limit = Some(Default::default())),
    ] {
        assert!(extract(&egraph, &base).unwrap().cost > good.cost);
        let starts = vec![Start::from(&good)];
        let resumed = extract(&egraph, &Settings { starts, ..base }).unwrap();
        assert!(resumed.cost <= good.cost && resumed.warnings.is_empty());
    }
}
