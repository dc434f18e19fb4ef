//! Time limits hold on unusual shapes. Time is counted in steps, so no test depends on the machine.

use clap::ValueEnum;
use eboost_testkit::shapes::Shape;

use crate::meters::steps::Meter;
use crate::tuning::SMALL;
use crate::{Builder, Extraction, Settings, extract};

const SIZE: usize = 4000;

/// The steps for each node and edge after which the time is over.
const LIMIT: usize = 600;

/// The steps that a run may take without a look at the clock: so many, and so many more for each
/// node and edge. A loop that is quadratic in `SIZE` takes several times more.
const UNINTERRUPTED: (usize, usize) = (500_000, 100);

/// Returns the graph's size too.
fn run(shape: Shape) -> (Extraction, Meter, usize) {
    let instance = shape.build(SIZE);
    let mut builder = Builder::new();
    for (id, node) in instance.nodes.iter().enumerate() {
        let children = Vec::from_iter(node.children.iter().map(usize::to_string));
        let children = Vec::from_iter(children.iter().map(String::as_str));
        let (id, class) = (format!("n{id}"), node.class.to_string());
        builder.add_node(&id, &class, "op", node.cost as f64, &children);
        builder.with_delay(node.delay as f64);
    }
    for root in &instance.roots {
        builder.add_root(&root.to_string());
    }
    let egraph = builder.build().unwrap();
    let settings = Settings {
        threads: Some(1),
        tuning: &SMALL,
        max_delay: instance.max_delay.map(|limit| limit.parse().unwrap()),
        alternatives: instance.alternatives,
        ..Settings::default()
    };
    let size = egraph.graph.size();
    let (result, meter) = Meter::measure(LIMIT * size, || extract(&egraph, &settings));
    (result.unwrap(), meter, size)
}

#[test]
fn a_run_looks_at_the_clock_often_and_ends_soon_after_its_limit() {
    let mut cut_short = 0;
    for &shape in Shape::value_variants() {
        let (_, meter, size) = run(shape);
        let allowed = UNINTERRUPTED.0 + UNINTERRUPTED.1 * size;
        assert!(meter.longest <= allowed, "{shape}, size {size}: {meter:?}");
        assert!(
            meter.total <= LIMIT * size + allowed,
            "{shape}, size {size}: {meter:?}"
        );
        cut_short += usize::from(meter.total >= LIMIT * size);
    }
    assert!(cut_short >= 4, "only {cut_short} runs reached the limit");
}

#[test]
fn the_one_alternative_behind_many_back_edges_is_found() {
    let (result, ..) = run(Shape::BackEdges);
    let costs = Vec::from_iter(result.alternatives.iter().map(|other| other.cost));
    assert_eq!(costs, [SIZE as f64 + 2.0]);
    assert!(result.alternatives_proved);
}
