//! Scopes, against enumeration and at large sizes.

use std::time::Duration;

use eboost::{Builder, EGraph, Error, Extraction, KeyedBuilder, Settings, Status, export};
use eboost_testkit::nested::Nested;

fn checked_cost(egraph: &EGraph, result: &Extraction) -> f64 {
    let mut json = Vec::new();
    result.write_json(&mut json).unwrap();
    eboost::check(egraph, &json[..], "the result", &Settings::default())
        .unwrap()
        .cost
}

#[test]
fn nested_and_cyclic_scopes_agree_with_enumeration() {
    let mut nested = 0;
    for seed in 0..4000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let graph = Nested::new(&mut |limit| rng.u32(..limit as u32) as usize);
        let (json, optimum) = (graph.json(), graph.optimum());
        let (egraph, mut settings) = (
            EGraph::from_reader(json.as_bytes()).unwrap(),
            Settings::default(),
        );
        let result = match eboost::extract(&egraph, &settings) {
            Err(Error::NoTerm { .. }) if optimum == f64::INFINITY => continue,
            other => other.unwrap_or_else(|error| panic!("{error}: {json}")),
        };
        assert_eq!(
            (result.cost, result.status),
            (optimum, Status::Optimal),
            "{json}"
        );
        assert_eq!(checked_cost(&egraph, &result), optimum, "{json}");
        nested += usize::from(result.scopes.len() > 1);

        settings.greedy = true;
        let quick = eboost::extract(&egraph, &settings).unwrap();
        assert!(
            quick.lower_bound <= Some(optimum) && optimum <= quick.cost,
            "{json}"
        );
        assert_eq!(checked_cost(&egraph, &quick), quick.cost, "{json}");
    }
    assert!(nested > 400, "{nested}");
}

/// Class `n` is a loop over class `n - 1`, and class 0 a leaf. With `is_cyclic`, 0 is also a loop over the last.
fn tower(height: u32, weight: f64, is_cyclic: bool) -> eboost::Keyed<u32, ()> {
    let mut builder = KeyedBuilder::new();
    builder.add_node(0, (), 1.0, []).add_root(height);
    for class in 1..=height {
        builder
            .add_node(class, (), 1.0, [class - 1])
            .with_scopes(&[Some(weight)]);
    }
    if is_cyclic {
        builder
            .add_node(0, (), 0.0, [height])
            .with_scopes(&[Some(0.5)]);
    }
    builder.build().unwrap()
}

#[test]
fn scopes_nest_deeper_than_the_stack_and_an_overflow_is_named() {
    for is_cyclic in [false, true] {
        let graph = tower(20_000, 1.0, is_cyclic);
        let result = eboost::extract(graph.egraph(), &Settings::default()).unwrap();
        assert_eq!((result.cost, result.status), (20_001.0, Status::Optimal));
        assert_eq!(checked_cost(graph.egraph(), &result), 20_001.0);
        let heights = graph.fold(&result, |_, (), below: &[u32]| {
            below.first().map_or(0, |it| it + 1)
        });
        assert_eq!(heights.unwrap(), [20_000]);
        export::write_sexpr(graph.egraph(), &result, std::io::sink()).unwrap();
    }
    let error = eboost::extract(tower(1100, 2.0, false).egraph(), &Settings::default());
    assert!(matches!(error, Err(Error::Overflow { .. })), "{error:?}");
}

/// The root is a leaf of this cost, or a loop of ten trips over a vertex cover, which no quick bound closes.
fn loop_or_leaf(leaf: f64) -> EGraph {
    let (mut builder, mut rng) = (Builder::new(), fastrand::Rng::with_seed(1));
    let edges = Vec::from_iter((0..1500).map(|edge| format!("e{edge}")));
    for vertex in (0..300).map(|vertex| format!("v{vertex}")) {
        builder.add_node(&format!("{vertex}.0"), &vertex, "", 1.0, &[]);
    }
    for (edge, end) in edges.iter().flat_map(|edge| [(edge, 0), (edge, 1)]) {
        builder.add_node(
            &format!("{edge}.{end}"),
            edge,
            "",
            0.0,
            &[&format!("v{}", rng.u32(..300))],
        );
    }
    builder.add_node(
        "all",
        "Body",
        "",
        0.0,
        &Vec::from_iter(edges.iter().map(String::as_str)),
    );
    builder
        .add_node("loop", "R", "", 0.0, &["Body"])
        .with_scopes(&[Some(10.0)]);
    builder.add_node("leaf", "R", "", leaf, &[]).add_root("R");
    builder.build().unwrap()
}

#[test]
fn an_open_scope_keeps_the_result_open_only_if_it_matters() {
    let run = |leaf, time_limit| {
        let mut settings = Settings::default();
        settings.time_limit = time_limit;
        eboost::extract(&loop_or_leaf(leaf), &settings).unwrap()
    };
    let used = run(1e6, None);
    assert_eq!(
        (used.status, used.cost),
        (Status::Feasible, 10.0 * used.scopes[0].cost)
    );
    assert!(
        used.lower_bound > Some(0.7 * used.cost),
        "{:?}",
        used.lower_bound
    );
    let unused = run(500.0, None);
    assert_eq!((unused.status, unused.cost), (Status::Optimal, 500.0));
    // This loop is ruled out before any search, so the run needs no time for a proof.
    let hopeless = run(5.0, Some(Duration::ZERO));
    assert_eq!((hopeless.status, hopeless.cost), (Status::Optimal, 5.0));
}

#[test]
fn the_builders_refuse_a_faulty_list_of_weights() {
    for (weights, words) in [
        (&[Some(-1.0)][..], "the weight -1"),
        (&[Some(f64::NAN)], "the weight NaN"),
        (&[Some(f64::INFINITY)], "the weight inf"),
        (
            &[None, None],
            "of length 2, but a list of children of length 1",
        ),
    ] {
        let (mut named, mut keyed) = (Builder::new(), KeyedBuilder::new());
        named
            .add_node("n", "A", "f", 1.0, &["A"])
            .with_scopes(weights);
        keyed.add_node(0, (), 1.0, [0]).with_scopes(weights);
        for error in [named.build().unwrap_err(), keyed.build().unwrap_err()] {
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}

#[test]
fn many_separate_cycles_are_each_broken_at_the_best_place() {
    let mut builder = KeyedBuilder::new();
    for pair in 0..30 {
        let [a, b] = [2 * pair, 2 * pair + 1];
        for (class, other, leaf) in [(a, b, 20.0), (b, a, 24.0)] {
            builder.add_node(class, (), leaf, []);
            builder
                .add_node(class, (), 1.0, [other])
                .with_scopes(&[Some(0.5)]);
        }
        builder
            .add_node(100 + pair, (), 0.0, [a])
            .with_scopes(&[Some(8.0)])
            .add_root(100 + pair);
    }
    let result = eboost::extract(builder.build().unwrap().egraph(), &Settings::default()).unwrap();
    assert_eq!(
        (result.cost, result.status),
        (30.0 * 8.0 * 13.0, Status::Optimal)
    );
}

#[test]
fn a_scope_that_overflows_has_no_term_even_at_the_weight_0() {
    let mut builder = KeyedBuilder::new();
    builder
        .add_node(0, (), 1.0, [1])
        .with_scopes(&[Some(0.0)])
        .add_node(0, (), 50.0, []);
    builder
        .add_node(1, (), 1.0, [2])
        .with_scopes(&[Some(8.0)])
        .add_node(2, (), 1e308, []);
    let graph = builder.add_root(0).clone().build().unwrap();
    assert_eq!(
        eboost::extract(graph.egraph(), &Settings::default())
            .unwrap()
            .cost,
        50.0
    );
}
