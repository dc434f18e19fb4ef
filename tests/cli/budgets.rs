//! `--budget` and `--use`, through every command.

use serde_json::json;

use crate::util::{Dir, fields, tangle};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-4");

/// Its four terms cost 3, 8, 22 and 27, and use 3, 2, 1 and 0 of `dsp`.
pub fn multipliers() -> Dir {
    Dir::with_graph(include_str!("../../examples/multipliers.json"))
}

const STANDING: &[&str] = &["cost", "uses", "status"];

#[test]
fn each_budget_has_its_own_optimum() {
    let dir = multipliers();
    for (most, cost, used) in [
        ("1e300", 3.0, 3.0),
        ("2.9", 8.0, 2.0),
        ("1", 22.0, 1.0),
        ("0", 27.0, 0.0),
    ] {
        let (budget, expected) = (
            format!("--budget dsp={most}"),
            json!([cost, {"dsp": used}, "optimal"]),
        );
        assert_eq!(
            fields(&dir.run(&format!("solve g.json {budget}")).json(), STANDING),
            expected
        );
        dir.run(&format!(
            "extract g.json {budget} -o r.json --egraph e.json"
        ))
        .ok()
        .says(&format!("uses {used} of \"dsp\","));
        assert_eq!(fields(&dir.json("r.json"), STANDING), expected);
        for graph in ["g.json", "e.json"] {
            let checked = dir.run(&format!("check {graph} r.json {budget}"));
            assert!(checked.ok().stdout.contains(&format!("uses {used} of")));
        }
    }
    assert!(dir.run("extract g.json").json().get("uses").is_none());
}

#[test]
fn amounts_come_from_a_table_or_from_the_op_and_add_up_as_written() {
    let dir = multipliers();
    for (options, cost, uses) in [
        ("--budget dsp_mul=1", 8.0, json!({"dsp_mul": 1.0})),
        (
            "--budget dsp=1 --use dsp:dsp_mul=0.5",
            3.0,
            json!({"dsp": 1.0}),
        ),
        (
            "--budget w=0.3 --use w:dsp_mul=0.1 --use w:+=0.1",
            3.0,
            json!({"w": 0.3}),
        ),
        (
            "--budget w=0.2999999999 --use w:dsp_mul=0.1 --use w:+=0.1",
            8.0,
            json!({"w": 0.2}),
        ),
        (
            "--budget dsp=1 --budget lut_mul=1",
            22.0,
            json!({"dsp": 1.0, "lut_mul": 1.0}),
        ),
        (
            "--budget dsp=2 --max-delay 4 --delay dsp_mul=9",
            27.0,
            json!({"dsp": 0.0}),
        ),
    ] {
        let result = dir.run(&format!("extract g.json {options}")).json();
        assert_eq!(
            fields(&result, STANDING),
            json!([cost, uses, "optimal"]),
            "{options}"
        );
        assert!(result.get("warnings").is_none());
    }
}

#[test]
fn alternatives_are_within_the_budget() {
    let dir = multipliers();
    dir.run("extract g.json --budget dsp=2 --alternatives 5 -o r.json")
        .ok();
    let result = dir.json("r.json");
    let others = result["alternatives"].as_array().unwrap().iter();
    let others = Vec::from_iter(others.map(|other| json!([other["cost"], other["uses"]["dsp"]])));
    assert_eq!(
        json!([others, result["alternatives_proved"]]),
        json!([[[22.0, 1.0], [27.0, 0.0]], true])
    );
    dir.run("check g.json r.json --budget dsp=2").ok();
}

#[test]
fn budgets_that_cannot_be_met_say_whether_that_is_proved() {
    let dir = multipliers();
    for command in ["extract g.json", "solve g.json", "compile g.json -o g.lp"] {
        dir.run(&format!("{command} --budget dsp=0.5 --budget lut_mul=1"))
            .exits(1)
            .says(r#"g.json: no term exists within the budget of 1 for "lut_mul" and the other budgets"#)
            .says("the least use that was found is 2");
    }
    assert_eq!(dir.list(), ["g.json"]);

    // With no time, there is no search and no bound.
    let dir = Dir::with_graph(tangle(300));
    dir.run("extract g.json --budget f=5 --time-limit 0")
        .exits(1)
        .says("no term was found")
        .says("one may exist");
}

#[test]
fn a_name_that_nothing_has_is_a_warning_with_the_nearest() {
    let dir = multipliers();
    for (options, words) in [
        ("--budget dps=0", r#""dps" (nearest: "dsp""#),
        ("--budget lut_mlu=0", r#""lut_mlu" (nearest: "lut_mul")"#),
        (
            "--budget w=0 --use w:dsp_mlu=1",
            r#""dsp_mlu" (nearest: "dsp_mul")"#,
        ),
        (
            "--use dsp:lut_mul=1",
            "no effect without a budget for it; add --budget",
        ),
    ] {
        assert_eq!(
            dir.run(&format!("extract g.json {options}"))
                .says(words)
                .json()["cost"],
            3.0
        );
    }
}

#[test]
fn a_bad_amount_is_refused_once_it_is_needed() {
    let dir = multipliers();
    for (options, words) in [
        ("--budget dsp=-1", "at least 0"),
        ("--budget dsp=many", "at least 0"),
        ("--budget dsp=inf", "finite"),
        ("--budget dsp", "NAME=K"),
        ("--budget dsp=1 --use dsp=1", "NAME:OP=VALUE"),
        ("--budget dsp=1 --use dsp:a=nan", "at least 0"),
        ("--budget dsp=9 --use dsp:a=1e-300", "added up exactly"),
        ("--budget dsp=1 --objective tree", "needs the dag objective"),
    ] {
        dir.run(&format!("extract g.json {options}"))
            .exits(2)
            .says(words);
    }
    let text = dir.read("g.json");
    for (uses, words) in [
        (r#""uses": {"dsp": -2}"#, "the amount -2"),
        (r#""uses": {"dsp": "two"}"#, "not a single number"),
        (r#""uses": {"dsp": [2]}"#, "not a single number"),
        (r#""uses": {"dsp": 2, "dsp": 3}"#, "not a single number"),
        (r#""uses": ["dsp"]"#, "no object under the key"),
        (r#""Uses": {"dsp": 2}"#, "misspelt"),
        (r#""uses": {}, "uses": {"dsp": 2}"#, "twice"),
    ] {
        dir.write("g.json", text.replace(r#""uses": {"dsp": 2}"#, uses));
        dir.run("extract g.json --budget dsp=9")
            .exits(2)
            .says(r#"g.json: node "hard1""#)
            .says(words);
        dir.run("extract g.json").ok();
        dir.run("extract g.json --budget dsp=9 --exclude-op dsp_mul")
            .ok();
    }
}

#[test]
fn check_refuses_a_result_over_budget_and_a_wrong_total() {
    let dir = multipliers();
    dir.run("extract g.json --budget dsp=2 -o r.json").ok();
    dir.run("check g.json r.json").ok();
    dir.run("check g.json r.json --budget dsp=1")
        .exits(1)
        .says(r#"it uses 2 of "dsp", over the budget of 1"#);
    dir.run("check g.json r.json --budget dsp=2 --use dsp:dsp_mul=1")
        .exits(1)
        .says("states that it uses 2");
}

/// Within a budget of 6, B and C together save 8. At any price A looks better, and alone saves 6.
fn knapsack() -> Dir {
    let mut nodes = json!({});
    for (class, saving, amount) in [("A", 6, 4), ("B", 4, 3), ("C", 4, 3)] {
        nodes[format!("soft {class}")] = json!({"op": "soft", "eclass": class, "cost": 1 + saving});
        nodes[format!("hard {class}")] =
            json!({"op": "hard", "eclass": class, "cost": 1, "uses": {"a \"b\"\n": amount}});
    }
    Dir::with_graph(json!({"nodes": nodes, "root_eclasses": ["A", "B", "C"]}).to_string())
}

const KNAPSACK: [&str; 4] = ["g.json", "--greedy", "--budget", "a \"b\"\n=6"];

#[test]
fn every_solver_proves_the_optimum_within_a_budget() {
    let expected = json!([9.0, {"a \"b\"\n": 6.0}, "optimal"]);
    for solver in eboost::Solver::ALL {
        let (dir, solver) = (knapsack(), solver.to_string());
        let run = |command, more: &[&str]| {
            dir.run_args(&[&[command], &KNAPSACK[..], &["--solver", &solver], more].concat())
        };
        run("compile", &["--theta", "off", "--bundle", "b"])
            .ok()
            .says("cost 11");
        dir.shell("b/run.sh").ok();
        assert_eq!(
            fields(&dir.run("decode b").json(), STANDING),
            expected,
            "{solver}"
        );
        assert_eq!(
            fields(&run("solve", &[]).json(), STANDING),
            expected,
            "{solver}"
        );
    }
}

#[test]
fn decode_refuses_a_solution_that_is_over_budget() {
    let dir = knapsack();
    let files = ["--theta", "off", "-o", "g.lp", "--start", "g.sol"];
    dir.run_args(&[&["compile"], &KNAPSACK[..], &files].concat())
        .ok();
    let run = dir.run(&format!("decode{}", dir.every_solution("g.sol")));
    assert_eq!(run.says("over the budget of 6").json()["cost"], 9.0);
}

#[test]
fn a_stored_map_of_version_4_keeps_its_budget_and_its_delays() {
    let dir = Dir::new();
    let result = dir.run_args(&["decode", &format!("{STORED}/g.sol")]).json();
    assert_eq!(
        fields(&result, STANDING),
        json!([8.0, {"dsp": 2.0}, "optimal"])
    );
    assert_eq!(result["delay"], 6.0);
    let files = ["g.json", "result.json"].map(|name| format!("{STORED}/{name}"));
    dir.run_args(&[
        "check",
        &files[0],
        &files[1],
        "--max-delay",
        "6",
        "--budget",
        "dsp=2",
    ])
    .ok();
}
