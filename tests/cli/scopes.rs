//! Scopes in files, flags and outputs.

use serde_json::{Value, json};

use crate::util::{Dir, fields};

const LOOPS: &str = include_str!("../../examples/two-loops.json");

/// With these `scopes` on the node `sum2`.
fn with_key(scopes: &str) -> Dir {
    Dir::with_graph(LOOPS.replace(
        r#""eclass": "Second","#,
        &format!(r#""eclass": "Second", {scopes},"#),
    ))
}

#[test]
fn a_loop_shares_nothing_with_another() {
    let dir = Dir::with_graph(LOOPS);
    assert_eq!(
        dir.run("extract g.json").json()["choices"]["Inverse"],
        "div"
    );
    for command in ["extract", "solve", "extract --time-limit 60"] {
        let result = dir
            .run(&format!("{command} g.json --scope sum:0=100"))
            .json();
        assert_eq!(
            fields(&result, &["status", "cost", "lower_bound"]),
            json!(["optimal", 5506.0, 5506.0])
        );
        assert_eq!(
            result["choices"],
            json!({"Both": "pair", "First": "sum1", "Second": "sum2"})
        );
        let scopes = json!({
            "Inverse": {"cost": 26.0, "choices": {"Inverse": "rsqrt", "Y": "y"}},
            "Sqrt": {"cost": 29.0, "choices": {"Sqrt": "sqrt", "Y": "y"}},
        });
        assert_eq!(result["scopes"], scopes);
    }
}

#[test]
fn a_flag_replaces_the_weight_in_the_file() {
    let cost =
        |dir: &Dir, flags: &str| dir.run(&format!("extract g.json {flags}")).json()["cost"].clone();
    for key in [r#""scopes": [10]"#, r#""scopes": [" 1e1"]"#] {
        assert_eq!(cost(&with_key(key), ""), 295.0);
    }
    assert_eq!(
        cost(&with_key(r#""scopes": [10]"#), "--scope sum:0=2"),
        116.0
    );
    assert_eq!(
        cost(&with_key(r#""scopes": [10], "mults": [2]"#), ""),
        555.0
    );
    for key in [r#""scopes": null"#, r#""scopes": [null]"#] {
        assert_eq!(cost(&with_key(key), "--max-delay 9"), 55.0);
    }
}

#[test]
fn the_term_and_the_graphs_have_a_copy_for_each_scope() {
    let dir = Dir::with_graph(LOOPS.replace(r#""Sqrt""#, r#""Y@@5""#));
    dir.run("extract g.json --scope sum:0=100 --term t --egraph e.json --dot d -o r.json")
        .ok();
    assert_eq!(
        dir.read("t"),
        "(root Both (pair (sum (sqrt y)) (sum (rsqrt y))))\n"
    );
    assert_eq!(dir.json("e.json")["nodes"].as_object().unwrap().len(), 7);
    assert_eq!(dir.run("extract e.json").json()["cost"], 5506.0);
    let dot = dir.read("d");
    assert_eq!(
        [
            dot.matches("×100").count(),
            dot.matches("class=chosen").count()
        ],
        [2, 6]
    );
}

#[test]
fn check_finds_a_fault_in_any_scope() {
    let dir = Dir::with_graph(LOOPS);
    let valid = dir.run("extract g.json --scope sum:0=100").json();
    let check = |place: &str, value: Value, flags: &str| {
        let mut result = valid.clone();
        *result.pointer_mut(place).unwrap() = value;
        dir.write("r.json", result.to_string());
        dir.run(&format!("check g.json r.json {flags}"))
    };
    let flag = "--scope sum:0=100";
    assert!(
        check("/cost", json!(5506), flag)
            .ok()
            .stdout
            .contains("cost 5506, 7 nodes")
    );
    check("/cost", json!(5506), "")
        .exits(1)
        .says("give the same --scope");
    for (place, value, words) in [
        ("/cost", json!(5505), "its choices cost 5506"),
        (
            "/scopes/Sqrt/cost",
            json!(25),
            "in the scope \"Sqrt\", it states",
        ),
        (
            "/scopes/Sqrt/choices",
            json!({"Sqrt": "sqrt"}),
            "class \"Y\" is needed",
        ),
        (
            "/scopes/Sqrt/choices/Y",
            json!("one"),
            "which has no such node",
        ),
        (
            "/scopes/Sqrt/choices",
            json!({"Sqrt": "sqrt", "Y": "y", "One": "one"}),
            "is not needed",
        ),
        ("/scopes", json!({}), "is needed but has no choice"),
    ] {
        check(place, value, flag).exits(1).says(words);
    }

    dir.write(
        "g.json",
        r#"{"root_eclasses": ["X"], "nodes": {"x": {"eclass": "X"},
        "again": {"eclass": "X", "children": ["x"], "scopes": [0.5]}}}"#,
    );
    dir.write(
        "r.json",
        r#"{"choices": {"X": "again"}, "scopes": {"X": {"choices": {"X": "again"}}}}"#,
    );
    dir.run("check g.json r.json")
        .exits(1)
        .says("the cycle \"X\" -> \"X\"");
}

#[test]
fn a_faulty_weight_is_named() {
    for (key, words) in [
        (r#""scopes": [-1]"#, "position 0 the weight -1"),
        (r#""scopes": ["often"]"#, "is \"often\""),
        (r#""scopes": [NaN]"#, "is NaN"),
        (r#""scopes": [Infinity]"#, "the weight inf"),
        (r#""scopes": [[1]]"#, "a number"),
        (
            r#""scopes": [1, 2]"#,
            "of length 2, but a list of children of length 1",
        ),
        (r#""scopes": 3"#, "a weight or null for each child"),
        (r#""Scopes": [3]"#, "spell it \"scopes\""),
    ] {
        with_key(key)
            .run("extract g.json")
            .exits(2)
            .says("line 10")
            .says("node \"sum2\"")
            .says(words);
    }
    let dir = Dir::with_graph(LOOPS);
    for (flag, words) in [
        ("sum:0=-1", "a finite weight of at least 0"),
        ("sum:0=nan", "a finite weight of at least 0"),
        ("sum=2", "OP:POSITION=WEIGHT"),
        ("sum:-1=2", "as a whole number"),
        ("sum:1=2", "count positions from 0"),
        ("Sum:0=2", "only in case"),
    ] {
        dir.run(&format!("extract g.json --scope {flag}"))
            .exits(2)
            .says(words);
    }
    dir.run("extract g.json --scope summ:0=2")
        .ok()
        .says("nearest: \"sum\"");
}

#[test]
fn what_cannot_be_combined_with_scopes_is_refused() {
    let dir = with_key(r#""scopes": [10]"#);
    dir.run("extract g.json -o r.json").ok();
    for flag in [
        "--max-delay min",
        "--budget sum=2",
        "--front delay",
        "--alternatives 1",
        "--from r.json",
        "--checkpoint c.json",
        "--objective tree",
    ] {
        let words = format!(
            "{} cannot be combined with scopes",
            flag.split(' ').next().unwrap()
        );
        dir.run(&format!("extract g.json {flag}"))
            .exits(2)
            .says(&words);
    }
    dir.run("solve g.json --theta 1.25")
        .exits(2)
        .says("--theta cannot be combined");
    dir.run("compile g.json -o g.mps")
        .exits(2)
        .says("cannot hold scopes");
    assert_eq!(dir.list(), ["g.json", "r.json"]);
}
