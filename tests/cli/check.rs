//! `eboost check`, on results that eboost did not write.

use serde_json::{Value, json};

use crate::util::{Dir, Run, gzip};

fn optimum() -> Value {
    json!({
        "format": "eboost-result/1", "objective": "dag", "status": "optimal",
        "cost": 16.0, "lower_bound": 16.0, "roots": ["R"],
        "choices": {"R": "R.0", "O": "O.1", "X": "X.0", "NA": "NA.0", "A": "A.0", "B": "B.0"},
    })
}

fn check(case: &str, result: &Value, options: &str) -> Run {
    let dir = Dir::with_case(case);
    dir.write("r.json", result.to_string());
    dir.run(&format!("check g.json r.json {options}"))
}

fn check_changed(change: impl FnOnce(&mut Value)) -> Run {
    let mut result = optimum();
    change(&mut result);
    check("shared-negation.json", &result, "")
}

#[test]
fn choices_alone_are_enough() {
    let run = check_changed(|result| *result = json!({"choices": result["choices"]}));
    assert_eq!(run.ok().stdout, "valid: dag cost 16, 6 nodes\n");
}

#[test]
fn the_cost_is_recomputed_under_the_stated_objective() {
    for (objective, cost) in [("dag", 16), ("tree", 20), ("depth", 14)] {
        let run = check_changed(|result| {
            *result = json!({"choices": result["choices"], "objective": objective, "cost": cost});
        });
        assert!(
            run.ok()
                .stdout
                .contains(&format!("{objective} cost {cost},"))
        );
    }
}

#[test]
fn wrong_numbers_are_refused() {
    for (key, value, words) in [
        (
            "cost",
            json!(15),
            "states the dag cost 15.0, but its choices cost 16.0",
        ),
        ("cost", json!("Infinity"), "states the dag cost inf"),
        ("lower_bound", json!(16.5), "lower bound 16.5 is above"),
        (
            "lower_bound",
            json!(15.99),
            "says optimal, but its lower bound 15.99 is below",
        ),
        (
            "lower_bound",
            json!(null),
            "says optimal, but has no lower bound",
        ),
        ("roots", json!(["O"]), r#"its roots are "O", not "R""#),
    ] {
        check_changed(|result| result[key] = value)
            .exits(1)
            .says(words);
    }
}

#[test]
fn tiny_costs_get_no_absolute_tolerance() {
    let choices = json!({"R": "R.0", "A": "A.0", "B": "B.0"});
    check(
        "tiny-costs.json",
        &json!({"choices": choices, "cost": 4e-9}),
        "",
    )
    .ok();
    check(
        "tiny-costs.json",
        &json!({"choices": choices, "cost": 4.0001e-9}),
        "",
    )
    .exits(1);
}

#[test]
fn wrong_choices_are_refused() {
    for (class, node, words) in [
        ("A", "A.1", r#"cycle "NA" -> "A" -> "NA""#),
        ("O", "O.0", r#"class "NB" is needed but has no choice"#),
        ("NB", "NB.0", r#"no root needs: "NB""#),
        ("B", "A.0", "no such node"),
        ("Z", "Z.0", "the e-graph lacks"),
    ] {
        let run = check_changed(|result| result["choices"][class] = json!(node));
        run.exits(1).says("r.json is invalid").says(words);
    }
    let dir = Dir::with_case("excluded-op.json");
    dir.write("r.json", r#"{"choices": {"A": "A.0", "A": "A.1"}}"#);
    dir.run("check g.json r.json")
        .exits(1)
        .says("a choice already");
}

#[test]
fn forbidden_nodes_are_refused() {
    let result = json!({"choices": {"R": "R.0", "A": "A.0"}});
    check("subsumed.json", &result, "")
        .exits(1)
        .says("subsumed");
    let result = json!({"choices": {"A": "A.0"}});
    check("excluded-op.json", &result, "").ok();
    check("excluded-op.json", &result, "--exclude-op helper")
        .exits(1)
        .says("excluded");
}

#[test]
fn a_graph_without_roots_takes_the_results() {
    let mut result = json!({"choices": {"Top": "Top.1"}});
    check("no-roots.json", &result, "").exits(2).says("--root");
    check("no-roots.json", &result, "--root $expr").ok();
    result["roots"] = json!(["Top"]);
    check("no-roots.json", &result, "").ok();
    check("no-roots.json", &result, "--root Other").exits(1);
}

#[test]
fn an_unreadable_result_is_not_an_invalid_one() {
    check_changed(|result| result["format"] = json!("eboost-result/2"))
        .exits(2)
        .says("newer eboost");
    check_changed(|result| result["cost"] = json!("NaN"))
        .exits(2)
        .says("NaN");
    check_changed(|result| *result = json!({}))
        .exits(2)
        .says("not a result");
}

#[test]
fn a_result_may_be_gzipped_and_piped() {
    let dir = Dir::with_case("shared-negation.json");
    dir.write("r.gz", gzip(format!("\u{feff}{}", optimum())));
    dir.shell(r#""$EBOOST" check g.json - < r.gz"#).ok();
    dir.run("check - -").exits(2).says("both");
}
