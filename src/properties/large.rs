//! Graphs that reach lagging heights, regions and narrowing, with a solver as the oracle.

use eboost_formats::{Column, Model, Rows, Sense, Solver};

use super::oracle::{deep, egraph};
use super::setup::Seeds;
use crate::engine::reduce::Reduction;
use crate::graph::{Graph, Threads};
use crate::tuning::SMALL;
use crate::{Settings, Status, extract, solve};

/// The optimum of a plain model of the whole graph, which shares no code with eboost's own.
fn optimum(graph: &Graph) -> f64 {
    let (nodes, classes) = (graph.node_count() as u32, graph.class_count() as u32);
    let mut columns = Vec::from_iter(graph.costs.iter().map(|&cost| Column::binary('s', cost)));
    columns.extend(graph.classes().map(|_| Column::continuous('l', classes)));
    let mut rows = Rows::default();
    for class in graph.classes() {
        let own = |sign| graph.node_range(class).map(move |node| (node, sign));
        if graph.roots.contains(&class) {
            rows.push(own(1), Sense::Equal, 1);
        } else {
            let users = graph.nodes().filter(|&node| {
                graph.class_of(node) != class && graph.children(node).contains(&class)
            });
            rows.push(own(1), Sense::AtMost, 1);
            rows.push(
                users.map(|node| (node.0, 1)).chain(own(-1)),
                Sense::AtLeast,
                0,
            );
        }
        for node in graph.nodes_of(class) {
            for &child in graph.children(node) {
                if child == class {
                    columns[node] = columns[node].fixed(0);
                    continue;
                }
                let needed = graph.node_range(child).map(|other| (other, 1));
                rows.push(needed.chain([(node.0, -1)]), Sense::AtLeast, 0);
                let (big, step) = (
                    classes as i32 + 1,
                    [(nodes + class.0, 1), (nodes + child.0, -1)],
                );
                rows.push_big_m(step, [(node.0, -big)], 1 - big);
            }
        }
    }
    let model = Model::new(columns, rows, 0.0, 0);
    let outcome = eboost_solvers::solve(Solver::Scip, &model, &[], &Default::default()).unwrap();
    assert_eq!(outcome.status, eboost_formats::Status::Optimal);
    model.objective(&outcome.point.unwrap())
}

#[test]
fn no_bound_passes_a_solvers_optimum_and_solve_meets_it() {
    let (mut with_regions, mut proved) = (0, 0);
    for seed in Seeds(0..9) {
        let lowest = [1, 0, -2][seed as usize % 3];
        let graph = deep(seed, 120 + 10 * seed as u32, 5, lowest);
        let core = Reduction::new(&graph, &SMALL, Threads::ONE).unwrap().core;
        with_regions += usize::from(core.node_count() >= 2 * SMALL.region_nodes);
        let (egraph, least) = (egraph(&graph), optimum(&graph));
        let mut settings = Settings {
            seed,
            tuning: &SMALL,
            ..Settings::default()
        };
        let result = extract(&egraph, &settings).unwrap();
        assert!(result.lower_bound.unwrap() <= least);
        for point in result.trace() {
            assert!(point.cost.unwrap() >= least);
        }
        // The first points come before any bound.
        let points = result.trace().iter();
        for point in points.skip_while(|point| point.lower_bound.is_none()) {
            assert!(point.lower_bound.unwrap() <= least);
        }
        proved += usize::from(result.status == Status::Optimal);
        settings.time_limit = Some(std::time::Duration::from_secs(600));
        let result = solve(&egraph, &settings).unwrap();
        assert_eq!((result.cost, result.status), (least, Status::Optimal));
    }
    assert!(with_regions >= 6 && proved >= 3, "{with_regions}, {proved}");
}
