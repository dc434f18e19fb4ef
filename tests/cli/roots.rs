//! Finding the roots, and explaining a root that has no term.

use serde_json::json;

use crate::util::{Dir, Run, python};

#[test]
fn a_root_is_a_class_a_node_or_a_let_name() {
    let dir = Dir::with_case("no-roots.json");
    for root in [
        "Top",
        "Top.1",
        "$expr",
        "$alias",
        "alias",
        "Top --root $expr",
    ] {
        assert_eq!(
            dir.run(&format!("extract g.json --root {root}")).json()["roots"],
            json!(["Top"])
        );
    }
}

#[test]
fn with_no_root_likely_ones_are_listed() {
    Dir::with_case("no-roots.json")
        .run("extract g.json")
        .exits(2)
        .says(r#""$expr", "$alias""#);
    let graph = json!({"nodes": {
        "t": {"op": "f", "eclass": "Top", "children": ["l"]},
        "l": {"op": "x", "eclass": "Leaf"},
    }});
    let run = Dir::with_graph(graph.to_string()).run("extract g.json");
    assert!(
        !run.exits(2)
            .says(r#""Top" (op "f")"#)
            .stderr
            .contains("Leaf")
    );
}

#[test]
fn a_missing_root_is_refused_or_skipped_by_name() {
    let dir = Dir::with_case("stale-root.json");
    dir.run("extract g.json")
        .exits(2)
        .says("stale7")
        .says("--skip-missing-roots");
    dir.run("extract g.json --skip-missing-roots")
        .ok()
        .says("warning")
        .says("stale7");
    dir.run("extract g.json --root typo")
        .exits(2)
        .says("typo")
        .says("--skip-missing-roots");
    dir.run("extract g.json --root typo --skip-missing-roots")
        .exits(2)
        .says("leaves no root");
    assert_eq!(dir.run("extract g.json --root B").json()["cost"], 2.0);
}

#[test]
fn a_let_name_of_two_classes_is_refused() {
    let graph = json!({
        "nodes": {"a": {"eclass": "A"}, "b": {"eclass": "B"}},
        "class_data": {"A": {"let": "$x"}, "B": {"let": "$x"}},
    });
    Dir::with_graph(graph.to_string())
        .run("extract g.json --root $x")
        .exits(2)
        .says(r#""A", "B""#);
}

#[test]
fn a_root_without_a_term_gets_its_reason() {
    for (case, options, words) in [
        ("no-finite-term.json", "", r#""Loop" -> "B" -> "Loop""#),
        ("omitted-needed.json", "", "--max-calls-per-function"),
        (
            "excluded-op.json",
            "--exclude-op helper --exclude-op real",
            "--exclude-op",
        ),
    ] {
        Dir::with_case(case)
            .run(&format!("extract g.json {options}"))
            .exits(1)
            .says(words);
    }
    for (key, value, words) in [
        ("subsumed", json!(true), "subsumed"),
        ("cost", json!(null), "infinite"),
    ] {
        let graph = json!({"root_eclasses": ["R"], "nodes": {
            "r": {"eclass": "R", "children": ["a"]},
            "a": {"eclass": "A", key: value},
            "unused": {"op": "[...]", "eclass": "M", "cost": null},
        }});
        let run = Dir::with_graph(graph.to_string()).run("extract g.json");
        assert!(
            !run.exits(1)
                .says(r#"node "a""#)
                .says(words)
                .stderr
                .contains("truncated")
        );
    }
}

#[test]
fn placeholders_and_unknown_ops_get_a_warning() {
    Dir::with_case("omitted-avoidable.json")
        .run("extract g.json")
        .ok()
        .says("warning")
        .says("truncated");
    Dir::with_case("excluded-op.json")
        .run("extract g.json --exclude-op ->")
        .ok()
        .says(r#"excluded op "->""#);
}

const EGGLOG: &str = r#"
from pathlib import Path
from egglog.bindings import EGraph

egraph = EGraph()
egraph.run_program(*egraph.parse_program("""
    (datatype Math (Num i64) (Var String) (Add Math Math) (Mul Math Math :cost 4) (Neg Math :cost 0))
    (rewrite (Mul a (Num 2)) (Add a a))
    (rewrite (Neg a) (Mul a (Num -1)) :subsume)
    (let $twice (Mul (Add (Var "x") (Var "y")) (Num 2)))
    (let $minus (Neg (Var "x")))
    (run 3)
"""))
Path("full.json").write_text(egraph.serialize([]).to_json())
Path("cut.json").write_text(egraph.serialize([], max_calls_per_function=1).to_json())
"#;

#[test]
fn what_real_egglog_writes_is_read() {
    let dir = Dir::new();
    Run::wait(dir.command(&python()).args(["-c", EGGLOG]).spawn().unwrap()).ok();
    dir.run("extract full.json").exits(2).says("$twice");
    // Two strings, two variables and two additions.
    assert_eq!(
        dir.run("extract full.json --root $twice").json()["cost"],
        6.0
    );
    // The free negation is subsumed, which leaves the product with its four leaves.
    assert_eq!(
        dir.run("extract full.json --root $minus").json()["cost"],
        8.0
    );
    dir.run("extract cut.json --root $twice")
        .exits(1)
        .says("truncated");
}
