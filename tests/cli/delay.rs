//! `--max-delay`, through every command.

use serde_json::{Value, json};

use crate::util::{Dir, fields, tangle};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-2");

/// Its four terms cost 7, 9, 10 and 12, at the delays 17, 12, 11 and 6.
pub fn adders() -> Dir {
    Dir::with_graph(include_str!("../../examples/adders.json"))
}

const STANDING: &[&str] = &["cost", "delay", "status"];

#[test]
fn each_limit_has_its_own_optimum() {
    let dir = adders();
    for (limit, cost, delay) in [
        ("1e300", 7.0, 17.0),
        ("16.9", 9.0, 12.0),
        ("11", 10.0, 11.0),
        ("min", 12.0, 6.0),
    ] {
        let result = dir.run(&format!("solve g.json --max-delay {limit}")).json();
        assert_eq!(fields(&result, STANDING), json!([cost, delay, "optimal"]));
        dir.run(&format!("extract g.json --max-delay {limit} -o r.json"))
            .ok()
            .says(&format!("delay {delay},"));
        assert_eq!(dir.json("r.json")["cost"], cost);
        let checked = dir.run(&format!("check g.json r.json --max-delay {limit}"));
        assert!(checked.ok().stdout.contains(&format!("delay {delay}")));
    }
    assert!(dir.run("extract g.json").json().get("delay").is_none());
}

#[test]
fn a_limit_that_cannot_be_met_names_the_least_delay() {
    let dir = adders();
    for command in ["extract g.json", "solve g.json", "compile g.json -o g.lp"] {
        dir.run(&format!("{command} --max-delay 5.5"))
            .exits(1)
            .says("g.json")
            .says("the least delay is 6;");
    }
    assert_eq!(dir.list(), ["g.json"]);
}

#[test]
fn tables_replace_delays_and_decimals_add_up_as_written() {
    let dir = adders();
    dir.write("d.json", r#"{"ripple": 5, "a": 0.1, "rippel": 1}"#);
    let run = dir.run("extract g.json --delays d.json --delay ripple=0.1 --max-delay 0.3");
    assert_eq!(
        fields(&run.says(r#"op "rippel""#).json(), STANDING),
        json!([7.0, 0.3, "optimal"])
    );
    dir.run("extract g.json --delays d.json")
        .ok()
        .says("no effect without a limit");
    dir.run("extract g.json --delays d.json -o d.json").exits(2);
}

#[test]
fn a_bad_delay_is_refused_once_it_is_needed() {
    let dir = adders();
    dir.write("d.json", r#"{"fast": -2}"#);
    for (options, words) in [
        ("--max-delay -1", "at least 0"),
        ("--max-delay nan", "or min"),
        ("--max-delay inf", "or min"),
        (
            "--max-delay 9 --delay fast=-1",
            r#""fast" has the delay -1"#,
        ),
        ("--max-delay 9 --delay fast=slow", "finite number"),
        ("--max-delay 9 --delays d.json", "d.json"),
        ("--max-delay min --delay a=1e-300", "added up exactly"),
        ("--max-delay 9 --objective depth", "needs the dag objective"),
    ] {
        dir.run(&format!("extract g.json {options}"))
            .exits(2)
            .says(words);
    }
    let text = dir.read("g.json");
    for (delay, words) in [("-8", "the delay -8"), (r#""slow""#, "not a number")] {
        dir.write(
            "g.json",
            text.replace(r#""delay": 8"#, &format!(r#""delay": {delay}"#)),
        );
        dir.run("extract g.json --max-delay 20")
            .exits(2)
            .says("g.json")
            .says("ripple1")
            .says(words);
        dir.run("extract g.json").ok();
        dir.run("extract g.json --max-delay 20 --delay ripple=1")
            .ok();
    }
}

#[test]
fn check_refuses_a_late_result_and_a_wrong_delay() {
    let dir = adders();
    dir.run("extract g.json --max-delay 12 -o r.json").ok();
    dir.run("check g.json r.json").ok();
    dir.run("check g.json r.json --max-delay 11")
        .exits(1)
        .says("its delay is 12, over the limit of 11");
    dir.run("check g.json r.json --max-delay 12 --delay fast=1")
        .exits(1)
        .says("states the delay 12");
}

/// Three classes can each pay 3 or share a 5, and the share is slow for the first. So the limit
/// leaves 8, where greedy pays 9 and the relaxed run 5. No single node is late.
fn sharing_is_slow(unit: f64) -> Dir {
    let node = |class: &str, cost: f64, delay: f64, children: &[&str]| json!({"op": "f", "eclass": class, "cost": cost, "delay": delay * unit, "children": children});
    let nodes = json!({
        "r": node("R", 0.0, 0.0, &["a", "b", "c"]),
        "a": node("A", 3.0, 1.0, &[]), "fa": node("A", 0.0, 2.0, &["s"]),
        "b": node("B", 3.0, 1.0, &[]), "fb": node("B", 0.0, 1.0, &["s"]),
        "c": node("C", 3.0, 1.0, &[]), "fc": node("C", 0.0, 1.0, &["s"]),
        "s": node("S", 5.0, 2.0, &[]), "quick": node("S", 10.0, 1.0, &[]),
    });
    Dir::with_graph(json!({"nodes": nodes, "root_eclasses": ["R"]}).to_string())
}

#[test]
fn every_solver_proves_the_limited_optimum_in_both_formulations() {
    for solver in eboost::Solver::ALL {
        for (formulation, unit) in [("tight", 1.0), ("classic", 0.25)] {
            let dir = sharing_is_slow(unit);
            let limit = 3.0 * unit;
            let options = format!(
                "g.json --greedy --max-delay {limit} --solver {solver} --formulation {formulation}"
            );
            let expected = json!([8.0, limit, "optimal"]);
            dir.run(&format!("compile {options} --theta off --bundle b"))
                .ok()
                .says("cost 9");
            dir.shell("b/run.sh").ok();
            assert_eq!(
                fields(&dir.run("decode b").json(), STANDING),
                expected,
                "{options}"
            );
            if formulation == "tight" {
                assert_eq!(
                    fields(&dir.run(&format!("solve {options}")).json(), STANDING),
                    expected,
                    "{options}"
                );
            }
        }
    }
}

#[test]
fn decode_refuses_the_solution_of_a_solver_that_missed_the_limit() {
    let dir = sharing_is_slow(1.0);
    dir.run("compile g.json --greedy --theta off --max-delay 3 -o g.lp --start g.sol")
        .ok();
    let run = dir.run(&format!("decode{}", dir.every_solution("g.sol")));
    assert_eq!(
        run.says("its delay is 4, over the limit of 3").json()["cost"],
        8.0
    );
}

#[test]
fn a_stored_map_of_version_2_keeps_its_limit() {
    let dir = Dir::new();
    let result = dir.run_args(&["decode", &format!("{STORED}/g.sol")]).json();
    let stored: Value =
        serde_json::from_slice(&std::fs::read(format!("{STORED}/result.json")).unwrap()).unwrap();
    assert_eq!(
        (fields(&result, STANDING), &result["choices"]),
        (fields(&stored, STANDING), &stored["choices"])
    );
    assert_eq!(fields(&result, STANDING), json!([8.0, 3.0, "optimal"]));
    let files = ["g.json", "result.json"].map(|name| format!("{STORED}/{name}"));
    dir.run_args(&["check", &files[0], &files[1], "--max-delay", "3"])
        .ok();

    // Read as version 1, it would lose its limit.
    let mut map = std::fs::read(format!("{STORED}/g.eboost")).unwrap();
    assert_eq!(std::mem::replace(&mut map["eboost-map/".len()], b'1'), b'2');
    dir.write("g.eboost", map);
    dir.run_args(&["decode", &format!("{STORED}/g.sol"), "--map", "g.eboost"])
        .exits(2)
        .says("damaged");
}

#[test]
fn a_limit_that_binds_nothing_changes_nothing() {
    let dir = Dir::with_graph(tangle(100));
    let [free, limited] =
        ["", "--max-delay 1000"].map(|limit| dir.run(&format!("extract g.json {limit}")).json());
    assert_eq!(
        (&free["cost"], &free["lower_bound"]),
        (&limited["cost"], &limited["lower_bound"])
    );
}

#[test]
fn a_delay_with_many_digits_spoils_no_other_sum() {
    let dir = adders();
    let options =
        "--delay ripple=0.1 --delay a=0.1 --delay fast=0.3333333333333333 --max-delay 0.3";
    assert_eq!(
        fields(
            &dir.run(&format!("solve g.json {options}")).json(),
            STANDING
        ),
        json!([7.0, 0.3, "optimal"])
    );
    dir.run("compile g.json --delay fast=3.0000000001 --max-delay 12 --greedy -o g.lp")
        .ok()
        .says("may slightly exceed the limit");
    // No root needs `Total` and its tiny delay.
    dir.run("extract g.json --root Sum --delay c=1e-300 --max-delay min")
        .ok();
}

#[test]
fn the_extracted_graph_has_the_delays_of_the_run() {
    let dir = adders();
    dir.run("extract g.json --max-delay 30 --delay ripple=2 --egraph e.json -o r.json")
        .ok();
    assert!(
        dir.run("check e.json r.json --max-delay 4")
            .ok()
            .stdout
            .contains("delay 4")
    );
}

/// `late` arrives at 5. The cheap node has it on its slow pin, and the dear one on its fast pin.
fn slow_pins(as_wires: bool) -> Dir {
    let mut nodes = json!({
        "late": {"op": "late", "eclass": "L", "delay": 5},
        "early": {"op": "early", "eclass": "E", "delay": 0},
        "cheap": {"op": "and", "eclass": "R", "cost": 1, "delay": [4, 1], "children": ["late", "early"]},
        "dear": {"op": "and", "eclass": "R", "cost": 2, "delay": [4, 1], "children": ["early", "late"]},
    });
    for node in ["cheap", "dear"].into_iter().filter(|_| as_wires) {
        let wire = format!("pin of {node}");
        let child = std::mem::replace(&mut nodes[node]["children"][0], json!(wire));
        nodes[&wire] =
            json!({"op": "pin", "eclass": wire, "cost": 0, "delay": 3, "children": [child]});
        nodes[node]["delay"] = json!(1);
    }
    Dir::with_graph(json!({"nodes": nodes, "root_eclasses": ["R"]}).to_string())
}

#[test]
fn a_delay_for_each_child_goes_through_every_command_as_a_wire_does() {
    for as_wires in [false, true] {
        let dir = slow_pins(as_wires);
        for (limit, cost, delay) in [("9", 3.0, 9.0), ("8.9", 4.0, 6.0), ("min", 4.0, 6.0)] {
            let (options, expected) = (
                format!("--max-delay {limit}"),
                json!([cost, delay, "optimal"]),
            );
            dir.run(&format!(
                "extract g.json {options} -o r.json --egraph e.json"
            ))
            .ok();
            assert_eq!(fields(&dir.json("r.json"), STANDING), expected);
            for graph in ["g.json", "e.json"] {
                dir.run(&format!("check {graph} r.json {options}")).ok();
                dir.run(&format!("check {graph} r.json --max-delay 5"))
                    .exits(1);
            }
            dir.run(&format!(
                "compile g.json {options} --greedy --theta off -o {limit}.lp --start {limit}.sol"
            ))
            .ok();
            assert_eq!(
                dir.run(&format!("decode {limit}.sol")).json()["delay"],
                delay
            );
        }
    }
}

#[test]
fn a_list_of_delays_must_fit_its_node_and_gives_way_to_a_table() {
    let dir = slow_pins(false);
    dir.write("g.json", dir.read("g.json").replacen("[4,1]", "[4]", 1));
    dir.run("extract g.json --max-delay 9")
        .exits(2)
        .says(r#"g.json: node "cheap" has a list of delays of length 1"#)
        .says("give one delay for each child");
    dir.run("extract g.json").ok();
    let result = dir
        .run("extract g.json --max-delay min --delay and=2")
        .json();
    assert_eq!(fields(&result, STANDING), json!([3.0, 7.0, "optimal"]));
}

#[test]
fn wires_and_lists_give_the_same_choices_on_a_graph_that_is_not_proved() {
    let mut lists: Value = serde_json::from_str(&tangle(200)).unwrap();
    let (mut wires, mut random) = (lists.clone(), fastrand::Rng::with_seed(1));
    for (id, node) in lists["nodes"].as_object_mut().unwrap() {
        let Some(first) = node["children"]
            .get(0)
            .cloned()
            .filter(|_| node["eclass"] != 0)
        else {
            continue;
        };
        let (extra, wire) = (random.u8(1..4), format!("pin {id}"));
        node["delay"] = json!([1 + extra, 1]);
        wires["nodes"][&wire] =
            json!({"eclass": wire, "cost": 0, "delay": extra, "children": [first]});
        wires["nodes"][id]["children"][0] = json!(wire);
    }
    let [lists, mut wires] = [lists, wires].map(|graph| {
        Dir::with_graph(graph.to_string())
            .run("extract g.json --max-delay 7")
            .json()
    });
    wires["choices"]
        .as_object_mut()
        .unwrap()
        .retain(|class, _| !class.starts_with("pin"));
    assert_eq!((&lists["status"], &lists), (&json!("feasible"), &wires));
}
