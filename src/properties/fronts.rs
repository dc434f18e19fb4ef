//! Fronts, alone and under other constraints, against enumeration.

use eboost_testkit::exact::{READINGS, Reading, is_below, is_near};

use super::case::{Asked, Case, resource};
use super::oracle::{Costs, chosen};
use super::setup::{Method, Seeds, settings};
use crate::{Error, Extraction, Front, MaxDelay, Objective, Settings, Status, extract};

/// Whether the front is proved. `None` if no term meets the constraints.
fn judge(case: &Case, method: Method) -> Option<bool> {
    let (settings, feasible) = (&case.settings, case.feasible());
    let result = match method(&case.egraph(), settings) {
        Err(_) if feasible.is_empty() => return None,
        Err(Error::OverBudget {
            is_proved: false, ..
        }) => return Some(false),
        other => other.unwrap(),
    };
    let front = settings.front.as_ref().unwrap();
    assert!((1..=settings.points).contains(&result.front.len()));
    assert_eq!(chosen(result.front.last().unwrap()), chosen(&result));
    let costs = Costs::new(&case.graph, Reading::Float);
    for entry in &result.front {
        let term = chosen(entry);
        assert!(feasible.contains(&term), "{result:?}");
        assert!(is_near(entry.cost, &costs.of(&term, Objective::Dag)));
        assert_eq!(result.measure_of(entry), Some(case.measure(front, &term)));
    }
    let is_step = |a: &Extraction, b: &Extraction| {
        a.cost > b.cost && result.measure_of(a) < result.measure_of(b)
    };
    assert!(result.front.is_sorted_by(is_step), "{result:?}");
    let holds = |reading| claims_hold(case, &result, reading);
    assert!(READINGS.into_iter().any(holds), "{result:?}");
    Some(result.front_proved)
}

/// Whether the bounds are true, and what `front_proved` says.
fn claims_hold(case: &Case, result: &Extraction, reading: Reading) -> bool {
    let (front, points) = (case.settings.front.as_ref().unwrap(), case.settings.points);
    let costs = Costs::new(&case.graph, reading);
    let point = |term: &[_]| (case.measure(front, term), costs.of(term, Objective::Dag));
    let mut all = Vec::from_iter(case.feasible().iter().map(|term| point(term)));
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    // What is left is the exact front.
    all.dedup_by(|later, kept| later.1 >= kept.1);

    let has_true_bound = |entry: &Extraction, limit: f64| {
        let (_, least) = all.iter().rfind(|(measure, _)| *measure <= limit).unwrap();
        match entry.status {
            Status::Optimal => point(&chosen(entry)).1 == *least,
            _ => entry.lower_bound.is_none_or(|bound| is_below(bound, least)),
        }
    };
    let found = Vec::from_iter(result.front.iter().map(|entry| point(&chosen(entry))));
    let is_exact = found.len() == all.len().min(points)
        && found.iter().all(|point| all.contains(point))
        && found.last() == all.last()
        && (points == 1 || found.first() == all.first());
    has_true_bound(result, f64::INFINITY)
        && (result.front.iter().zip(&found)).all(|(entry, point)| has_true_bound(entry, point.0))
        && (is_exact || !result.front_proved)
}

/// The share of the fronts that are proved, over both measures and several other constraints.
fn proved_share(seeds: u64, is_unshared: bool, base: &Settings, method: Method) -> f64 {
    let of_resource = Front::Resource(resource(0));
    let kinds = [
        (Front::Delay, false, 0),
        (Front::Delay, true, 2),
        (of_resource.clone(), false, 1),
        (of_resource, true, 3),
    ];
    let mut answers = Vec::new();
    for (front, limit, budgets) in kinds {
        let asked = Asked {
            limit,
            budgets,
            is_unshared,
            ..Asked::default()
        };
        answers.extend(Seeds(0..seeds).filter_map(|seed| {
            let mut case = Case::new(seed, asked, base);
            if front == Front::Delay && !limit {
                // As the front does by itself. The judge then leaves out infinite delays.
                case.settings.max_delay = Some(MaxDelay::AtMost(f64::MAX));
            }
            case.settings.front = Some(front.clone());
            case.settings.points = [16, 1, 16, 2, 3][seed as usize % 5];
            judge(&case, method)
        }));
    }
    assert!(answers.len() as u64 > seeds);
    answers.iter().filter(|&&is_proved| is_proved).count() as f64 / answers.len() as f64
}

#[test]
fn every_entry_is_valid_no_bound_is_too_high_and_a_proved_front_is_exact() {
    let [searched, greedy] = [false, true]
        .map(|greedy| proved_share(100, false, &settings(|s| s.greedy = greedy), extract));
    assert!(searched > 0.6 && greedy > 0.05, "{searched}, {greedy}");
}

#[test]
fn the_front_of_a_graph_that_shares_nothing_is_proved() {
    let share = proved_share(100, true, &settings(|_| ()), extract);
    assert!(share > 0.97, "{share}");
}

/// With `greedy`, the solver has all the work.
#[cfg(feature = "scip")]
#[test]
fn solve_proves_fronts() {
    let share = proved_share(40, false, &settings(|s| s.greedy = true), crate::solve);
    assert!(share > 0.6, "{share}");
}
