//! Models under a limit on delay: real solvers at their default tolerances, and stored solutions.

mod invalid;

use eboost::Solver;
use serde_json::{Map, Value, json};

use crate::util::Dir;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");

/// A graph, a limit, and the least cost within it.
struct Case {
    dir: Dir,
    limit: u64,
    optimum: u64,
}

/// Ten classes in a row. Each has a fast, dear node and a cheap one that takes `slow` ticks or more.
/// The limit is one tick under the delay of a term that would otherwise be the optimum.
fn chain(seed: u64, slow: u64) -> Case {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut nodes, mut terms) = (Map::new(), vec![(0, 0)]);
    for class in 0..10_u32 {
        let choices = [
            (random.u64(60..100), random.u64(1..20)),
            (random.u64(1..30), random.u64(slow..2 * slow)),
        ];
        let children = Vec::from_iter(class.checked_sub(1));
        for (cost, delay) in choices {
            let node = json!({"op": "f", "eclass": class, "cost": cost, "delay": delay, "children": children});
            nodes.insert(format!("n{}", nodes.len()), node);
        }
        let longer = |(cost, delay)| choices.map(|own| (cost + own.0, delay + own.1));
        terms = terms.into_iter().flat_map(longer).collect();
    }
    let best_within = |limit| terms.iter().filter(|term| term.1 <= limit).min().unwrap();
    let limit = best_within(9 * slow).1 - 1;
    Case {
        dir: Dir::with_graph(json!({"nodes": nodes, "root_eclasses": [9]}).to_string()),
        limit,
        optimum: best_within(limit).0,
    }
}

impl Case {
    fn named(name: &str, limit: u64, optimum: u64) -> Self {
        Self {
            dir: Dir::with_case(name),
            limit,
            optimum,
        }
    }

    fn options(&self, solver: Solver) -> String {
        let limit = self.limit;
        format!("g.json --greedy --theta off --max-delay {limit} --solver {solver}")
    }

    /// Writes and runs a bundle in `b`.
    fn run_bundle(&self, solver: Solver) {
        let compile = format!("compile {} --bundle b", self.options(solver));
        self.dir.run(&compile).ok();
        self.dir.shell("b/run.sh").ok();
    }

    #[track_caller]
    fn assert_proved_by(&self, command: &str) {
        let expected = json!([self.optimum as f64, "optimal"]);
        let result = self.dir.run(command).json();
        assert_eq!(standing(&result), expected, "limit {}", self.limit);
    }
}

fn standing(result: &Value) -> Value {
    json!([result["cost"], result["status"]])
}

#[test]
fn every_solver_proves_the_optimum_one_tick_under_a_cheaper_term() {
    for &solver in Solver::ALL.iter() {
        println!("with {solver}");
        let cases = [
            Case::named("tight-limit.json", 908_836, 291),
            Case::named("late-by-one.json", 900_000, 2338),
            chain(1, 1_000),
            chain(2, 100_000),
            chain(3, 100_000),
            chain(4, 10_000_000),
        ];
        for case in cases {
            case.run_bundle(solver);
            case.assert_proved_by("decode b");
        }
    }
}

#[test]
fn solve_goes_on_past_a_late_term_of_a_rounded_model() {
    for &solver in Solver::ALL.iter() {
        println!("with {solver}");
        let cases = [
            Case::named("tight-limit.json", 908_836, 291),
            Case::named("late-by-one.json", 900_000, 2338),
            Case::named("wrong-cut.json", 1_130_750, 384),
            chain(5, 1_000_000_000_000),
        ];
        for case in cases {
            case.assert_proved_by(&format!("solve {}", case.options(solver)));
        }
    }
}

#[test]
fn a_task_that_ends_on_a_late_term_is_not_proved_and_leaves_the_start() {
    let case = chain(5, 1_000_000_000_000);
    case.run_bundle(Solver::Highs);
    let again = case.dir.shell("b/run.sh");
    assert!(again.ok().stdout.contains("may exceed a limit") && !again.stdout.contains("proved"));

    let start = case.dir.run("decode b/theta-off.eboost").json();
    let run = case.dir.run("decode b");
    let result = run.says("over the limit").says("this is the term").json();
    assert_eq!(result["choices"], start["choices"]);
    assert_eq!(result["status"], "feasible");
    let bound = |result: &Value| result["lower_bound"].as_f64().unwrap();
    assert!(bound(&start) < bound(&result) && bound(&result) < case.optimum as f64);
}

/// Never regenerate these files: they stand for those that users have stored.
#[test]
fn stored_solutions_give_a_term_and_no_false_proof() {
    for (file, expected, words) in [
        (
            "version-2-fine/tight-limit.sol",
            json!([293.0, "feasible"]),
            "ignored the solver's bound",
        ),
        (
            "version-2-fine/late-by-one.sol",
            json!([2440.0, "feasible"]),
            "its delay is 900001",
        ),
        (
            "version-3/tight-limit.sol",
            json!([291.0, "optimal"]),
            "optimal",
        ),
    ] {
        let run = Dir::new().run_args(&["decode", &format!("{STORED}/{file}")]);
        assert_eq!(standing(&run.says(words).json()), expected, "{file}");
    }
}

/// A class with `count` nodes of different delays, and as many users with different deadlines.
fn speeds(count: usize) -> Dir {
    let mut nodes = Map::new();
    let mut add = |class: String, cost: usize, delay: usize, children: &[String]| {
        let node =
            json!({"op": "f", "eclass": class, "cost": cost, "delay": delay, "children": children});
        nodes.insert(format!("n{}", nodes.len()), node);
    };
    for at in 0..count {
        add("hub".into(), count - at, at + 1, &[]);
        add(format!("user{at}"), 1, at, &["hub".into()]);
        for leaf in [at, (at + 1) % count] {
            add(format!("user{at}"), 0, 1, &[format!("leaf{leaf}")]);
        }
        add(format!("leaf{at}"), 4 + at % 3, 1, &[]);
    }
    let roots: Vec<_> = (0..count).map(|at| format!("user{at}")).collect();
    Dir::with_graph(json!({"nodes": nodes, "root_eclasses": roots}).to_string())
}

#[test]
fn a_class_of_many_speeds_and_many_users_has_a_model_of_linear_size() {
    let count = 1000;
    let egraph = eboost::EGraph::from_path(speeds(count).path("g.json")).unwrap();
    let mut settings = eboost::Settings::default();
    settings.max_delay = Some(eboost::MaxDelay::AtMost(count as f64));
    (settings.greedy, settings.theta) = (true, eboost::Theta::Off);
    let size = eboost::compile(&egraph, &settings).unwrap().size();
    assert_eq!(size.core_nodes, 5 * count);
    assert!(size.nonzeros < 12 * size.core_nodes, "{size:?}");
}
