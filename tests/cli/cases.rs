//! Every row of `expected.tsv`, and results that must not depend on the thread count.

use crate::util::{Dir, case, tangle};

/// Runs every row under `command`, and passes each result's cost and status with the optimum.
fn each_row(command: &str, judge: impl Fn(f64, &str, f64) -> bool) {
    let table = std::fs::read_to_string(case("expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), 31);
    for row in rows {
        let [file, options, optimum, words, _] = row[..] else {
            panic!("{row:?}")
        };
        println!("{row:?}");
        let dir = Dir::with_case(file);
        let run = dir.run(&format!("{command} g.json -o r.json {options}"));
        if optimum == "refuse" {
            let no_term = matches!(file, "omitted-needed.json" | "no-finite-term.json");
            run.exits(if no_term { 1 } else { 2 })
                .says(words)
                .says("g.json");
            assert_eq!(dir.list(), ["g.json"]);
            continue;
        }
        run.ok();
        dir.run(&format!("check g.json r.json {options}")).ok();
        let result = dir.json("r.json");
        let (cost, optimum) = (result["cost"].as_f64().unwrap(), optimum.parse().unwrap());
        assert!(
            judge(cost, result["status"].as_str().unwrap(), optimum),
            "{result}"
        );
        let bound = result["lower_bound"].as_f64();
        assert!(
            bound.is_none_or(|bound| bound <= optimum || close(bound, optimum)),
            "{result}"
        );
    }
}

fn close(cost: f64, optimum: f64) -> bool {
    (cost - optimum).abs() <= optimum.abs() * 1e-12
}

#[test]
fn extract_is_valid_and_says_optimal_only_at_the_optimum() {
    for command in ["extract", "extract --greedy"] {
        each_row(command, |cost, status, optimum| {
            close(cost, optimum) || cost > optimum && status == "feasible"
        });
    }
}

#[test]
fn solve_proves_every_optimum() {
    each_row("solve", |cost, status, optimum| {
        close(cost, optimum) && status == "optimal"
    });
}

#[test]
fn choices_are_the_same_on_1_2_and_8_threads() {
    // Large enough for the reader and the greedy engine to go parallel.
    for (classes, command) in [(4000, "extract --greedy"), (100, "extract --seed 3")] {
        let dir = Dir::with_graph(tangle(classes));
        let [one, two, eight] = [1, 2, 8].map(|threads| {
            dir.run(&format!("{command} g.json --threads {threads}"))
                .json()
        });
        assert!(one["choices"].as_object().unwrap().len() >= classes / 8);
        assert!(one == two && one == eight, "{command}");
    }
}

#[test]
fn each_objective_has_its_own_optimum() {
    let dir = Dir::with_case("repeated-child-and-root.json");
    for (objective, cost, node) in [
        ("dag", 11.0, "R.0"),
        ("tree", 13.0, "R.1"),
        ("depth", 11.0, "R.0"),
    ] {
        let result = dir
            .run(&format!("extract g.json --objective {objective}"))
            .json();
        assert_eq!(result["objective"], objective);
        assert_eq!(
            (&result["cost"], &result["choices"]["R"]),
            (&cost.into(), &node.into())
        );
    }
}

#[test]
fn a_needed_huge_cost_hides_no_small_one() {
    let dir = Dir::with_case("tree-beside-huge.json");
    for objective in ["dag", "tree"] {
        let result = dir
            .run(&format!("extract g.json --objective {objective}"))
            .json();
        assert_eq!(result["choices"]["R"], "R.1", "{objective}");
    }
}

#[test]
fn the_worked_example_goes_as_the_manual_says() {
    let dir = Dir::with_graph(include_str!("../../examples/ring.json"));
    dir.run("extract g.json --greedy")
        .ok()
        .says("feasible: dag cost 99; 34 nodes");
    dir.run("extract g.json")
        .ok()
        .says("optimal: dag cost 67, bound 67, gap 0%; 50 nodes");
    let pruned = dir.run("solve g.json --greedy --theta 1.25").json();
    assert_eq!(
        (&pruned["cost"], &pruned["status"]),
        (&99.0.into(), &"feasible".into())
    );
}
