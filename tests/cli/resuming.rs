//! `--from` and `--checkpoint`.

use std::time::Duration;

use serde_json::{Value, json};

use crate::util::{Dir, tangle};

fn cost(result: &Value) -> f64 {
    result["cost"].as_f64().unwrap()
}

/// Greedy pays 3 for each root. The first two can share a 5, and so can the last two.
fn two_shares() -> Dir {
    let mut nodes = json!({"s": {"eclass": "S", "cost": 5}, "t": {"eclass": "T", "cost": 5}});
    for (class, shared) in [("A", "s"), ("B", "s"), ("C", "t"), ("D", "t")] {
        nodes[format!("own{class}")] = json!({"op": "own", "eclass": class, "cost": 3});
        nodes[format!("use{class}")] =
            json!({"op": "use", "eclass": class, "cost": 0, "children": [shared]});
    }
    let dir =
        Dir::with_graph(json!({"nodes": nodes, "root_eclasses": ["A", "B", "C", "D"]}).to_string());
    dir.write(
        "s.json",
        r#"{"choices": {"A": "useA", "B": "useB", "C": "ownC", "D": "ownD", "S": "s"}}"#,
    );
    dir.write(
        "t.json",
        r#"{"choices": {"A": "ownA", "B": "ownB", "C": "useC", "D": "useD", "T": "t"}}"#,
    );
    dir
}

#[test]
fn starts_are_kept_and_merged_by_every_command() {
    let dir = two_shares();
    for (starts, expected) in [
        ("", 12.0),
        ("--from s.json", 11.0),
        ("--from s.json --from t.json", 10.0),
    ] {
        let result = dir.run(&format!("extract --greedy {starts} g.json")).json();
        assert_eq!((cost(&result), result.get("warnings")), (expected, None));
        dir.run(&format!(
            "compile g.json --greedy {starts} -o {expected}.lp --start {expected}.sol"
        ))
        .ok();
        assert_eq!(
            cost(&dir.run(&format!("decode {expected}.sol")).json()),
            expected
        );
        assert_eq!(
            cost(&dir.run(&format!("solve g.json {starts}")).json()),
            10.0
        );
    }
    dir.run("extract g.json --greedy --from s.json --from t.json -o s.json")
        .ok();
    assert_eq!(cost(&dir.json("s.json")), 10.0);
}

#[test]
fn the_claims_of_a_start_are_not_trusted() {
    let dir = two_shares();
    let mut start = dir.json("s.json");
    (start["cost"], start["lower_bound"], start["status"]) =
        (json!(1), json!(11), json!("optimal"));
    dir.write("s.json", start.to_string());
    let result = dir.run("extract g.json --greedy --from s.json").json();
    assert_eq!(
        json!([result["cost"], result["status"]]),
        json!([11.0, "feasible"])
    );
    assert!(result["lower_bound"].as_f64() <= Some(10.0));
}

#[test]
fn a_stale_start_is_used_as_far_as_it_fits() {
    let dir = two_shares();
    let start = dir.read("s.json");
    for (stale, options, expected, words) in [
        (start.replace("ownD", "gone"), "", 11.0, "(4 of its 5 nodes"),
        (r#"{"choices": {}}"#.into(), "", 10.0, "(0 of its 0 nodes"),
        (
            start.clone(),
            "--budget use=1",
            12.0,
            "over the budget of 1",
        ),
        (start.clone(), "--max-delay 1", 12.0, "over the limit of 1"),
        (start.clone(), "--exclude-op own", 10.0, "ownC"),
    ] {
        dir.write("old.json", stale);
        let run = dir.run(&format!(
            "extract g.json --greedy --from old.json {options}"
        ));
        assert_eq!(
            cost(
                &run.says("old.json is not a valid term here")
                    .says(words)
                    .json()
            ),
            expected
        );
    }
    // A class that was merged into another has a new id, but its nodes keep theirs.
    dir.write("old.json", start.replace(r#""S":"#, r#""old S":"#));
    let result = dir.run("extract g.json --greedy --from old.json").json();
    assert_eq!((cost(&result), result.get("warnings")), (11.0, None));
}

#[test]
fn bad_starts_and_checkpoints_are_refused_before_the_run() {
    let dir = two_shares();
    dir.write("broken.json", r#"{"choices": {"A": "#);
    let before = dir.list();
    for (options, words) in [
        ("--from missing.json", "cannot read missing.json"),
        ("--from broken.json", "broken.json: line 1"),
        ("--from g.json", "this is not a result"),
        ("--from - --from -", "standard input"),
        ("--from s.json --objective tree", "need the dag objective"),
        (
            "--from s.json --term s.json",
            "the same file as the input s.json",
        ),
        ("--checkpoint g.json", "the same file as the input g.json"),
        (
            "--checkpoint c.json --term c.json",
            "the same file as the checkpoint",
        ),
        ("--checkpoint no/c.json", "does not exist"),
        ("--checkpoint .", "folder"),
        ("--checkpoint -", "name a file"),
        ("--checkpoint /dev/null", "not a regular file"),
        ("--checkpoint c.json.gz", "not compressed"),
        ("--checkpoint broken.json", "broken.json: line 1"),
        ("--checkpoint broken.json", "remove it, or choose another"),
    ] {
        dir.run(&format!("extract g.json {options}"))
            .exits(2)
            .says(words);
    }
    assert_eq!(dir.list(), before);
    assert_eq!(dir.read("broken.json"), r#"{"choices": {"A": "#);
}

#[test]
fn a_checkpoint_ends_as_the_result_and_can_be_its_own_start() {
    let dir = two_shares();
    let resume = "--greedy --from c.json --checkpoint c.json";
    for (command, expected) in [("extract", 12.0), ("solve", 10.0), ("extract", 10.0)] {
        let result = dir.run(&format!("{command} g.json {resume}")).json();
        assert_eq!((cost(&result), &result), (expected, &dir.json("c.json")));
    }
    assert_eq!(dir.list(), ["c.json", "g.json", "s.json", "t.json"]);
}

#[test]
fn a_checkpoint_that_exists_is_a_starting_term() {
    let dir = two_shares();
    for (earlier, options, expected) in [
        (String::new(), "", 12.0),
        (dir.read("s.json"), "", 11.0),
        (dir.read("s.json"), "--budget use=2 --max-delay 2", 11.0),
        (dir.read("s.json"), "--from ./c.json", 11.0),
        (dir.read("s.json"), "--from t.json", 10.0),
    ] {
        dir.write("c.json", earlier);
        let command = format!("extract g.json --greedy --checkpoint c.json {options}");
        let result = dir.run(&command).json();
        assert_eq!((cost(&result), result.get("warnings")), (expected, None));
        assert_eq!(dir.json("c.json"), result);
    }
}

#[test]
fn a_checkpoint_of_another_problem_is_used_in_part_and_replaced() {
    let dir = two_shares();
    for from in ["", "--from c.json", "--from ./c.json"] {
        dir.write("c.json", dir.read("s.json"));
        let run = dir.run(&format!(
            "extract g.json --greedy --budget use=1 --checkpoint c.json {from}"
        ));
        let warnings = run.stderr.matches("c.json is not a valid term here");
        assert_eq!(warnings.count(), 1, "{}", run.stderr);
        assert_eq!(cost(&dir.json("c.json")), 12.0);
    }
    dir.run("extract g.json --objective tree --checkpoint s.json")
        .ok();
    assert_eq!(dir.json("s.json")["objective"], "tree");
}

/// Whenever the run is killed, it leaves what its progress callback would have seen.
#[test]
fn a_second_run_leaves_the_checkpoint_alone_until_it_has_a_cheaper_term() {
    let dir = Dir::with_graph(tangle(100));
    let egraph = eboost::EGraph::from_path(dir.path("g.json")).unwrap();
    let mut settings = eboost::Settings::default();
    settings.checkpoint = Some(dir.path("c.json"));
    let first = eboost::extract(&egraph, &settings).unwrap();
    assert!(first.cost < cost(&dir.run("extract g.json --greedy").json()));

    let (path, saved) = (dir.path("c.json"), dir.read("c.json"));
    let (looks, seen) = std::sync::mpsc::channel();
    settings.on_progress(move |_| looks.send(std::fs::read_to_string(&path).unwrap()).unwrap());
    settings.greedy = true;
    assert_eq!(
        eboost::extract(&egraph, &settings).unwrap().cost,
        first.cost
    );
    let seen = Vec::from_iter(seen.try_iter());
    assert!(!seen.is_empty() && seen.iter().all(|text| *text == saved));
}

#[test]
fn a_killed_run_leaves_a_valid_checkpoint_that_has_followed_its_search() {
    let dir = Dir::with_graph(tangle(1000));
    let first = cost(&dir.run("extract g.json --greedy").json());
    let mut run = dir.spawn("extract g.json --time-limit 600 --checkpoint c.json");
    // Each look finds no file or a whole one.
    while !dir.path("c.json").exists() || cost(&dir.json("c.json")) >= first {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    run.kill().unwrap();
    run.wait().unwrap();
    dir.run("check g.json c.json").ok();
    let resumed = dir.run("extract g.json --greedy --from c.json").json();
    assert!(cost(&resumed) <= cost(&dir.json("c.json")) && resumed.get("warnings").is_none());
}
