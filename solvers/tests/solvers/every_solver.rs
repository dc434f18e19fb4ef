//! What holds for all six solvers. Without the feature `scip`, SCIP runs through PySCIPOpt.

use std::time::{Duration, Instant};

use eboost_formats::{Column, Model, Rows, Sense, Solver, Status};
use eboost_solvers::{Error, Options, Outcome, discover, solve};
use eboost_testkit::feasible::Check;

use crate::models::{cover, endless};

fn on_each(check: impl Fn(Solver)) {
    for &solver in Solver::ALL {
        println!("with {solver}");
        check(solver);
    }
}

#[test]
fn finds_and_proves_the_optimum_with_and_without_a_start() {
    let mut options = Options::default();
    (options.threads, options.seed) = (2, u64::MAX);
    on_each(|solver| {
        for start in [&[][..], &[1.0; 5], &[0.0; 5], &[1.0, 0.0, 1.0, 1.0, 0.0]] {
            let outcome = solve(solver, &cover(), start, &options).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            assert_eq!(outcome.point.unwrap(), [1.0, 0.0, 1.0, 1.0, 0.0]);
            assert!((outcome.bound.unwrap() - 14.0).abs() < 1e-6);
        }
    });
}

#[test]
fn says_that_a_model_is_infeasible() {
    let mut rows = Rows::default();
    rows.push([(0, 2), (1, 2)], Sense::Equal, 1);
    let model = Model::new(vec![Column::binary('s', 1.0); 2], rows, 0.0, 0);
    on_each(|solver| {
        let outcome = solve(solver, &model, &[], &Options::default()).unwrap();
        assert_eq!((outcome.status, outcome.point), (Status::Infeasible, None));
    });
}

#[test]
fn solves_a_model_without_columns() {
    let model = Model::new(Vec::new(), Rows::default(), 3.5, 0);
    on_each(|solver| {
        let outcome = solve(solver, &model, &[], &Options::default()).unwrap();
        assert_eq!(outcome.point, Some(Vec::new()));
        assert!(outcome.bound.is_none_or(|bound| bound <= 3.5));
    });
}

/// The start must have been improved on, so the point cannot come from anywhere but the solver.
/// On a busy machine that takes longer, so the time doubles until it is enough.
fn assert_cut_short(run: impl Fn(Solver, &Model, &[f64], Duration) -> Result<Outcome, Error>) {
    let (model, start) = endless();
    on_each(|solver| {
        let mut attempts = [1, 2, 4, 8, 16, 32].map(Duration::from_secs).into_iter();
        let improved = attempts.any(|time| match run(solver, &model, &start, time) {
            Ok(Outcome { point: None, .. }) | Err(Error::Overdue { .. }) => false,
            other => {
                let outcome = other.unwrap();
                assert_eq!(outcome.status, Status::Feasible);
                let point = outcome.point.unwrap();
                assert_eq!(model.check(&point), Ok(()));
                assert!(outcome.bound.is_none_or(|b| b < model.objective(&point)));
                model.objective(&point) < model.objective(&start)
            }
        });
        assert!(improved);
    });
}

#[test]
fn returns_its_best_at_the_time_limit() {
    assert_cut_short(|solver, model, start, time| {
        let mut options = Options::default();
        options.time_limit = Some(time);
        solve(solver, model, start, &options)
    });
}

#[test]
fn returns_its_best_on_a_stop() {
    assert_cut_short(|solver, model, start, time| {
        let began = Instant::now();
        let stop = || began.elapsed() > time;
        let mut options = Options::default();
        options.stop = Some(&stop);
        solve(solver, model, start, &options)
    });
}

#[test]
fn a_stop_before_the_start_is_no_error() {
    let (model, _) = endless();
    let mut options = Options::default();
    options.stop = Some(&|| true);
    on_each(|solver| {
        let outcome = solve(solver, &model, &[], &options).unwrap();
        assert!(matches!(
            outcome.status,
            Status::NoSolution | Status::Feasible
        ));
        assert!(!outcome.unanswered);
    });
}

#[test]
fn the_free_editions_refuse_a_large_model_for_their_licence() {
    let model = Model::new(
        vec![Column::binary('s', 1.0); 2001],
        Rows::default(),
        0.0,
        0,
    );
    for (solver, code) in [(Solver::Gurobi, "10010"), (Solver::Cplex, "1016")] {
        match solve(solver, &model, &[], &Options::default()) {
            Err(Error::Licence { detail, .. }) => assert!(detail.contains(code), "{detail}"),
            // A full licence.
            other => assert_eq!(other.unwrap().point, Some(vec![0.0; 2001])),
        }
    }
}

#[test]
fn a_program_refuses_lazy_rows() {
    let mut options = Options::default();
    options.lazy_rows = Some(&|_| Rows::default());
    let error = solve(Solver::Cbc, &cover(), &[], &options).unwrap_err();
    assert!(error.to_string().contains("lazy rows"), "{error}");
}

#[test]
fn every_solver_is_discovered() {
    on_each(|solver| {
        let found = discover(solver).unwrap().to_lowercase();
        let name = solver.name().replace("cpsat", "ortools");
        assert!(found.contains(&name), "{found}");
    });
}
