//! `--front` and `--points`, through every command.

use serde_json::{Value, json};

use crate::budgets::multipliers;
use crate::delay::adders;
use crate::util::{Dir, fields, tangle};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-5");

/// The values of these keys, for each entry.
fn front(result: &Value, keys: &[&str]) -> Value {
    let entries = result["front"].as_array().unwrap().iter();
    entries.map(|entry| fields(entry, keys)).collect()
}

#[test]
fn the_front_has_the_optimum_at_each_delay() {
    let dir = adders();
    for command in ["extract", "solve"] {
        let run = dir.run(&format!("{command} g.json --front delay"));
        let result = run
            .says("a front of 4 points, from cost 12, delay 6; proved")
            .json();
        assert_eq!(
            front(&result, &["delay", "cost", "lower_bound"]),
            json!([
                [6.0, 12.0, 12.0],
                [11.0, 10.0, 10.0],
                [12.0, 9.0, 9.0],
                [17.0, 7.0, 7.0]
            ])
        );
        assert_eq!(
            fields(&result, &["cost", "delay", "status", "front_proved"]),
            json!([7.0, 17.0, "optimal", true])
        );
        assert_eq!(result["front"][3]["choices"], result["choices"]);
    }
    assert!(dir.run("extract g.json").json().get("front").is_none());
}

#[test]
fn few_points_keep_both_ends_and_a_limit_holds_for_all() {
    for (options, delays) in [
        ("--points 1", json!([[17.0]])),
        ("--points 2", json!([[6.0], [17.0]])),
        ("--points 3", json!([[6.0], [11.0], [17.0]])),
        ("--max-delay 12", json!([[6.0], [11.0], [12.0]])),
        ("--exclude-op fast", json!([[17.0]])),
        ("--max-delay min", json!([[6.0]])),
        ("--budget fast=1", json!([[11.0], [12.0], [17.0]])),
    ] {
        let result = adders()
            .run(&format!("extract g.json --front delay {options}"))
            .json();
        assert_eq!(front(&result, &["delay"]), delays, "{options}");
        assert_eq!(result["front_proved"], true, "{options}");
    }
}

#[test]
fn a_resource_has_a_front_with_or_without_a_budget() {
    let dir = multipliers();
    let all = dir.run("extract g.json --front dsp").json();
    let entry = |used: f64, cost: f64| json!([{"dsp": used}, cost]);
    assert_eq!(
        front(&all, &["uses", "cost"]),
        json!([
            entry(0.0, 27.0),
            entry(1.0, 22.0),
            entry(2.0, 8.0),
            entry(3.0, 3.0)
        ])
    );
    let some = dir.run("extract g.json --front dsp --budget dsp=1").json();
    assert_eq!(front(&some, &["cost"]), json!([[27.0], [22.0]]));
}

#[test]
fn one_point_gives_the_fastest_of_the_cheapest_terms() {
    for (first, second) in [(9, 2), (2, 9)] {
        let node = |delay| json!({"op": "f", "eclass": "R", "cost": 1, "delay": delay});
        let graph = json!({"root_eclasses": ["R"], "nodes": {"a": node(first), "b": node(second)}});
        let result = Dir::with_graph(graph.to_string())
            .run("extract g.json --front delay --points 1")
            .json();
        assert_eq!(
            fields(&result, &["delay", "front_proved"]),
            json!([2.0, true])
        );
    }
}

#[test]
fn check_verifies_each_entry_and_their_order() {
    let dir = adders();
    let result = dir.run("extract g.json --front delay").json();
    let check = |change: &dyn Fn(&mut Vec<Value>)| {
        let mut changed = result.clone();
        change(changed["front"].as_array_mut().unwrap());
        dir.write("r.json", changed.to_string());
        dir.run("check g.json r.json")
    };
    assert!(check(&|_| ()).ok().stdout.contains("a front of 4 points"));
    (check(&|front| front[1]["cost"] = json!(8)).exits(1))
        .says("entry 2 of the front: it states the dag cost 8");
    (check(&|front| front[0]["delay"] = json!(5)).exits(1))
        .says("entry 1 of the front: it states the delay 5");
    (check(&|front| front.swap(1, 2)).exits(1)).says("entry 3 of the front: it must cost less");
}

#[test]
fn a_stored_front_is_still_valid() {
    let checked = adders().run_args(&["check", "g.json", &format!("{STORED}/front.json")]);
    assert!(checked.ok().stdout.contains("a front of 4 points"));
}

#[test]
fn the_plot_shows_the_front() {
    let dir = adders();
    dir.run("extract g.json --front delay --plot f.svg").ok();
    assert_eq!(
        dir.read("f.csv"),
        "delay,cost,lower_bound\n6,12,12\n11,10,10\n12,9,9\n17,7,7\n"
    );
    assert!(dir.read("f.svg").contains(">delay<"));
}

#[test]
fn a_large_front_is_the_same_on_any_threads_and_no_worse_from_an_earlier_one() {
    let dir = Dir::with_graph(tangle(40));
    let run = |options: &str| {
        dir.run(&format!("extract g.json --front delay {options}"))
            .json()
    };
    let first = run("--threads 1");
    assert!(first["front"].as_array().unwrap().len() > 1);
    assert_eq!(first, run("--threads 2"));

    dir.write("r.json", first.to_string());
    let keys = ["delay", "cost"];
    assert_ne!(front(&run("--greedy"), &keys), front(&first, &keys));
    assert_eq!(
        front(&run("--greedy --from r.json"), &keys),
        front(&first, &keys)
    );
}

#[test]
fn what_a_front_cannot_honour_is_refused() {
    let dir = adders();
    for (args, words) in [
        (
            "extract g.json --front delay --points 0",
            "cannot have 0 points",
        ),
        (
            "extract g.json --front delay --objective tree",
            "needs the dag objective",
        ),
        (
            "extract g.json --front delay --alternatives 2",
            "--front cannot be combined with --alternatives",
        ),
        (
            "extract g.json --front delay --checkpoint c.json",
            "--front cannot be combined with --checkpoint",
        ),
        (
            "solve g.json --front delay --theta 1.25",
            "--front cannot be combined with --theta",
        ),
        ("compile g.json -o m.lp --front delay", "--front"),
        ("extract g.json --front area", "\"area\""),
    ] {
        dir.run(args).exits(2).says(words);
    }
    assert_eq!(dir.list(), ["g.json"]);
    (dir.run("extract g.json --points 3").ok())
        .says("--points has no effect by itself; add --front");
}
