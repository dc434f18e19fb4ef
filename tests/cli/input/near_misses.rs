//! What nearly says something else is read rightly or refused, and never ignored.

use serde_json::{Value, json};

use crate::util::Dir;

fn example(name: &str) -> Dir {
    let path = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
    Dir::with_graph(std::fs::read(path).unwrap())
}

/// A graph whose root class `R` has these nodes, beside the leaves `x` and `y`.
fn with_roots(nodes: &[Value]) -> Dir {
    let mut all = json!({"x": {"op": "x", "eclass": "X"}, "y": {"op": "y", "eclass": "Y"}});
    for (number, node) in nodes.iter().enumerate() {
        let mut node = node.clone();
        node["eclass"] = json!("R");
        all[format!("r{number}")] = node;
    }
    Dir::with_graph(json!({"nodes": all, "root_eclasses": ["R"]}).to_string())
}

#[test]
fn mults_repeats_each_child() {
    let dir = Dir::with_case("child-counts.json");
    let run = dir.run("extract g.json --objective tree --term - -o r.json");
    assert_eq!(run.ok().stdout, "(root R (add x x x y))\n");
    assert_eq!(dir.json("r.json")["cost"], 5.0);
    assert_eq!(dir.run("extract g.json").json()["cost"], 3.0);

    let sum = json!({"op": "+", "mults": [1, "2"], "children": ["X", "y"], "delay": [1, 5]});
    let dir = with_roots(&[sum]);
    dir.run("extract g.json --max-delay min --term term")
        .ok()
        .says("delay 6");
    assert_eq!(dir.read("term"), "(root R (+ x y y))\n");
    let plain = with_roots(&[json!({"op": "-", "children": ["x"], "mults": null})]);
    assert_eq!(plain.run("extract g.json").json()["cost"], 2.0);
}

#[test]
fn mults_gives_the_same_graph_on_any_number_of_threads() {
    let node = |class: usize| {
        let count = if class == 15_000 { 1_000_000 } else { 2 };
        let fields = format!(r#""eclass": {class}, "children": [0], "mults": [{count}]"#);
        format!(r#", "n{class}": {{{fields}}}"#)
    };
    let nodes: String = (1..=30_000).map(node).collect();
    let dir = Dir::with_graph(format!(r#"{{"nodes": {{"n0": {{"eclass": 0}}{nodes}}}}}"#));
    for threads in [1, 4] {
        let info = dir.run(&format!("info g.json --root 1 --json --threads {threads}"));
        assert_eq!(info.json()["size"]["edges"], 1_059_998);
    }
}

#[test]
fn faulty_mults_are_refused() {
    for (key, mults, words) in [
        ("mults", json!([1]), "one count for each child"),
        ("mults", json!([0, 1]), "whole numbers of at least 1"),
        ("mults", json!([1.5, 1]), "whole numbers of at least 1"),
        ("mults", json!(2), "a count for each child"),
        ("mults", json!([1e19, 1e19]), "more than the limit"),
        ("Mults", json!([1, 2]), r#"spell it "mults""#),
    ] {
        let dir = with_roots(&[json!({"children": ["x", "y"], key: mults})]);
        let run = dir.run("extract g.json");
        run.exits(2).says(r#"node "r0""#).says(words);
    }
}

#[test]
fn a_name_in_another_case_is_refused_with_both_spellings() {
    let (multipliers, power) = (example("multipliers.json"), example("fourth-power.json"));
    let resources = Dir::with_case("resource-case.json");
    for (dir, flags, [given, other]) in [
        (&multipliers, "--budget|DSP=2", ["DSP", "dsp"]),
        (&multipliers, "--budget|dsp =2", ["dsp ", "dsp"]),
        (&resources, "--budget|dsp=1", ["dsp", "DSP"]),
        (&power, "--exclude-op|POW", ["POW", "pow"]),
        (&power, "--exclude-op|POW|--cost|pow=1", ["POW", "pow"]),
        (&power, "--cost| pow=1", [" pow", "pow"]),
        (&power, "--budget|Pow=0", ["Pow", "pow"]),
        (&power, "--max-delay|9|--delay|Pow=1", ["Pow", "pow"]),
        (&power, "--budget|d=0|--use|d:Pow=1", ["Pow", "pow"]),
        (&power, "--budget|d=0|--use|D:pow=1", ["d", "D"]),
        (
            &power,
            "--root=X|--root=x4|--skip-missing-roots",
            ["x4", "X4"],
        ),
    ] {
        for command in ["extract", "solve", "info"] {
            let args = Vec::from_iter([command, "g.json"].into_iter().chain(flags.split('|')));
            let run = dir.run_args(&args);
            run.exits(2).says("g.json").says("case or outer spaces");
            run.says(&format!("{given:?}")).says(&format!("{other:?}"));
        }
    }
    let both = resources.run("extract g.json --budget dsp=1 --budget DSP=0");
    assert_eq!(both.json()["cost"], 5.0);
    let absent = power.run("extract g.json --exclude-op root --budget lut=1");
    absent.ok().says("no node has").says("has no effect");
}

#[test]
fn two_ops_that_differ_in_case_must_both_be_named() {
    let dir = with_roots(&[json!({"op": "mul"}), json!({"op": "Mul", "cost": 4})]);
    let run = |flags| dir.run(&format!("extract g.json --exclude-op mul {flags}"));
    run("").exits(2).says(r#"the op "Mul""#).says("name both");
    assert_eq!(run("--cost Mul=4").json()["cost"], 4.0);
    run("--exclude-op Mul").exits(1);
}

#[test]
fn a_likely_stand_in_for_a_needed_key_is_refused() {
    let dir = Dir::with_case("delay-key.json");
    let run = dir.run("extract g.json --max-delay 5");
    run.exits(2).says(r#""delay""#).says(r#""delays""#);
    assert_eq!(dir.run("extract g.json").json()["cost"], 3.0);
    let table = "--delay x=0 --delay ripple=9 --delay lookahead=3";
    let run = dir.run(&format!("extract g.json --max-delay 5 {table}"));
    assert_eq!(run.json()["cost"], 7.0);

    for (key, value, flags, needed) in [
        ("latency", json!(9), "--max-delay 5", "delay"),
        ("delay_ns", json!(9), "--max-delay min", "delay"),
        ("nodeCost", json!(9), "", "cost"),
        ("args", json!(["x"]), "", "children"),
        ("resources", json!({"dsp": 1}), "--budget dsp=0", "uses"),
        ("DSP", json!(1), "--budget dsp=0", "uses"),
    ] {
        let dir = with_roots(&[json!({"op": "f", key: value})]);
        let run = dir.run(&format!("extract g.json {flags}"));
        run.exits(2).says(&format!("no node has {needed:?}"));
        run.says(&format!("the key {key:?}"));
        // Beside the real key, it is only an extra one.
        let real = json!({"children": ["x"], "cost": 0, "delay": 1, "uses": {"dsp": 0}});
        let dir = with_roots(&[json!({"op": "f", key: value}), real]);
        dir.run(&format!("extract g.json {flags}")).ok();
    }
    let unnamed = r#"{"nodes": {"a": {"eclass": 0, "label": "f"}}, "root_eclasses": [0]}"#;
    let dir = Dir::with_graph(unnamed);
    dir.run("extract g.json").ok();
    let run = dir.run("extract g.json --exclude-op f");
    run.exits(2).says(r#"the key "label""#);
}

#[test]
fn no_term_passes_a_limit_by_rounding() {
    let dir = Dir::with_case("long-budget.json");
    let run = dir.run("extract g.json --budget r=9007199254740995");
    run.exits(2).says(r#"the budget of "r""#).says("digits");
    for (budget, cost) in [("9e15", 5.0), ("18446744073709551615", 1.0)] {
        let run = dir.run(&format!("extract g.json --budget r={budget}"));
        assert_eq!(run.json()["cost"], cost);
    }
    // The cheap node is over each limit, with its child, by less than a float can show.
    for (own, child, limit) in [
        ("9007199254740992", "1", "9007199254740992"),
        ("100000000000000000001", "0", "1e20"),
        ("1.00000000000000001", "0", "1"),
    ] {
        let numbers = |number| format!(r#""delay": {number}, "uses": {{"r": {number}}}"#);
        let (own, child) = (numbers(own), numbers(child));
        let dir = Dir::with_graph(format!(
            r#"{{"root_eclasses": ["R"], "nodes": {{"x": {{"eclass": "X", {child}}},
            "a": {{"eclass": "R", "children": ["x"], {own}}}, "b": {{"eclass": "R", "cost": 5}}}}}}"#
        ));
        for flag in ["--budget r=", "--max-delay "] {
            let run = dir.run(&format!("extract g.json {flag}{limit}"));
            match limit {
                "1" => assert_eq!(run.json()["cost"], 5.0),
                _ => _ = run.exits(2).says("digits"),
            }
        }
    }
}
