//! `--alternatives` and `--differ`.

use serde_json::{Value, json};

use crate::delay::adders;
use crate::util::{Dir, graph, tangle};

fn costs(result: &Value) -> Vec<f64> {
    let all = [result]
        .into_iter()
        .chain(result["alternatives"].as_array().unwrap());
    all.map(|found| found["cost"].as_f64().unwrap()).collect()
}

#[test]
fn they_come_cheapest_first_and_no_more_than_exist() {
    let dir = adders();
    for (options, expected) in [
        ("--alternatives 2", &[7.0, 9.0, 10.0][..]),
        (
            "--alternatives 18446744073709551615",
            &[7.0, 9.0, 10.0, 12.0],
        ),
        ("--alternatives 9 --differ 2", &[7.0, 12.0]),
        ("--alternatives 9 --differ 18446744073709551615", &[7.0]),
        ("--alternatives 9 --max-delay 11", &[10.0, 12.0]),
    ] {
        for command in ["extract", "solve"] {
            dir.run(&format!("{command} g.json {options} -o r.json"))
                .ok();
            let result = dir.json("r.json");
            assert_eq!(
                (&costs(&result)[..], &result["alternatives_proved"]),
                (expected, &json!(true)),
                "{options}"
            );
            dir.run(&format!("check g.json r.json {options}")).ok();
        }
    }
    assert!(
        dir.run("extract g.json")
            .json()
            .get("alternatives")
            .is_none()
    );
}

#[test]
fn the_term_file_has_them_all() {
    let run = adders().run("extract g.json --alternatives 1 --max-delay 12 --term -");
    let terms = "(root Total (ripple (fast a b) c))\n; alternative 1, cost 10, delay 11\n(root Total (fast (ripple a b) c))\n";
    assert_eq!(
        run.ok().says("1 alternative, up to cost 10; proved").stdout,
        terms
    );
}

#[test]
fn check_verifies_each_of_them() {
    let dir = adders();
    let result = dir.run("extract g.json --alternatives 2").json();
    let refuses = |change: &dyn Fn(&mut Value), options: &str, words: &str| {
        let mut result = result.clone();
        change(&mut result["alternatives"]);
        dir.write("r.json", result.to_string());
        dir.run(&format!("check g.json r.json {options}"))
            .exits(1)
            .says(words);
    };
    refuses(
        &|all| all[1]["cost"] = json!(9),
        "",
        "alternative 2: it states the dag cost 9",
    );
    refuses(
        &|all| all[0]["choices"]["Sum"] = json!("fast2"),
        "",
        "alternative 1: it chooses node",
    );
    refuses(
        &|all| all[1] = all[0].clone(),
        "",
        "differs from alternative 1 in 0 nodes",
    );
    refuses(
        &|all| all.as_array_mut().unwrap().reverse(),
        "",
        "put the cheapest first",
    );
    refuses(&|_| (), "--differ 2", "differs from the result in 1 nodes");
    refuses(&|_| (), "--alternatives 1", "not at most 1");
}

#[test]
fn bad_requests_are_refused() {
    for (options, words) in [
        ("--alternatives -1", "--alternatives"),
        ("--alternatives 2 --differ 0", "at least 1"),
        (
            "--alternatives 2 --objective tree",
            "need the dag objective",
        ),
    ] {
        adders()
            .run(&format!("extract g.json {options}"))
            .exits(2)
            .says(words);
    }
}

#[test]
fn a_graph_too_large_to_list_gives_as_many_as_are_asked_for() {
    let dir = Dir::with_graph(tangle(200));
    for (count, differ) in [(300, 1), (30, 8)] {
        let options = format!("--alternatives {count} --differ {differ}");
        dir.run(&format!("extract g.json --greedy {options} -o r.json"))
            .ok();
        assert_eq!(costs(&dir.json("r.json")).len(), count + 1);
        assert_eq!(dir.json("r.json")["alternatives_proved"], false);
        let checked = dir.run(&format!("check g.json r.json {options}"));
        assert!(
            checked
                .ok()
                .stdout
                .contains(&format!("{count} alternatives"))
        );
    }
}

#[test]
fn every_solver_finds_one_that_no_single_switch_reaches() {
    // Three classes can each pay 3, or share a 10. Any two of them that share it pay more than all three.
    let choices = (1..=3).flat_map(|class| {
        [
            (class, 3.0, vec![]),
            (class, 0.0, vec![4]),
            (class, 4.5, vec![]),
        ]
    });
    let dir = Dir::with_graph(graph(
        [(0, 0.0, vec![1, 2, 3]), (4, 10.0, vec![])]
            .into_iter()
            .chain(choices),
    ));
    assert_eq!(
        costs(&dir.run("extract g.json --greedy --alternatives 2").json()),
        [9.0, 10.5, 10.5]
    );
    for solver in eboost::Solver::ALL {
        let result = dir
            .run(&format!(
                "solve g.json --greedy --alternatives 2 --solver {solver}"
            ))
            .json();
        assert_eq!(
            (costs(&result), &result["alternatives_proved"]),
            (vec![9.0, 10.0, 10.5], &json!(true)),
            "{solver}"
        );
    }
}

#[test]
fn a_long_chain_gives_its_next_best_in_linear_work() {
    // Each link may end the chain, which frees all below it. That costs least near the top.
    const LINKS: usize = 20_000;
    let link = |class: usize| {
        [
            (class, 1.0, vec![class + 1]),
            (class, (LINKS + 1 + class) as f64, vec![]),
        ]
    };
    let dir = Dir::with_graph(graph((0..LINKS).flat_map(link).chain([(
        LINKS,
        0.0,
        vec![],
    )])));
    let run = dir.shell(r#"ulimit -t 60; "$EBOOST" extract g.json --greedy --alternatives 3"#);
    assert_eq!(costs(&run.json()), [20_000.0, 20_001.0, 20_003.0, 20_005.0]);
}
