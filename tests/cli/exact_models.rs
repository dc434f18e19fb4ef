//! Models under delay limits and budgets: real solvers at their default tolerances, and stored
//! solutions.

mod graphs;
mod invalid;

use eboost::Solver;
use serde_json::{Map, Value, json};

use self::graphs::{Limited, one_under};
use crate::util::{Dir, fields};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");

/// A graph, the flags that limit its terms, and the least cost within those.
struct Case {
    dir: Dir,
    limits: String,
    optimum: u64,
}

impl Case {
    fn named(name: &str, limits: &str, optimum: u64) -> Self {
        Self {
            dir: Dir::with_case(name),
            limits: limits.into(),
            optimum,
        }
    }

    fn options(&self, solver: Solver) -> String {
        let limits = &self.limits;
        format!("g.json --greedy --theta off --threads 1 {limits} --solver {solver}")
    }

    /// Writes and runs a bundle in the folder that is named after the solver.
    fn run_bundle(&self, solver: Solver) {
        let compile = format!("compile {} --bundle {solver}", self.options(solver));
        self.dir.run(&compile).ok();
        self.dir.shell(&format!("{solver}/run.sh"));
    }

    /// Unlike `solve`, a bundle has no second try after a term that breaks a limit.
    fn is_proved_by_a_bundle(&self, solver: Solver) -> bool {
        self.run_bundle(solver);
        self.is_proved_by(&format!("decode {solver}"))
    }

    fn is_proved_by(&self, command: &str) -> bool {
        let run = self.dir.run(command);
        let result = serde_json::from_str(&run.stdout).unwrap_or_default();
        let is_proved = fields(&result, STANDING) == json!([self.optimum as f64, "optimal"]);
        if !is_proved {
            let (limits, optimum) = (&self.limits, self.optimum);
            println!("{command}: not {optimum} under {limits}: {}", run.stderr);
            println!("{}", self.dir.read("g.json"));
        }
        is_proved
    }
}

const STANDING: &[&str] = &["cost", "status"];

/// Each of these has misled a solver. CBC proved a dearer term optimal on the first four, and
/// Gurobi or CPLEX ended over the limit on the rest.
#[test]
fn every_solver_proves_the_optimum_where_one_has_failed() {
    for case in [
        Case::named("tight-limit.json", "--max-delay 908836", 291),
        Case::named("wrong-cut.json", "--max-delay 1130750", 384),
        Case::named("cbc-budget.json", "--budget r=100000", 376),
        Case::named("cbc-preprocess.json", "--budget r=556", 380),
        Case::named("late-by-one.json", "--max-delay 900000", 2338),
        Case::named("cplex-late.json", "--max-delay 8983", 42),
    ] {
        for &solver in Solver::ALL.iter() {
            assert!(case.is_proved_by_a_bundle(solver));
        }
    }
}

/// Without its cuts, CBC needs most of a minute for this knapsack.
#[test]
fn amounts_of_six_digits_are_not_rounded() {
    let case = Case::named("six-digit-budget.json", "--budget u=1500015", 324);
    for &solver in Solver::ALL.iter().filter(|&&solver| solver != Solver::Cbc) {
        assert!(case.is_proved_by_a_bundle(solver));
    }
}

/// Each graph's limits are one unit under what a cheaper term needs. `make exactness` sets
/// `EBOOST_GRAPHS`, to run this on many more.
fn agrees_with_enumeration(solver: Solver) {
    let count = std::env::var("EBOOST_GRAPHS").map_or(5, |count| count.parse().unwrap());
    let kinds = [Limited::Delay, Limited::Budget, Limited::Both];
    let fails = |&seed: &u64| {
        let case = one_under(seed, kinds[seed as usize % 3], 3 + (4 * seed % 5) as u32);
        !case.is_proved_by_a_bundle(solver)
    };
    assert_eq!(Vec::from_iter((0..count).filter(fails)), [0_u64; 0]);
}

#[test]
fn gurobi_agrees_with_enumeration() {
    agrees_with_enumeration(Solver::Gurobi);
}

#[test]
fn cplex_agrees_with_enumeration() {
    agrees_with_enumeration(Solver::Cplex);
}

#[test]
fn cpsat_agrees_with_enumeration() {
    agrees_with_enumeration(Solver::CpSat);
}

#[test]
fn scip_agrees_with_enumeration() {
    agrees_with_enumeration(Solver::Scip);
}

#[test]
fn highs_agrees_with_enumeration() {
    agrees_with_enumeration(Solver::Highs);
}

#[test]
fn cbc_agrees_with_enumeration() {
    agrees_with_enumeration(Solver::Cbc);
}

#[test]
fn solve_goes_on_past_a_term_that_breaks_a_rounded_limit() {
    for case in [
        Case::named("late-by-one.json", "--max-delay 900000", 2338),
        one_under(1, Limited::Delay, 13),
        one_under(1, Limited::Budget, 13),
    ] {
        for &solver in Solver::ALL.iter() {
            assert!(case.is_proved_by(&format!("solve {}", case.options(solver))));
        }
    }
}

#[test]
fn a_task_that_ends_on_a_late_term_is_not_proved_and_leaves_the_start() {
    let case = one_under(1, Limited::Delay, 13);
    case.run_bundle(Solver::Highs);
    let again = case.dir.shell("highs/run.sh");
    assert!(again.ok().stdout.contains("may exceed a limit") && !again.stdout.contains("proved"));

    let start = case.dir.run("decode highs/theta-off.eboost").json();
    let run = case.dir.run("decode highs");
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
        (
            "version-4-fine/cbc.sol",
            json!([380.0, "feasible"]),
            "CBC has given false proofs",
        ),
        (
            "version-4-fine/highs.sol",
            json!([376.0, "optimal"]),
            "optimal",
        ),
        ("version-5/cbc.sol", json!([376.0, "optimal"]), "optimal"),
    ] {
        let run = Dir::new().run_args(&["decode", &format!("{STORED}/{file}")]);
        assert_eq!(
            fields(&run.says(words).json(), STANDING),
            expected,
            "{file}"
        );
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
