//! `--cost` and `--costs`.

use eboost::{Error, OpTable, Settings};

use crate::util::{Dir, Run, gzip};

/// By its own costs the product wins, at 3. The subsumed and the infinite node never may.
const GRAPH: &str = r#"{"root_eclasses": ["R"], "nodes": {
    "mul": {"op": "*", "eclass": "R", "cost": 1, "children": ["x", "two"]},
    "add": {"op": "+", "eclass": "R", "cost": 5, "children": ["x", "x"]},
    "cmp": {"op": "<=", "eclass": "R", "cost": 9},
    "old": {"op": "·.hint", "eclass": "R", "cost": 0, "subsumed": true},
    "inf": {"op": "never", "eclass": "R", "cost": null},
    "x": {"op": "x", "eclass": "X", "cost": 1},
    "two": {"op": "-2", "eclass": "T", "cost": 1}}}"#;

#[track_caller]
fn best(dir: &Dir, args: &str) -> (f64, String) {
    let result = dir.run(args).json();
    assert_eq!(result["status"], "optimal");
    let node = result["choices"]["R"].as_str().unwrap();
    (result["cost"].as_f64().unwrap(), node.into())
}

#[test]
fn the_last_value_for_an_op_replaces_its_cost() {
    let dir = Dir::with_graph(GRAPH);
    dir.write("a.json", r#"{"*": 10, "+": "2.5"}"#);
    dir.write("b.json.gz", gzip(r#"{"+": 1}"#));
    for (flags, cost, node) in [
        ("", 3.0, "mul"),
        ("--cost *=10", 6.0, "add"),
        ("--cost <==-1", -1.0, "cmp"),
        ("--cost -2=0.25", 2.25, "mul"),
        ("--cost never=0 --cost ·.hint=0", 3.0, "mul"),
        ("--costs a.json", 3.5, "add"),
        ("--costs a.json --costs b.json.gz", 2.0, "add"),
        ("--cost *=7 --cost *=0 --costs a.json", 2.0, "mul"),
        ("--cost *=0 --exclude-op *", 6.0, "add"),
    ] {
        for command in ["extract", "solve"] {
            let found = best(&dir, &format!("{command} g.json {flags}"));
            assert_eq!(found, (cost, node.into()), "{command} {flags}");
        }
    }
}

#[test]
fn check_info_and_the_writers_use_the_table() {
    let dir = Dir::with_graph(GRAPH);
    let table = "--cost *=10 --cost +=2";
    dir.run(&format!(
        "extract g.json {table} -o r.json --egraph t.json --dot g.dot"
    ))
    .ok();
    assert!(
        dir.run(&format!("check g.json r.json {table}"))
            .ok()
            .stdout
            .contains("cost 3,")
    );
    dir.run("check g.json r.json").exits(1).says("cost 6");
    assert_eq!(best(&dir, "extract t.json"), (3.0, "add".into()));
    assert!(dir.read("g.dot").contains(r"*\n10"));
    let info = dir.run(&format!("info g.json --json {table}")).json();
    assert_eq!(info["cost_range"][1], 10.0);
}

#[test]
fn a_map_decodes_at_the_costs_that_it_was_compiled_with() {
    // Greedy takes the three leaves, and only the solver finds the shared node.
    let mut nodes = String::from(r#""s": {"op": "shared", "eclass": "S"}"#);
    for class in ["A", "B", "C"] {
        nodes += &format!(
            r#", "leaf{class}": {{"op": "leaf", "eclass": "{class}"}},
            "use{class}": {{"op": "use", "eclass": "{class}", "children": ["s"]}}"#
        );
    }
    let dir = Dir::with_graph(format!(
        r#"{{"root_eclasses": ["A", "B", "C"], "nodes": {{{nodes}}}}}"#
    ));
    let table = "--cost leaf=10 --cost shared=15";
    dir.run(&format!(
        "compile g.json -o g.lp --greedy --theta off {table}"
    ))
    .ok()
    .says("30");
    let mut cbc = dir.command("cbc");
    Run::wait(
        cbc.args(["g.lp", "solve", "solu", "g.sol"])
            .spawn()
            .unwrap(),
    )
    .ok();
    dir.run("decode g.sol -o r.json").ok();
    assert_eq!(dir.json("r.json")["cost"], 18.0);
    dir.run(&format!("check g.json r.json {table}")).ok();
}

#[test]
fn an_op_or_root_that_matches_nothing_gets_its_nearest_matches() {
    let dir = Dir::with_graph(GRAPH);
    let run = dir.run("extract g.json --cost hint=2 --cost Divide=1 --exclude-op nevre");
    assert_eq!(run.json()["warnings"].as_array().unwrap().len(), 2);
    run.says(r#"cost table's ops "Divide", "hint" (nearest: "·.hint")"#)
        .says(r#"excluded op "nevre" (nearest: "never")"#);
    dir.run("extract g.json --root mull")
        .exits(2)
        .says(r#""mull" (nearest: "mul")"#);
}

#[test]
fn a_bad_value_is_refused_with_its_place() {
    let dir = Dir::with_graph(GRAPH);
    for entry in ["*=", "*=four", "*=1,5", "*=nan", "*=inf", "*=1e999"] {
        dir.run(&format!("extract g.json --cost {entry}"))
            .exits(2)
            .says("a finite number");
    }
    dir.run("extract g.json --cost *").exits(2).says("OP=VALUE");
    for (value, words) in [
        ("null", "--exclude-op"),
        ("-Infinity", "a finite number"),
        ("NaN", "a finite number"),
        ("true", r#"the op "*" has the value "true""#),
        ("[4]", r#"a number as the value of the op "*""#),
        (r#"1, "*": 2"#, "occurs twice"),
    ] {
        dir.write("c.json", format!("{{\n\"*\": {value}}}"));
        dir.run("info g.json --costs c.json")
            .exits(2)
            .says("c.json: line 2")
            .says(words);
    }
    dir.run("extract g.json --costs g.json")
        .exits(2)
        .says("root_eclasses");
    dir.run("extract g.json --costs none.json")
        .exits(2)
        .says("cannot read none.json");

    let egraph = eboost::EGraph::from_reader(GRAPH.as_bytes()).unwrap();
    let mut settings = Settings::default();
    settings.costs = OpTable::from_iter([("*", f64::NAN)]);
    assert!(matches!(
        eboost::extract(&egraph, &settings),
        Err(Error::Settings(_))
    ));
}

#[test]
fn no_output_replaces_a_table() {
    let dir = Dir::with_graph(GRAPH);
    dir.write("c.json", "{}");
    dir.run("extract g.json --costs c.json -o c.json").exits(2);
    assert_eq!(dir.read("c.json"), "{}");
}
