//! Pins the costs and bounds of `extract` on generated graphs, to catch a mistuned engine.
//!
//! Without a time limit the result depends only on the seed, so the machine's speed plays no part.

use eboost_testkit::aig::Aig;
use eboost_testkit::circuits::Circuit;
use eboost_testkit::dialect::{Graph, Node};
use eboost_testkit::{boole, mapping};
use fastrand::Rng;

use crate::util::Dir;

/// The arguments of `extract`, and the cost and bound that it reached when they were pinned.
const PINS: [(&str, f64, f64); 5] = [
    ("multiplier.json", 599.0, 598.0),
    // The bound varies from 3239 to 3273 with the seed.
    ("saturated.json", 3298.0, 3239.0),
    // The cost varies from 218 to 225, and the bound from 195 to 198.
    ("cover.json", 224.0, 195.0),
    ("mapping.json", 568.0, 563.0),
    // The cost varies from 588 to 600.
    ("mapping.json --max-delay 70", 598.0, 562.0),
];

/// The fraction by which a result may be worse than its pin. Math libraries round differently,
/// which can change the moves of the search.
const TOLERANCE: f64 = 0.005;

#[test]
fn extract_reaches_the_pinned_costs_and_bounds() {
    let dir = Dir::new();
    let multiplier = |bits| Aig::multiplier(bits).unwrap();
    for (name, graph) in [
        ("multiplier.json", boole::egraph(&multiplier(12))),
        ("saturated.json", Circuit::Divider.saturated(10_000)),
        ("cover.json", set_cover()),
        ("mapping.json", mapping::egraph(&multiplier(4))),
    ] {
        graph.write(&dir.path(name), false).unwrap();
    }

    let mut report = String::new();
    let mut all_hold = true;
    for (args, pinned_cost, pinned_bound) in PINS {
        let result = dir.run(&format!("extract {args}")).json();
        let (cost, bound) = (&result["cost"], &result["lower_bound"]);
        let highest_cost = pinned_cost * (1.0 + TOLERANCE);
        let lowest_bound = pinned_bound * (1.0 - TOLERANCE);
        let holds = cost.as_f64().is_some_and(|cost| cost <= highest_cost)
            && bound.as_f64().is_some_and(|bound| bound >= lowest_bound);
        all_hold &= holds;
        let verdict = if holds { "ok" } else { "WORSE" };
        report += &format!(
            "{verdict:5} {args}: cost {cost} (pin {pinned_cost}), bound {bound} (pin {pinned_bound})\n"
        );
    }
    assert!(all_hold, "a result is worse than its pin:\n{report}");
    // `--nocapture` shows this, so that the pins can be tightened.
    println!("{report}");
}

/// Each row is a root class, with a free node for each column that covers it.
fn set_cover() -> Graph {
    const ROWS: usize = 100;
    const COLUMNS: usize = 600;
    const DENSITY: f64 = 0.05;
    let node = |op: &str, class, children, cost| Node {
        op: op.to_owned(),
        class,
        children,
        cost,
        delay: None,
    };
    let mut random = Rng::with_seed(1);
    let mut graph = Graph {
        roots: (0..ROWS).collect(),
        ..Graph::default()
    };
    for column in ROWS..ROWS + COLUMNS {
        let cost = f64::from(random.u32(10..30));
        graph.nodes.push(node("column", column, vec![], cost));
        for row in (0..ROWS).filter(|_| random.f64() < DENSITY) {
            graph.nodes.push(node("row", row, vec![column], 0.0));
        }
    }
    graph
}
