//! Lazy rows give the answer of the model that lists them.

use std::cell::RefCell;

use eboost_formats::{Column, Model, Rows, Sense, Solver, Status};
use eboost_solvers::{Options, solve};
use eboost_testkit::feasible::Check;
use fastrand::Rng;

use crate::models::cover;

/// The defaults; pseudo solutions in place of LPs; early restarts; an attempt to undo the safeguards.
const SETTINGS: [&[(&str, &str)]; 4] = [
    &[],
    &[("lp/solvefreq", "-1")],
    &[
        ("presolving/restartfac", "0"),
        ("presolving/immrestartfac", "0"),
    ],
    &[
        ("misc/allowstrongdualreds", "TRUE"),
        ("misc/usesymmetry", "7"),
    ],
];

fn violated(rows: &Rows, point: &[f64]) -> Rows {
    let mut first = Rows::default();
    if let Some(row) = rows.iter().find(|row| row.violation(point) > 0.0) {
        first.push(row.terms(), row.sense, row.rhs);
    }
    first
}

/// Solves `model` with the rows `hidden` given one at a time, and checks all that SCIP reports.
fn assert_optimum(model: &Model, hidden: &Rows, start: &[f64], seed: u64, optimum: Option<f64>) {
    let bounds = RefCell::new(Vec::new());
    let lazy_rows = |point: &[f64]| violated(hidden, point);
    let on_point = |point: &[f64]| {
        assert!(model.check(point).is_ok() && violated(hidden, point).is_empty());
    };
    let on_bound = |bound| bounds.borrow_mut().push(bound);
    let mut options = Options::default();
    options.lazy_rows = Some(&lazy_rows);
    options.on_point = Some(&on_point);
    options.on_bound = Some(&on_bound);
    options.parameters = SETTINGS[seed as usize % SETTINGS.len()];
    let outcome = solve(Solver::Scip, model, start, &options).unwrap();
    let Some(optimum) = optimum else {
        return assert_eq!(outcome.status, Status::Infeasible, "seed {seed}");
    };
    assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
    let point = outcome.point.unwrap();
    on_point(&point);
    assert_eq!(model.objective(&point), optimum, "seed {seed}");
    assert!(
        (outcome.bound.unwrap() - optimum).abs() < 1e-6,
        "seed {seed}"
    );
    let bounds = bounds.into_inner();
    assert!(
        bounds.iter().all(|&b| b < optimum + 1e-6),
        "seed {seed}: {bounds:?}"
    );
}

fn push_random_row(rows: &mut Rows, random: &mut Rng, columns: u32) {
    let length = random.usize(2..5);
    let chosen = random.choose_multiple(0..columns, length);
    let terms: Vec<_> = chosen
        .iter()
        .map(|&c| (c, [1, 1, -1][random.usize(..3)]))
        .collect();
    let negative = terms.iter().filter(|term| term.1 < 0).count() as i32;
    match random.u32(..12) {
        0 => rows.push(terms, Sense::Equal, 1 - negative),
        1..4 => rows.push(terms, Sense::AtMost, length as i32 - negative - 1),
        _ => rows.push(terms, Sense::AtLeast, 1 - negative),
    }
}

/// The listed rows are equal blocks with equal costs: symmetric, separable and open to dual fixing.
/// The hidden rows are none of these.
#[test]
fn agrees_with_enumeration_where_presolving_would_mislead() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let (width, blocks) = (3, 4);
        let costs = [(); 3].map(|()| f64::from(random.i32(-1..3)));
        let columns = costs.map(|cost| Column::binary('s', cost)).repeat(blocks);
        let sense = [Sense::AtLeast, Sense::Equal, Sense::AtMost][random.usize(..3)];
        let (mut listed, mut hidden) = (Rows::default(), Rows::default());
        for block in 0..random.u32(0..=blocks as u32) {
            listed.push((0..width).map(|c| (block * width + c, 1)), sense, 1);
        }
        for _ in 0..random.usize(1..14) {
            push_random_row(&mut hidden, &mut random, columns.len() as u32);
        }
        let model = Model::new(columns, listed, 5.0, 0);
        let count = model.columns().len();
        let point = |bits: u32| {
            (0..count)
                .map(|c| f64::from(bits >> c & 1))
                .collect::<Vec<_>>()
        };
        let feasible = |p: &Vec<f64>| violated(&hidden, p).is_empty() && model.check(p).is_ok();
        let costs = (0..1 << count)
            .map(point)
            .filter(feasible)
            .map(|p| model.objective(&p));
        let start = point(random.u32(..));
        assert_optimum(&model, &hidden, &start, seed, costs.reduce(f64::min));
    }
}

/// Large enough for branching, restarts and the heuristics that use sub-SCIPs.
#[test]
fn agrees_with_the_listed_model_on_larger_ones() {
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let column = |_| Column::binary('s', random.i32(1..20).into());
        let columns: Vec<_> = (0..60).map(column).collect();
        let [mut listed, mut hidden, mut all] = [(); 3].map(|()| Rows::default());
        for index in 0..130 {
            let part = if index % 3 == 0 {
                &mut hidden
            } else {
                &mut listed
            };
            push_random_row(part, &mut random.clone(), 60);
            push_random_row(&mut all, &mut random, 60);
        }
        let whole = Model::new(columns.clone(), all, 0.0, 0);
        let best = solve(Solver::Scip, &whole, &[], &Options::default()).unwrap();
        let optimum = best.point.map(|point| whole.objective(&point));
        assert_optimum(
            &Model::new(columns, listed, 0.0, 0),
            &hidden,
            &[],
            seed,
            optimum,
        );
    }
}

#[test]
fn a_row_on_a_column_that_does_not_exist_is_an_error() {
    let mut rows = Rows::default();
    rows.push([(99, 1)], Sense::AtLeast, 1);
    let lazy_rows = |_: &[f64]| rows.clone();
    let mut options = Options::default();
    options.lazy_rows = Some(&lazy_rows);
    let error = solve(Solver::Scip, &cover(), &[], &options).unwrap_err();
    assert!(error.to_string().contains("InvalidData"), "{error}");
}
