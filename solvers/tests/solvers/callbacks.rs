//! The options that only in-process SCIP takes.

use std::cell::RefCell;

use eboost_formats::{Solver, Status};
use eboost_solvers::{Options, solve};
use eboost_testkit::feasible::Check;

use crate::models::{cover, endless};

#[test]
fn reports_better_points_and_stops_when_told() {
    let (model, start) = endless();
    let costs = RefCell::new(Vec::new());
    let on_point = |point: &[f64]| {
        assert_eq!(model.check(point), Ok(()));
        costs.borrow_mut().push(model.objective(point));
    };
    let stop = || costs.borrow().len() >= 3;
    let mut options = Options::default();
    options.on_point = Some(&on_point);
    options.stop = Some(&stop);
    let outcome = solve(Solver::Scip, &model, &start, &options).unwrap();
    let costs = costs.borrow();
    assert!(costs.len() >= 3 && costs.is_sorted_by(|a, b| a > b));
    assert_eq!(
        Some(&model.objective(&outcome.point.unwrap())),
        costs.last()
    );
}

#[test]
fn keeps_the_start_when_it_may_explore_no_node() {
    let (model, start) = endless();
    let mut options = Options::default();
    options.parameters = &[
        ("limits/totalnodes", "0"),
        ("presolving/maxrounds", "0"),
        ("heuristics/trivial/freq", "-1"),
    ];
    let outcome = solve(Solver::Scip, &model, &start, &options).unwrap();
    assert_eq!(
        (outcome.status, outcome.point),
        (Status::Feasible, Some(start))
    );
}

#[test]
fn a_seed_gives_one_result_also_beside_other_instances() {
    let (model, start) = endless();
    let run = |seed| {
        let mut options = Options::default();
        (options.seed, options.parameters) = (seed, &[("limits/totalnodes", "200")]);
        solve(Solver::Scip, &model, &start, &options).unwrap()
    };
    let together = std::thread::scope(|scope| {
        let threads = [1, 2, 1, 2].map(|seed| scope.spawn(move || run(seed)));
        threads.map(|thread| thread.join().unwrap())
    });
    assert_eq!(together[..2], together[2..]);
    assert_ne!(together[0], together[1]);
}

#[test]
fn a_bad_parameter_is_named() {
    for parameter in [
        ("no/such", "1"),
        ("limits/gap", "wide"),
        ("limits/gap", "-1"),
    ] {
        let mut options = Options::default();
        options.parameters = std::slice::from_ref(&parameter);
        let error = solve(Solver::Scip, &cover(), &[], &options).unwrap_err();
        assert!(error.to_string().contains(parameter.0), "{error}");
    }
}

#[test]
#[should_panic = "from the callback"]
fn a_panic_in_a_callback_reaches_the_caller() {
    let mut options = Options::default();
    options.lazy_rows = Some(&|_| panic!("from the callback"));
    let _ = solve(Solver::Scip, &cover(), &[], &options);
}
