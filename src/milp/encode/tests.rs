//! Compares the models with enumeration, with no solver.

use super::*;
use crate::constraints::Constraint;
use crate::constraints::budget::Budget;
use crate::constraints::delay::{Delays, Timing};
use crate::constraints::ticks::Unit;
use crate::graph::ClassId;
use crate::graph::precision::Precision;
use crate::graph::verify::verify;
use crate::properties::setup::Seeds;
use eboost_testkit::feasible::Check;

const COSTS: &[&[f64]] = &[
    &[0.0, 1.0, 2.0, 7.0],
    &[-3.0, -1.0, 0.0, 2.0, 5.0],
    &[0.001, 0.25, 1.1],
    &[1e-9, 2e-9, 7e-9],
    &[1.0, 3.0, 1e30],
    &[1e-30, 2.5e-30, 7e-30],
    &[std::f64::consts::PI, std::f64::consts::E, 1.0],
];

fn random_graph(seed: u64) -> Graph {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (classes, costs) = (rng.u32(2..6), COSTS[seed as usize % COSTS.len()]);
    let mut graph = Graph::with_capacity(0, 0, 0);
    for _ in 0..classes {
        for _ in 0..rng.u32(1..4) {
            let children: Vec<_> = (0..rng.u32(0..3)).map(|_| rng.u32(0..classes)).collect();
            graph.push_node(
                costs[rng.usize(..costs.len())],
                children.into_iter().map(ClassId),
            );
        }
        graph.close_class();
    }
    graph.roots = (0..rng.u32(1..3)).map(ClassId).collect();
    graph
}

static NONE: Constraints = Constraints::NONE;

/// Every way to choose one node, or none, in each class.
fn assignments(graph: &Graph) -> Vec<Vec<NodeId>> {
    graph.classes().fold(vec![Vec::new()], |partial, class| {
        let with = |node| {
            partial
                .iter()
                .map(move |nodes| [&nodes[..], &[node]].concat())
        };
        let longer: Vec<_> = graph.nodes_of(class).flat_map(with).collect();
        [partial, longer].concat()
    })
}

/// Each seeded graph that has an extraction, with all of them.
fn graphs() -> impl Iterator<Item = (u64, Graph, Vec<Term>)> {
    Seeds(0..400).filter_map(|seed| {
        let graph = random_graph(seed);
        let exact = |nodes: Vec<NodeId>| {
            let term = verify(&graph, &Selection::of(&graph, nodes.iter().copied())).ok()?;
            (term.nodes().len() == nodes.len()).then_some(term)
        };
        let terms: Vec<_> = assignments(&graph).into_iter().filter_map(exact).collect();
        (!terms.is_empty()).then_some((seed, graph, terms))
    })
}

fn whole(graph: &Graph, incumbent: &Term, formulation: Formulation, levels: bool) -> Encoding {
    let options = Options {
        offset: 5.0,
        levels,
        ..Options::new(formulation, &NONE)
    };
    encode(
        graph,
        &vec![true; graph.node_count()],
        &[],
        incumbent,
        options,
    )
}

/// The point of a model without levels that chooses these nodes, if it has them all.
fn point(encoding: &Encoding, nodes: &[NodeId]) -> Option<Vec<f64>> {
    let mut point = vec![0.0; encoding.start.len()];
    for node in nodes {
        let column = encoding.nodes.iter().position(|other| other == node)?;
        point[column] = 1.0;
        let class = encoding.graph.class_of(NodeId(column as u32));
        if let Activity::Column(active) = encoding.activity[class] {
            point[active as usize] = 1.0;
        }
    }
    Some(point)
}

#[test]
fn every_extraction_is_a_feasible_start_whatever_is_pruned() {
    for (seed, graph, terms) in graphs() {
        let mut rng = fastrand::Rng::with_seed(seed);
        let of_root = Vec::from_iter(graph.nodes_of(graph.roots[0]));
        let landmarks = [Row::landmark(&of_root)];
        for term in &terms {
            for formulation in [Formulation::Tight, Formulation::Classic] {
                let keep: Vec<_> = graph.nodes().map(|_| rng.u8(0..4) > 0).collect();
                let options = Options::new(formulation, &NONE);
                let encoding = encode(&graph, &keep, &landmarks, term, options);
                assert_eq!(encoding.model.check(&encoding.start), Ok(()));
                let selection = encoding.selection(&graph, &encoding.start);
                assert_eq!(selection, term.selection(&graph));
            }
        }
    }
}

#[test]
fn cuts_remove_every_cycle_and_no_extraction() {
    let mut separated = 0;
    for (_, graph, terms) in graphs() {
        let encoding = whole(&graph, &terms[0], Formulation::Tight, false);
        let valid = terms
            .iter()
            .map(|term| point(&encoding, term.nodes()).unwrap());
        let valid: Vec<_> = valid.collect();
        let points = assignments(&graph)
            .into_iter()
            .filter_map(|nodes| point(&encoding, &nodes));
        for point in points.filter(|point| encoding.model.check(point).is_ok()) {
            let cuts = encoding.cycle_cuts(&point);
            for cut in cuts.iter() {
                assert!(cut.violation(&point) > 0.5);
                assert!(valid.iter().all(|valid| cut.violation(valid) == 0.0));
                separated += 1;
            }
            if cuts.is_empty() {
                let term = verify(&graph, &encoding.selection(&graph, &point)).unwrap();
                // Classes that nothing uses must not pay.
                let exact = super::tests::point(&encoding, term.nodes()).unwrap();
                let objective = |point| encoding.model.objective(point);
                assert!(objective(&exact) <= objective(&point));
            }
        }
    }
    assert!(separated > 20, "only {separated} cuts");
}

#[test]
fn scaling_keeps_the_optimum_and_its_proof() {
    for (_, graph, terms) in graphs() {
        let costs = terms.iter().map(|term| term.dag_cost(&graph));
        let optimum = costs.fold(f64::INFINITY, f64::min);
        for incumbent in terms.iter().take(8) {
            let encoding = whole(&graph, incumbent, Formulation::Tight, false);
            let columns = encoding.model.columns();
            assert!(columns.iter().all(|column| column.cost.abs() <= 1e9));
            let objective = |term: &Term| {
                encoding
                    .model
                    .objective(&point(&encoding, term.nodes()).unwrap())
            };
            let least = terms.iter().map(objective).fold(f64::INFINITY, f64::min);
            // As a solver might report it, a little too high.
            let bound = encoding.bound(least + 1e-7);
            assert!(bound <= optimum + optimum.abs() * 1e-15);
            // Beside a needed 1e30, no float shows the small costs.
            if incumbent.dag_cost(&graph).abs() <= 4.0 * optimum.abs() && optimum < 1e30 {
                assert!(Precision::of(&graph).meets(bound, optimum));
            }
        }
    }
}

#[test]
fn moderate_costs_show_in_the_objective_with_the_offset() {
    for (costs, objective) in [([3.0, 4.0], 12.0), ([0.003, 0.5], 5503.0)] {
        let mut graph = Graph::with_capacity(2, 2, 1);
        for (cost, children) in [(costs[0], &[ClassId(1)][..]), (costs[1], &[])] {
            graph.push_node(cost, children.iter().copied());
            graph.close_class();
        }
        graph.roots = vec![ClassId(0)];
        let term = verify(&graph, &Selection::of(&graph, graph.nodes())).unwrap();
        let encoding = whole(&graph, &term, Formulation::Classic, true);
        assert_eq!(encoding.model.objective(&encoding.start), objective);
    }
}

/// The graphs are not reduced, so that the models have to get everything right themselves.
#[cfg(feature = "scip")]
#[test]
fn scip_reaches_the_optimum_with_levels_and_with_cuts() {
    use Formulation::{Classic, Tight};

    for (_, graph, terms) in graphs().take(120) {
        let cost = |term: &&Term| term.dag_cost(&graph);
        let by_cost = |a: &&Term, b: &&Term| cost(a).total_cmp(&cost(b));
        let optimum = cost(&terms.iter().min_by(by_cost).unwrap());
        // From a start that pays 1e30, no solver could see the small costs.
        let payable = terms
            .iter()
            .filter(|term| cost(term) < optimum.max(1e29) * 2.0);
        let worst = payable.max_by(by_cost).unwrap();
        for (formulation, levels) in [(Classic, true), (Tight, true), (Tight, false)] {
            let encoding = whole(&graph, worst, formulation, levels);
            let cuts = |point: &[f64]| encoding.cycle_cuts(point);
            let mut options = eboost_solvers::Options::default();
            options.lazy_rows = (!levels).then_some(&cuts);
            let (model, start) = (&encoding.model, &encoding.start);
            let outcome =
                eboost_solvers::solve(crate::Solver::Scip, model, start, &options).unwrap();
            let selection = encoding.selection(&graph, &outcome.point.unwrap());
            let found = verify(&graph, &selection).unwrap().dag_cost(&graph);
            let margin = optimum.abs() * 1e-12;
            assert!(found <= optimum + margin, "{formulation}");
            assert!(encoding.bound(outcome.bound.unwrap()) <= optimum + margin);
        }
    }
}

#[test]
fn the_cuts_of_many_cycles_through_one_class_have_linear_size() {
    // The hub's first node uses every spoke, and each spoke's first node leads back.
    let spokes = 1000;
    let mut graph = Graph::with_capacity(0, 0, 0);
    graph.push_node(0.0, (1..=spokes).map(ClassId));
    (0..spokes).for_each(|_| graph.push_node(1.0, []));
    graph.close_class();
    for _ in 0..spokes {
        graph.push_node(0.0, [ClassId(0)]);
        graph.push_node(1.0, []);
        graph.close_class();
    }
    graph.roots = vec![ClassId(0)];
    let leaf = verify(&graph, &Selection::of(&graph, [NodeId(1)])).unwrap();
    let encoding = whole(&graph, &leaf, Formulation::Tight, false);
    let first = |class| graph.nodes_of(class).next();
    let cyclic: Vec<_> = graph.classes().filter_map(first).collect();
    let cuts = encoding.cycle_cuts(&point(&encoding, &cyclic).unwrap());
    assert!((1..20 * graph.size()).contains(&cuts.term_count()));
}

/// The most that a row can be off by, in tolerances, when each class has one node near 1.
fn heaviest_row(encoding: &Encoding) -> i32 {
    let weight = |row: eboost_formats::Row| {
        let (mut of_class, mut others) = (hashbrown::HashMap::new(), 0);
        for (column, coefficient) in row.terms() {
            if (column as usize) < encoding.nodes.len() {
                let most = of_class.entry(encoding.graph.class_of(NodeId(column)));
                let most = most.or_insert(0);
                *most = coefficient.abs().max(*most);
            } else {
                others += coefficient.abs();
            }
        }
        others + of_class.values().sum::<i32>()
    };
    encoding.model.rows().iter().map(weight).max().unwrap_or(0)
}

#[test]
fn the_rows_of_a_limit_admit_just_the_terms_within_it_and_have_small_coefficients() {
    let (mut within, mut beyond) = (0, 0);
    for (seed, graph, terms) in graphs() {
        let mut rng = fastrand::Rng::with_seed(seed);
        let largest = [3, 1_000, 100_000, 100_000_000, 1 << 70][seed as usize % 5];
        let tight = rng.choice(&terms).unwrap().nodes();
        let delays = Delays::new(&graph, |_, _| rng.u128(0..largest));
        let limited_to = |most| Timing::new(&graph, delays.clone(), most, Unit(0));
        let arrivals = limited_to(0).arrivals(&graph, tight);
        let timing = limited_to(arrivals.into_iter().max().unwrap());
        let amounts = Vec::from_iter(graph.nodes().map(|_| rng.u128(0..largest)));
        let used: u128 = tight.iter().map(|&node| amounts[node]).sum();
        let budget = Budget::new("r", amounts, used.saturating_sub(rng.u128(0..2)), Unit(0));

        for constraint in [Constraint::Delay(timing), Constraint::Budget(budget)] {
            let constraints = Constraints::from_iter([constraint]);
            let options = Options {
                is_coarse: rng.u8(0..4) == 0,
                ..Options::new(Formulation::Tight, &constraints)
            };
            for term in &terms {
                let encoding = encode(&graph, &vec![true; graph.node_count()], &[], term, options);
                assert!(heaviest_row(&encoding) < 50_000);
                // A start has the least carries that there are, so no other point can do better.
                let verdict = encoding.model.check(&encoding.start);
                if constraints.admit(&graph, term) {
                    assert_eq!(verdict, Ok(()));
                    within += 1;
                } else if encoding.roundings.is_empty() {
                    assert!(verdict.is_err());
                    beyond += 1;
                }
                assert!(encoding.roundings.is_empty() || options.is_coarse || largest > 1 << 30);
            }
        }
    }
    assert!(within > 500 && beyond > 300, "{within} and {beyond} terms");
}

#[test]
fn a_large_cycle_under_a_large_budget_has_small_coefficients() {
    const CLASSES: u32 = 51_000;
    let mut graph = Graph::with_capacity(0, 0, 0);
    for class in 0..CLASSES {
        graph.push_node(1.0, [ClassId((class + 1) % CLASSES)]);
        graph.push_node(1.0, []);
        graph.close_class();
    }
    graph.roots = vec![ClassId(0)];
    let path = graph.nodes().step_by(2).chain([NodeId(2 * CLASSES - 1)]);
    let term = verify(&graph, &Selection::of(&graph, path)).unwrap();
    let amounts = Vec::from_iter(graph.nodes().map(|node| u128::from(node.0 % 5000)));
    let used = term.nodes().iter().map(|&node| amounts[node]).sum();
    for (formulation, most) in [
        (Formulation::Tight, used),
        (Formulation::Classic, used),
        (Formulation::Tight, used - 1),
    ] {
        let budget = Budget::new("r", amounts.clone(), most, Unit(0));
        let constraints = Constraints::from_iter([Constraint::Budget(budget)]);
        let options = Options::new(formulation, &constraints);
        let encoding = encode(&graph, &vec![true; graph.node_count()], &[], &term, options);
        assert_eq!(encoding.model.check(&encoding.start).is_ok(), most == used);
        assert!(heaviest_row(&encoding) < 50_000);
    }
}
